//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, ValueEnum, value_parser};

/// Load-tests a Ninefold engine. It works under names of its own, and deletes them when it is done.
#[derive(Clone, Parser)]
#[command(name = "bench/load", max_term_width = 110)]
#[command(
    after_help = "Exit status: 0 if every answer was right and every threshold met, 1 if not, and 2 if it could not run."
)]
pub(crate) struct Options {
    /// What to send; several run side by side
    #[arg(value_name = "SCENARIO", default_value = "mix")]
    scenarios: Vec<Scenario>,
    /// The model's files [default: the example cooling plant]
    #[arg(long, value_name = "FILE", num_args = 1..)]
    pub(crate) model: Vec<PathBuf>,
    /// Send for this long, up to a day
    #[arg(long, value_name = "S", default_value = "10", value_parser = within(0.01, 86_400.0))]
    pub(crate) seconds: f64,
    /// Send at most this many calls of each scenario
    #[arg(long, value_name = "N", default_value = "10000000")]
    pub(crate) max_calls: u64,
    /// Closed loop: this many callers of each scenario, who each wait for their answer
    #[arg(long, value_name = "N", default_value = "4", value_parser = value_parser!(u32).range(1..=100_000))]
    pub(crate) concurrency: u32,
    /// Open loop: this many calls a second of each scenario, timed from when they were due
    #[arg(long, value_name = "R", value_parser = within(0.001, 1e6), conflicts_with = "concurrency")]
    pub(crate) rate: Option<f64>,
    /// The same for the live changes alone
    #[arg(long, value_name = "R", value_parser = within(0.001, 1e6))]
    pub(crate) change_rate: Option<f64>,
    /// Watchers of the live changes
    #[arg(long, value_name = "N", default_value = "10", value_parser = value_parser!(u32).range(0..=100_000))]
    pub(crate) watchers: u32,
    /// Trials in each estimate
    #[arg(long, value_name = "N", default_value = "100000000")]
    pub(crate) trials: u64,
    /// Clients a second that vanish in mid-call, or stop reading for half a minute
    #[arg(long, value_name = "R", value_parser = within(0.001, 100.0))]
    pub(crate) rude_rate: Option<f64>,
    /// Each call's deadline
    #[arg(long, value_name = "S", default_value = "30", value_parser = within(0.001, 3600.0))]
    pub(crate) timeout: f64,
    /// Connections that the calls share, and as many again for the watchers
    #[arg(long, value_name = "N", default_value = "4", value_parser = value_parser!(u32).range(1..=10_000))]
    pub(crate) connections: u32,
    /// The harness's own threads
    #[arg(long, value_name = "N", default_value = "1", value_parser = value_parser!(u16).range(1..=1024))]
    pub(crate) threads: u16,
    /// Write the report as one JSON object
    #[arg(long)]
    pub(crate) json: bool,
    /// Draw throughput, latency and memory in this SVG file
    #[arg(long, value_name = "SVG", value_parser = svg)]
    pub(crate) plot: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) engine: EngineOptions,
    #[command(flatten)]
    pub(crate) thresholds: Thresholds,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Scenario {
    /// Streaming estimates by direct sampling
    Estimate,
    /// Changes to a live state, with watchers
    Live,
    /// Loading new versions of the model
    Load,
    /// Health checks, which show what the transport alone costs
    Health,
    /// estimate, live and load
    Mix,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "The engine")]
pub(crate) struct EngineOptions {
    /// Drive the engine at this address. A token is read from NINEFOLD_TOKEN [default: start one on loopback]
    #[arg(long, value_name = "URL")]
    pub(crate) server: Option<String>,
    /// Use TLS, and trust this authority
    #[arg(long, value_name = "PEM", requires = "server")]
    pub(crate) tls_ca: Option<PathBuf>,
    /// The certificate for mutual TLS
    #[arg(long, value_name = "PEM", requires_all = ["server", "tls_key"])]
    pub(crate) tls_cert: Option<PathBuf>,
    /// Its private key
    #[arg(long, value_name = "PEM", requires = "tls_cert")]
    pub(crate) tls_key: Option<PathBuf>,
    /// Start the engine with TLS and a token
    #[arg(long, conflicts_with = "server")]
    pub(crate) secure: bool,
    /// Flags for the engine that is started, after --
    #[arg(last = true, value_name = "FLAGS", conflicts_with = "server")]
    pub(crate) flags: Vec<String>,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Thresholds")]
pub(crate) struct Thresholds {
    /// For every measure
    #[arg(long, value_name = "MS", value_parser = within(0.0, f64::MAX))]
    pub(crate) max_p99_ms: Option<f64>,
    /// Right answers a second, in every scenario
    #[arg(long, value_name = "R", value_parser = within(0.0, f64::MAX))]
    pub(crate) min_rate: Option<f64>,
    /// The share of a scenario's calls that may fail or be refused
    #[arg(long, value_name = "SHARE", default_value = "0", value_parser = within(0.0, 1.0))]
    pub(crate) max_error_share: f64,
    /// The engine's peak
    #[arg(long, value_name = "MIB", value_parser = within(0.0, f64::MAX))]
    pub(crate) max_memory_mib: Option<f64>,
}

fn within(least: f64, most: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        text.parse()
            .ok()
            .filter(|it| (least..=most).contains(it))
            .ok_or(format!("expected a number from {least} to {most:e}"))
    }
}

fn svg(text: &str) -> Result<PathBuf, &'static str> {
    if text.to_lowercase().ends_with(".svg") { Ok(text.into()) } else { Err("the name must end in .svg") }
}

impl Options {
    pub(crate) fn scenarios(&self) -> Vec<Scenario> {
        let is_asked = |it: &Scenario| {
            self.scenarios.contains(it)
                || (*it != Scenario::Health && self.scenarios.contains(&Scenario::Mix))
        };
        [Scenario::Estimate, Scenario::Live, Scenario::Load, Scenario::Health]
            .into_iter()
            .filter(is_asked)
            .collect()
    }
}
