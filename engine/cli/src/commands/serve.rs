//! `ninefold serve`.

use std::io;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::RangedU64ValueParser;
use clap::{Args, ValueEnum};
use ninefold_server::client::read_file;
use ninefold_server::{Config, Engine, Executor, Limits, MAX_BYTES, Retention, Tls, Tokens, Transport};
use tokio::net::TcpListener;
use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::connection::Hardware;
use crate::failure::{Failure, Result};
use crate::{demo, output, values};

#[derive(Args)]
pub(crate) struct Arguments {
    /// The address for gRPC, HTTP and the console. Port 0 takes a free one
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:9999")]
    listen: String,
    /// Show the console on an example plant, with simulated events
    #[arg(long, conflicts_with = "data_dir")]
    demo: bool,
    /// auto, cpu or cuda, for the requests that name none
    #[arg(long, value_name = "X", default_value = "auto")]
    executor: Executor,
    /// Stop when standard input closes, so that the engine ends with the program that started it
    #[arg(long)]
    until_stdin_closes: bool,
    /// On SIGTERM, give the calls that compute this long to finish
    #[arg(long, value_name = "S", default_value = "2", value_parser = values::seconds)]
    drain_seconds: Duration,
    #[command(flatten)]
    storage: Storage,
    #[command(flatten)]
    access: Access,
    #[command(flatten)]
    limits: LimitArguments,
    #[command(flatten)]
    telemetry: Telemetry,
    #[command(flatten)]
    hardware: Hardware,
}

#[derive(Args)]
#[command(next_help_heading = "Storage")]
struct Storage {
    /// Keep the models, their live states and the history in this folder [default: nothing is kept]
    #[arg(long, value_name = "DIR")]
    data_dir: Option<PathBuf>,
    /// The days of history to keep
    #[arg(long, value_name = "DAYS", default_value_t = Retention::ON_DISK.days, value_parser = values::positive)]
    history_days: f64,
    /// The most entries of history for each name [default: 1000000, or 10000 without --data-dir]
    #[arg(long, value_name = "N", value_parser = up_to(1 << 31))]
    history_entries: Option<usize>,
}

#[derive(Args)]
#[command(next_help_heading = "Access")]
struct Access {
    /// Serve TLS with this certificate chain
    #[arg(long, value_name = "PEM", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// Its private key
    #[arg(long, value_name = "PEM", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// Admit only clients with a certificate from this authority
    #[arg(long, value_name = "PEM", requires = "tls_cert")]
    tls_client_ca: Option<PathBuf>,
    /// Admit only the bearer tokens in this file. Each line is read-only or read-write, a name and a token
    #[arg(long, value_name = "FILE")]
    tokens: Option<PathBuf>,
    /// A host name by which browsers and curl reach the engine; may be repeated [default: localhost and addresses]
    #[arg(long, value_name = "NAME")]
    allow_host: Vec<String>,
    /// Serve beyond loopback without both encryption and authentication
    #[arg(long)]
    allow_insecure: bool,
    /// Also serve gRPC health checks alone here, with no TLS and no token, for probes
    #[arg(long, value_name = "HOST:PORT")]
    health_listen: Option<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
struct LimitArguments {
    /// The largest request
    #[arg(long, value_name = "MIB", default_value_t = Limits::default().request_bytes >> 20)]
    #[arg(value_parser = up_to(MAX_BYTES >> 20))]
    max_request_mib: usize,
    /// The most models to keep
    #[arg(long, value_name = "N", default_value_t = Limits::default().models, value_parser = up_to(1_000_000))]
    max_models: usize,
    /// The most calls that compute at once. Live calls have as many again
    #[arg(long, value_name = "N", default_value_t = Limits::default().jobs, value_parser = up_to(1_000_000))]
    max_jobs: usize,
    /// The most watches and streams of changes
    #[arg(long, value_name = "N", default_value_t = Limits::default().watchers, value_parser = up_to(1_000_000))]
    max_watchers: usize,
    /// The most open connections
    #[arg(long, value_name = "N", default_value_t = Limits::default().connections, value_parser = up_to(1_000_000))]
    max_connections: usize,
    /// Refuse batch work that would take the engine past this [default: 90% of the machine's or the container's]
    #[arg(long, value_name = "MIB", value_parser = up_to(1 << 30))]
    max_memory_mib: Option<usize>,
}

#[derive(Args)]
#[command(next_help_heading = "Telemetry")]
struct Telemetry {
    /// Send traces and metrics to this collector, by OTLP over gRPC [default: nothing is sent]
    #[arg(long, value_name = "URL", env = "OTEL_EXPORTER_OTLP_ENDPOINT", hide_env_values = true)]
    otlp_endpoint: Option<String>,
    /// error, warn, info, or debug for a line about every call
    #[arg(long, value_name = "LEVEL", default_value = "info")]
    log_level: LevelFilter,
    /// How the log is written to standard error
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    log_format: LogFormat,
}

#[derive(Clone, Copy, ValueEnum)]
enum LogFormat {
    Text,
    Json,
}

fn up_to(most: usize) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=most as u64)
}

impl Telemetry {
    /// The libraries' own logs are left out, since they may show a request's headers.
    fn start_logging(&self) {
        let own = Targets::new().with_target("ninefold", self.log_level);
        let (lines, log) = (
            tracing_subscriber::fmt::layer().with_writer(io::stderr).with_target(false),
            tracing_subscriber::registry().with(own),
        );
        match self.log_format {
            LogFormat::Text => log.with(lines).init(),
            LogFormat::Json => log.with(lines.json().flatten_event(true)).init(),
        }
    }
}

