//! Drives an engine with a bounded load, checks its answers, and reports what it measured.

mod drive;
mod engine;
mod measures;
mod options;
mod plot;
mod report;
mod rude;
mod workload;

use std::process::ExitCode;

use clap::Parser;

use options::Options;

type Outcome<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

fn main() -> ExitCode {
    match run(Options::parse()) {
        Ok(is_met) => ExitCode::from(u8::from(!is_met)),
        Err(cause) => {
            let causes = std::iter::successors(Some(&*cause as &dyn std::error::Error), |it| it.source());
            eprintln!("error: {}", causes.map(ToString::to_string).collect::<Vec<_>>().join(": "));
            ExitCode::from(2)
        }
    }
}

/// Whether every threshold was met.
fn run(options: Options) -> Outcome<bool> {
    ninefold_server::prepare_process();
    let target = engine::Target::new(&options)?;
    // With one thread, no call waits for another thread to wake.
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    if options.threads > 1 {
        runtime = tokio::runtime::Builder::new_multi_thread();
        runtime.worker_threads(options.threads.into());
    }
    let mut report = runtime.enable_all().build()?.block_on(drive::run(&options, &target.dialler))?;
    report.judge(&options.thresholds);
    println!("{}", if options.json { serde_json::to_string(&report)? } else { report.to_string() });
    options.plot.as_deref().map(|path| plot::save(&report, path)).transpose()?;
    Ok(report.missed.is_empty())
}
