//! The engine under test: the caller's own, or one that is started on loopback and ends with the harness.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use ninefold_server::client::{Credentials, Dialler};
use tempfile::TempDir;

use crate::Outcome;
use crate::options::Options;

pub(crate) struct Target {
    pub(crate) dialler: Dialler,
    _own: Option<(Started, TempDir)>,
}

struct Started(Child);

impl Drop for Started {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

impl Target {
    pub(crate) fn new(Options { engine, .. }: &Options) -> Outcome<Self> {
        if let Some(server) = &engine.server {
            let credentials = Credentials {
                authority: engine.tls_ca.clone(),
                certificate: engine.tls_cert.clone(),
                key: engine.tls_key.clone(),
                token: std::env::var("NINEFOLD_TOKEN").ok(),
            };
            return Ok(Self { dialler: Dialler::new(server, &credentials)?, _own: None });
        }
        let program =
            std::env::current_exe()?.with_file_name(format!("ninefold{}", std::env::consts::EXE_SUFFIX));
        let (folder, mut credentials, mut command) =
            (tempfile::tempdir()?, Credentials::default(), Command::new(&program));
        command.args(["serve", "--listen", "127.0.0.1:0", "--log-level", "error"]).args(&engine.flags);
        if engine.secure {
            let (own, token) = (
                rcgen::generate_simple_self_signed(["127.0.0.1".into()])?,
                format!("{:032x}", rand::random::<u128>()),
            );
            for (flag, text) in [
                ("tls-cert", own.cert.pem()),
                ("tls-key", own.signing_key.serialize_pem()),
                ("tokens", format!("read-write harness {token}")),
            ] {
                std::fs::write(folder.path().join(flag), text)?;
                command.arg(format!("--{flag}")).arg(folder.path().join(flag));
            }
            (credentials.authority, credentials.token) = (Some(folder.path().join("tls-cert")), Some(token));
        }
        let child = command
            .stdout(Stdio::piped())
            .spawn()
            .map_err(|cause| format!("cannot start {}: {cause}", program.display()))?;
        let (mut started, mut line) = (Started(child), String::new());
        started.0.stdout.as_mut().map(|output| BufReader::new(output).read_line(&mut line)).transpose()?;
        let address = line.trim().strip_prefix("listening on ").ok_or("the engine did not start")?;
        Ok(Self { dialler: Dialler::new(address, &credentials)?, _own: Some((started, folder)) })
    }
}
