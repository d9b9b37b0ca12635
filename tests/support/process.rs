//! The real binary, as a command and as a server on a free loopback port.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use ninefold_server::proto::engine_service_client::EngineServiceClient;
use serde_json::Value;
use tonic::transport::{Channel, Endpoint};

use super::data;

pub(crate) fn command(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ninefold"));
    command.args(arguments.split_whitespace()).current_dir(data::repository());
    command.env_remove("NINEFOLD_SERVER").env_remove("NINEFOLD_VECTOR").env("NO_COLOR", "1");
    command
}

pub(crate) struct Outcome {
    pub(crate) status: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Outcome {
    #[track_caller]
    pub(crate) fn json(&self) -> Vec<Value> {
        assert_eq!(self.status, 0, "{}", self.stderr);
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

pub(crate) fn ninefold(arguments: &str) -> Outcome {
    let output = command(arguments).output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    Outcome { status: output.status.code().unwrap(), stdout, stderr }
}

/// Dropping it ends the process.
pub(crate) struct Server {
    pub(crate) process: Child,
    pub(crate) address: String,
}

impl Server {
    pub(crate) fn start(flags: &str) -> Self {
        let mut command = command(&format!("serve --listen 127.0.0.1:0 {flags}"));
        let mut process = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let line = BufReader::new(process.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { process, address: line.strip_prefix("listening on ").unwrap().to_owned() }
    }

    /// Waits for the server's processor time to stand still, which it never does while a run goes on.
    pub(crate) async fn assert_falls_idle(&self) {
        let ticks = || {
            let stat = std::fs::read_to_string(format!("/proc/{}/stat", self.process.id())).unwrap();
            stat.split(' ').nth(13).unwrap().to_owned()
        };
        for _ in 0..20 {
            let before = cfg!(target_os = "linux").then(ticks);
            tokio::time::sleep(std::time::Duration::from_millis(500)).await;
            if before.is_none_or(|before| ticks() == before) {
                return;
            }
        }
        panic!("the server is still computing");
    }

    pub(crate) fn endpoint(&self) -> Endpoint {
        Endpoint::from_shared(format!("http://{}", self.address)).unwrap()
    }

    pub(crate) async fn client(&self) -> EngineServiceClient<Channel> {
        EngineServiceClient::new(self.endpoint().connect().await.unwrap())
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}
