//! `ninefold doctor`.

use std::path::PathBuf;

use clap::Args;
use ninefold_server::Limits;
use ninefold_server::doctor::{self, Examined, Findings, Resources};
use serde_json::{Value, json};

use crate::connection::Hardware;
use crate::failure::{Failure, Result};
use crate::inputs::{self, Supplements};
use crate::output;

#[derive(Args)]
#[command(
    after_help = "It is about this machine, and uses no server. It fails if a device gives a wrong result."
)]
pub(crate) struct Arguments {
    /// Compile this model's kernels and give their registers and spills, which needs NVRTC and no device
    #[arg(long, value_name = "FILE", num_args = 1..)]
    compile: Vec<PathBuf>,
    /// The architectures to compile for, as 80 is sm_80
    #[arg(long, value_name = "N,...", value_delimiter = ',', default_value = "70,80,90")]
    arch: Vec<i32>,
    /// Write one JSON object per line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    supplements: Supplements,
    #[command(flatten)]
    hardware: Hardware,
}

fn either(outcome: &std::result::Result<String, String>) -> &str {
    outcome.as_ref().unwrap_or_else(|cause| cause)
}

/// As text and as JSON.
fn device(ordinal: usize, device: &std::result::Result<Examined, String>) -> (String, Value) {
    let Examined { properties: it, speeds } = match device {
        Ok(examined) => examined,
        Err(cause) => {
            return (
                format!("device {ordinal}     cannot be opened: {cause}\n"),
                json!({ "passed": false, "problem": cause }),
            );
        }
    };
    let mut text = format!(
        "device {ordinal}     {}, sm_{}, {} MiB free\n",
        it.name,
        it.architecture,
        it.free_bytes >> 20
    );
    text += &speeds.as_ref().map_or_else(
        |cause| format!("  FAILED: {cause}\n"),
        |_| "  every result agrees with the exact value\n".into(),
    );
    let mut rates = Vec::new();
    for (method, [own, cpu]) in speeds.iter().flatten() {
        text += &format!("  {method:<11}{own:.2e} trials a second, and {cpu:.2e} on the CPU\n");
        rates.push(json!({ "method": method, "trials_per_second": own, "cpu_trials_per_second": cpu }));
    }
    let (name, problem) = (&it.name, speeds.as_ref().err());
    (
        text,
        json!({ "name": name, "architecture": it.architecture, "free_bytes": it.free_bytes, "passed": problem.is_none(), "problem": problem, "speeds": rates }),
    )
}

impl Arguments {
    pub(super) fn run(self) -> Result<()> {
        if self.compile.is_empty() { self.examine() } else { self.compile() }
    }

    fn show(&self, text: &str, json: &Value) -> Result<()> {
        if self.json { output::text(&format!("{json}\n")) } else { output::text(text) }
    }

    fn examine(&self) -> Result<()> {
        let config = self.hardware.config(Limits::default());
        let (Findings { driver, nvrtc, devices }, version) =
            (doctor::examine(config.threads), env!("CARGO_PKG_VERSION"));
        let (texts, all): (String, Vec<Value>) =
            devices.iter().flatten().enumerate().map(|(ordinal, it)| device(ordinal, it)).unzip();
        let executor = if all.iter().any(|it| it["passed"] == true) { "cuda" } else { "cpu" };
        let text = format!(
            "ninefold     {version}\nvector path  {}, on {} threads\nCUDA driver  {}\nNVRTC        {}\n{}long runs    on {executor}\n",
            config.vector_path,
            config.threads,
            either(&driver),
            either(&nvrtc),
            if texts.is_empty() { "devices      none\n" } else { &texts },
        );
        let problems: Vec<_> = [devices.as_ref().err(), nvrtc.as_ref().err()].into_iter().flatten().collect();
        let json = json!({
            "version": version, "vector_path": config.vector_path.to_string(), "threads": config.threads, "driver": driver.ok(),
            "nvrtc": nvrtc.as_ref().ok(), "devices": all, "executor": executor, "problems": problems,
        });
        self.show(&text, &json)?;
        if all.iter().all(|it| it["passed"] == true) {
            Ok(())
        } else {
            Err(Failure::Other("a device did not pass".into()))
        }
    }

    fn compile(&self) -> Result<()> {
        for kernel in doctor::kernels(inputs::source(&self.compile, &self.supplements)?)? {
            for &arch in &self.arch {
                let (method, started) =
                    (format!("{:?}", kernel.task).to_lowercase(), std::time::Instant::now());
                let Resources { registers, stack_bytes, spill_store_bytes, spill_load_bytes } =
                    doctor::resources(&kernel, arch).map_err(Failure::Other)?;
                let seconds = started.elapsed().as_secs_f64();
                let text = format!(
                    "{method:<10} sm_{arch}  {registers} registers, {stack_bytes} bytes of stack, {spill_store_bytes} bytes of spill stores \
                     and {spill_load_bytes} of spill loads, in {seconds:.1} s\n"
                );
                let json = json!({
                    "method": method, "architecture": arch, "registers": registers, "stack_bytes": stack_bytes,
                    "spill_store_bytes": spill_store_bytes, "spill_load_bytes": spill_load_bytes, "seconds": seconds,
                });
                self.show(&text, &json)?;
            }
        }
        Ok(())
    }
}
