//! `ninefold serve`.

use std::io;
use std::net::SocketAddr;

use clap::Args;
use clap::builder::RangedU64ValueParser;
use ninefold_server::{Limits, MAX_BYTES};
use tokio::net::TcpListener;

use crate::connection::{self, Hardware};
use crate::failure::{Failure, Result};
use crate::output::{self, messages};

#[derive(Args)]
pub(crate) struct Arguments {
    /// The address to serve on. Port 0 takes a free one
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:9999")]
    listen: String,
    /// Serve beyond loopback, though calls are neither encrypted nor authenticated
    #[arg(long)]
    allow_insecure: bool,
    /// The largest request
    #[arg(long, value_name = "MIB", default_value_t = Limits::default().request_bytes >> 20)]
    #[arg(value_parser = up_to(MAX_BYTES >> 20))]
    max_request_mib: usize,
    /// The most models to keep
    #[arg(long, value_name = "N", default_value_t = Limits::default().models, value_parser = up_to(1_000_000))]
    max_models: usize,
    /// The most calls that compute at once
    #[arg(long, value_name = "N", default_value_t = Limits::default().jobs, value_parser = up_to(1_000_000))]
    max_jobs: usize,
    #[command(flatten)]
    hardware: Hardware,
}

fn up_to(most: usize) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=most as u64)
}

impl Arguments {
    pub(super) async fn run(self) -> Result<()> {
        let listener = TcpListener::bind(self.addresses().await?.as_slice())
            .await
            .map_err(|cause| Failure::Other(format!("cannot listen on {}: {cause}", self.listen)))?;
        let limits = Limits {
            request_bytes: self.max_request_mib << 20,
            models: self.max_models,
            jobs: self.max_jobs,
            ..Limits::default()
        };
        let config = self.hardware.config(limits);
        let (engine, stop) = (connection::start(config)?, stop_signal()?);
        output::text(&format!("listening on {}\n", listener.local_addr()?))?;
        messages::note(&format!(
            "compute threads: {}, on the {} path; models are kept in memory only",
            config.threads, config.vector_path
        ));
        ninefold_server::serve(engine, listener, stop)
            .await
            .map_err(|cause| Failure::Other(cause.to_string()))
    }

    async fn addresses(&self) -> Result<Vec<SocketAddr>> {
        let addresses: Vec<SocketAddr> = tokio::net::lookup_host(&self.listen)
            .await
            .map_err(|cause| {
                Failure::Usage(format!("--listen takes HOST:PORT, not `{}`: {cause}", self.listen))
            })?
            .collect();
        if !self.allow_insecure && !addresses.iter().all(|address| address.ip().is_loopback()) {
            return Err(Failure::Usage(format!(
                "{} is not a loopback address, and anyone who reaches it could read or replace the models; \
                 pass --allow-insecure if the network is trusted",
                self.listen
            )));
        }
        Ok(addresses)
    }
}

/// The handlers are in place when this returns, before anyone is told the address.
#[cfg(unix)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move {
        interrupt.recv().await;
    })
}