impl Access {
    fn tls(&self) -> std::result::Result<Option<Tls>, String> {
        let (Some(chain), Some(key)) = (&self.tls_cert, &self.tls_key) else { return Ok(None) };
        let authority = self.tls_client_ca.as_deref().map(read_file).transpose()?;
        let tls = Tls::new(&read_file(chain)?, &read_file(key)?, authority.as_deref());
        tls.map(Some).map_err(|cause| {
            format!("cannot serve TLS with {} and {}: {cause}", chain.display(), key.display())
        })
    }

    fn check(&self, listen: &str, addresses: &[SocketAddr]) -> Result<()> {
        let lack = match (self.tls_cert.is_some(), self.tokens.is_some() || self.tls_client_ca.is_some()) {
            _ if self.allow_insecure || addresses.iter().all(|address| address.ip().is_loopback()) => {
                return Ok(());
            }
            (true, true) => return Ok(()),
            (true, false) => {
                "anyone who reaches it could read or change the models; give --tokens or --tls-client-ca"
            }
            (false, true) => "tokens and data would travel in the clear; give --tls-cert and --tls-key",
            (false, false) => {
                "anyone who reaches it could read or change the models; give --tls-cert, --tls-key and --tokens"
            }
        };
        Err(Failure::Usage(format!(
            "{listen} is not a loopback address, and {lack}, or pass --allow-insecure if the network is trusted"
        )))
    }
}

fn tokens(path: &Path) -> std::result::Result<Tokens, String> {
    let tokens = ninefold_server::text(&read_file(path)?).and_then(|text| Tokens::parse(&text));
    tokens.map_err(|(line, cause)| format!("{}:{line}: {cause}", path.display()))
}

async fn addresses(listen: &str) -> Result<Vec<SocketAddr>> {
    let found = tokio::net::lookup_host(listen).await;
    Ok(found
        .map_err(|cause| Failure::Usage(format!("--listen takes HOST:PORT, not `{listen}`: {cause}")))?
        .collect())
}

async fn bind(listen: &str, addresses: &[SocketAddr]) -> Result<TcpListener> {
    TcpListener::bind(addresses)
        .await
        .map_err(|cause| Failure::Other(format!("cannot listen on {listen}: {cause}")))
}

impl Arguments {
    fn config(&self) -> Config {
        let (given, storage) = (&self.limits, &self.storage);
        let limits = Limits {
            request_bytes: given.max_request_mib << 20,
            models: given.max_models,
            jobs: given.max_jobs,
            watchers: given.max_watchers,
            connections: given.max_connections,
            memory_bytes: given
                .max_memory_mib
                .map(|it| it << 20)
                .or(ninefold_server::total_memory().map(|it| it / 10 * 9)),
            ..Limits::default()
        };
        let usual = if storage.data_dir.is_some() { Retention::ON_DISK } else { Retention::IN_MEMORY };
        let retention = Retention {
            entries: storage.history_entries.map_or(usual.entries, |it| it as u64),
            days: storage.history_days,
        };
        Config {
            retention,
            executor: self.executor,
            is_shared: true,
            is_demo: self.demo,
            ..self.hardware.config(limits)
        }
    }

    pub(super) async fn run(self) -> Result<()> {
        let (access, config, own) = (&self.access, self.config(), addresses(&self.listen).await?);
        access.check(&self.listen, &own)?;
        let health_listener = match &access.health_listen {
            Some(listen) => Some(bind(listen, &addresses(listen).await?).await?),
            None => None,
        };
        let transport = Transport {
            tls: access.tls().map_err(Failure::Usage)?,
            tokens: access.tokens.as_deref().map(tokens).transpose().map_err(Failure::Usage)?,
            listener: bind(&self.listen, &own).await?,
            health_listener,
            hosts: access
                .allow_host
                .iter()
                .cloned()
                .chain(self.listen.rsplit_once(':').map(|it| it.0.into()))
                .collect(),
            otlp_endpoint: self.telemetry.otlp_endpoint.clone().filter(|it| !it.is_empty()),
            drain: self.drain_seconds,
        };
        self.telemetry.start_logging();
        ninefold_server::prepare_process();
        let folder = self.storage.data_dir.as_deref();
        let engine = folder
            .map_or_else(|| Engine::new(config), |folder| Engine::open(config, folder))
            .map_err(Failure::Other)?;
        engine.check_executor().map_err(Failure::Usage)?;
        if self.demo {
            demo::start(engine.clone()).await?;
        }
        let (stop, address) = (stop_signal()?, transport.listener.local_addr()?);
        match folder {
            Some(folder) => {
                tracing::info!(folder = %folder.display(), "models, live states and history are kept on disk")
            }
            None => tracing::warn!(
                "this engine keeps nothing: models, live states and history are in memory only; see --data-dir"
            ),
        }
        let console = format!("http{}://{address}/", if transport.tls.is_some() { "s" } else { "" });
        tracing::info!(console, threads = config.threads, vector_path = %config.vector_path, "serving");
        output::text(&format!("listening on {address}\n"))?;
        if let Some(listener) = &transport.health_listener {
            output::text(&format!("health checks on {}\n", listener.local_addr()?))?;
        }
        if self.demo {
            output::text(&format!("the console is at {console} and its events are simulated\n"))?;
        }
        let (open, closed) = tokio::sync::oneshot::channel::<()>();
        if self.until_stdin_closes {
            std::thread::spawn(move || (io::copy(&mut io::stdin(), &mut io::sink()), drop(open)));
        }
        let stop = async {
            tokio::select! {
                () = stop => {}
                _ = closed, if self.until_stdin_closes => {}
            }
        };
        ninefold_server::serve(engine, transport, stop)
            .await
            .map_err(|cause| Failure::Other(cause.to_string()))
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
