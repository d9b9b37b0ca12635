//! The real binary with the real NVRTC, and with the stand-in driver of `tests/cuda`.

use std::process::Command;
use std::sync::LazyLock;

use ninefold_server::proto::{Estimate, EstimateRequest};
use tempfile::NamedTempFile;
use tonic::Status;

use super::data::repository;
use super::engine::wait;
use super::process::{Server, command};

/// The folders of NVRTC and of the stand-in.
static FOLDERS: LazyLock<Vec<String>> = LazyLock::new(|| {
    let output = Command::new(repository().join("tests/cuda/prepare")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap().lines().map(String::from).collect()
});

pub(crate) fn with_nvrtc(arguments: &str) -> Command {
    let mut command = command(arguments);
    command.env("LD_LIBRARY_PATH", &FOLDERS[0]).env("NINEFOLD_CACHE_DIR", format!("{}/cache", FOLDERS[1]));
    command
}

/// `settings` are the stand-in's, as in `DEVICES=2`.
pub(crate) fn with_stand_in(arguments: &str, settings: &str) -> Command {
    let mut command = with_nvrtc(arguments);
    let settings = settings.split_whitespace().map(|it| it.split_once('=').unwrap());
    command
        .env("LD_LIBRARY_PATH", FOLDERS.join(":"))
        .envs(settings.map(|(name, value)| (format!("STAND_IN_{name}"), value)));
    command
}

pub(crate) struct Simulated {
    server: Server,
    log: NamedTempFile,
}

impl Simulated {
    pub(crate) fn start(settings: &str) -> Self {
        let log = NamedTempFile::new().unwrap();
        let mut command = with_stand_in("serve --listen 127.0.0.1:0 --threads 2", settings);
        Self { server: Server::spawn(command.env("STAND_IN_LOG", log.path())), log }
    }

    pub(crate) fn try_on(&self, executor: &str, request: EstimateRequest) -> Result<Vec<Estimate>, Status> {
        wait(async {
            let request = EstimateRequest { executor: executor.into(), ..request };
            let (mut updates, mut last) =
                (self.server.client().await.estimate(request).await?.into_inner(), Vec::new());
            while let Some(update) = updates.message().await? {
                last = update.estimates;
            }
            Ok(last)
        })
    }

    #[track_caller]
    pub(crate) fn estimates(&self, request: EstimateRequest) -> Vec<Estimate> {
        let all =
            self.try_on("cuda", request).unwrap_or_else(|status| panic!("{status}\n{}", self.server.log()));
        assert!(all.iter().all(|it| it.executor == "cuda" || it.method == "exact"), "{all:?}");
        all
    }

    /// The lines of the stand-in's log that start so.
    pub(crate) fn count(&self, start: &str) -> usize {
        std::fs::read_to_string(self.log.path()).unwrap().lines().filter(|it| it.starts_with(start)).count()
    }
}
