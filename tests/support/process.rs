//! The real binary, as a command and as a server on a free loopback port.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, ChildStdout, Command, ExitStatus, Stdio};

use ninefold_server::proto::engine_service_client::EngineServiceClient;
use ninefold_server::proto::live_service_client::LiveServiceClient;
use serde_json::Value;
use tempfile::NamedTempFile;
use tonic::transport::{Channel, Endpoint};

use super::data;

pub(crate) fn command(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ninefold"));
    command.args(arguments.split_whitespace()).current_dir(data::repository());
    for (name, _) in std::env::vars().filter(|it| it.0.starts_with("NINEFOLD_") || it.0.starts_with("OTEL_"))
    {
        command.env_remove(name);
    }
    command.env("NO_COLOR", "1");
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
    outcome(&mut command(arguments))
}

pub(crate) fn outcome(command: &mut Command) -> Outcome {
    let output = command.output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    Outcome { status: output.status.code().unwrap(), stdout, stderr }
}

/// Dropping it ends the process.
pub(crate) struct Server {
    pub(crate) process: Child,
    pub(crate) address: String,
    output: BufReader<ChildStdout>,
    log: NamedTempFile,
}

impl Server {
    pub(crate) fn start(flags: &str) -> Self {
        Self::spawn(&mut command(&format!("serve --listen 127.0.0.1:0 {flags}")))
    }

    pub(crate) fn spawn(command: &mut Command) -> Self {
        let log = NamedTempFile::new().unwrap();
        let mut process = command.stdout(Stdio::piped()).stderr(log.reopen().unwrap()).spawn().unwrap();
        let output = BufReader::new(process.stdout.take().unwrap());
        let mut server = Self { process, address: String::new(), output, log };
        server.address =
            server.line().strip_prefix("listening on ").unwrap_or_else(|| panic!("{}", server.log())).into();
        server
    }

    /// With the cooling plant loaded as `plant`.
    pub(crate) fn with_plant(flags: &str) -> Self {
        let server = Self::start(flags);
        ninefold(&format!(
            "load examples/cooling-plant.toml --name plant --json --server {}",
            server.address
        ))
        .json();
        server
    }

    /// The next of its standard output.
    pub(crate) fn line(&mut self) -> String {
        self.output.by_ref().lines().next().map(Result::unwrap).unwrap_or_default()
    }

    pub(crate) fn log(&self) -> String {
        std::fs::read_to_string(self.log.path()).unwrap()
    }

    pub(crate) fn terminate(&mut self) -> ExitStatus {
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill -TERM {}", self.process.id())])
                .status()
                .unwrap()
                .success()
        );
        self.process.wait().unwrap()
    }

    /// `line` is a method and a path. In HTTP/1.0 the answer has no chunks.
    pub(crate) fn send(&self, line: &str, headers: &str, body: &str) -> BufReader<TcpStream> {
        let host =
            if headers.contains("Host:") { String::new() } else { format!("Host: {}\r\n", self.address) };
        let mut socket = TcpStream::connect(&self.address).unwrap();
        let request =
            format!("{line} HTTP/1.0\r\n{host}{headers}Content-Length: {}\r\n\r\n{body}", body.len());
        socket.write_all(request.as_bytes()).unwrap();
        BufReader::new(socket)
    }

    /// The status and the body.
    pub(crate) fn http(&self, line: &str, headers: &str, body: &str) -> (u16, String) {
        let answer = std::io::read_to_string(self.send(line, headers, body)).unwrap();
        (answer[9..12].parse().unwrap(), answer.split_once("\r\n\r\n").unwrap().1.into())
    }

    pub(crate) async fn live(&self) -> LiveServiceClient<Channel> {
        LiveServiceClient::new(self.endpoint().connect().await.unwrap())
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
