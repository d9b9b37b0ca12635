//! Reaches an engine, in this process or over gRPC. Only the transport differs.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;
use ninefold_server::client::{Credentials, Dialler, Link, read_file};
use ninefold_server::proto::engine_service_client::EngineServiceClient;
use ninefold_server::proto::engine_service_server::EngineService;
use ninefold_server::proto::live_service_client::LiveServiceClient;
use ninefold_server::proto::live_service_server::LiveService;
use ninefold_server::proto::*;
use ninefold_server::{Budget, Config, Engine, Limits, MAX_BYTES, VectorPath};
use tonic::Request;
use tonic::codegen::BoxStream;

use crate::failure::{Failure, Result, root};

const MAX_THREADS: i64 = 4096;

/// Where a command runs, and how it reports.
#[derive(Args)]
#[command(next_help_heading = "Engine and output")]
pub(crate) struct Common {
    /// Use the engine at this address, such as 127.0.0.1:9999, and not one in this process
    #[arg(long, value_name = "URL", env = "NINEFOLD_SERVER")]
    pub(crate) server: Option<String>,
    /// Write one JSON object per line
    #[arg(long)]
    pub(crate) json: bool,
    /// Send the bearer token in this file [default: the variable NINEFOLD_TOKEN]
    #[arg(long, value_name = "FILE", env = "NINEFOLD_TOKEN_FILE")]
    token_file: Option<PathBuf>,
    /// Use TLS, and trust this authority [default: for https, the system's]
    #[arg(long, value_name = "PEM", env = "NINEFOLD_TLS_CA")]
    tls_ca: Option<PathBuf>,
    /// This client's certificate, for mutual TLS
    #[arg(long, value_name = "PEM", env = "NINEFOLD_TLS_CERT", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// Its private key
    #[arg(long, value_name = "PEM", env = "NINEFOLD_TLS_KEY", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Engine and output")]
pub(crate) struct Hardware {
    /// Compute threads [default: every core]
    #[arg(long, value_name = "T", value_parser = clap::value_parser!(u32).range(1..=MAX_THREADS))]
    pub(crate) threads: Option<u32>,
    /// The budget of exact work, in nodes of a decision diagram; each takes up to 50 bytes [default: 16777216]
    #[arg(long, value_name = "N", value_parser = nodes)]
    pub(crate) max_nodes: Option<u64>,
    /// Vector instructions for an engine in this process: auto, avx512, avx2 or portable
    #[arg(long, value_name = "PATH", env = "NINEFOLD_VECTOR")]
    vector: Option<VectorPath>,
}

fn nodes(text: &str) -> std::result::Result<u64, String> {
    let nodes =
        Some(crate::values::count(text)?).filter(|nodes| (1..=Budget::MAX_NODES as u64).contains(nodes));
    nodes.ok_or_else(|| format!("expected a number from 1 to {}", Budget::MAX_NODES))
}

impl Hardware {
    pub(crate) fn config(&self, limits: Limits) -> Config {
        let asked = self.threads.and_then(|threads| NonZeroUsize::new(threads as usize));
        let threads =
            asked.or_else(|| std::thread::available_parallelism().ok()).unwrap_or(NonZeroUsize::MIN);
        let limits = Limits { nodes: self.max_nodes.map_or(limits.nodes, |nodes| nodes as usize), ..limits };
        Config::new(threads, self.vector.unwrap_or_else(VectorPath::widest), limits)
    }
}

pub(crate) enum Connection {
    Local(Engine),
    Remote(EngineServiceClient<Link>),
}

fn local(hardware: &Hardware) -> Result<Engine> {
    let limits = Limits { request_bytes: MAX_BYTES, models: 1, jobs: 1, ..Limits::default() };
    Engine::new(hardware.config(limits)).map_err(Failure::Other)
}

impl Common {
    pub(crate) async fn connect(&self, hardware: &Hardware) -> Result<Connection> {
        if self.server.is_some() {
            return Ok(Connection::Remote(EngineServiceClient::new(self.dial().await?)));
        }
        local(hardware).map(Connection::Local)
    }

    pub(crate) async fn live(&self) -> Result<LiveServiceClient<Link>> {
        Ok(LiveServiceClient::new(self.dial().await?))
    }

    /// The one live call that needs no running engine.
    pub(crate) async fn schedule(
        &self,
        hardware: &Hardware,
        request: ScheduleRequest,
    ) -> Result<ScheduleResponse> {
        let reply = match self.server {
            Some(_) => self.live().await?.schedule(request).await?,
            None => local(hardware)?.schedule(Request::new(request)).await?,
        };
        Ok(reply.into_inner())
    }

    async fn dial(&self) -> Result<Link> {
        let cause =
            "a live state is kept by a running engine; start one with `ninefold serve`, and give --server";
        let server = self.server.as_ref().ok_or_else(|| Failure::Usage(cause.into()))?;
        let from_file = self
            .token_file
            .as_deref()
            .map(|path| ninefold_server::text(&read_file(path)?).map_err(|it| it.1));
        let credentials = Credentials {
            authority: self.tls_ca.clone(),
            certificate: self.tls_cert.clone(),
            key: self.tls_key.clone(),
            token: from_file.transpose().map_err(Failure::Usage)?.or(std::env::var("NINEFOLD_TOKEN").ok()),
        };
        Dialler::new(server, &credentials).map_err(Failure::Usage)?.connect().await.map_err(|error| {
            let address = server.rsplit("://").next().unwrap_or_default();
            Failure::Other(format!(
                "no engine answers at {address}: {}; start one with `ninefold serve`",
                root(&error)
            ))
        })
    }
}

macro_rules! calls {
    ($($call:ident($request:ty) -> $reply:ty $(, by $wrap:path)?;)*) => {
        impl Connection {
            $(pub(crate) async fn $call(&mut self, request: $request) -> Result<$reply> {
                Ok(match self {
                    Self::Local(engine) => engine.$call(Request::new(request)).await?.into_inner(),
                    Self::Remote(client) => $($wrap)?(client.$call(request).await?.into_inner()),
                })
            })*
        }
    };
}

calls! {
    load_model(LoadModelRequest) -> LoadModelResponse;
    check_model(CheckModelRequest) -> CheckModelResponse;
    get_model(GetModelRequest) -> GetModelResponse;
    list_models(ListModelsRequest) -> ListModelsResponse;
    delete_model(DeleteModelRequest) -> DeleteModelResponse;
    estimate(EstimateRequest) -> BoxStream<EstimateResponse>, by Box::pin;
    explain_plan(ExplainPlanRequest) -> ExplainPlanResponse;
    compare(CompareRequest) -> BoxStream<CompareResponse>, by Box::pin;
    minimal_sets(MinimalSetsRequest) -> BoxStream<MinimalSetsResponse>, by Box::pin;
    bounds(BoundsRequest) -> BoxStream<BoundsResponse>, by Box::pin;
    importance(ImportanceRequest) -> BoxStream<ImportanceResponse>, by Box::pin;
    curve(CurveRequest) -> BoxStream<CurveResponse>, by Box::pin;
    assess(AssessRequest) -> BoxStream<AssessResponse>, by Box::pin;
    capacity(CapacityRequest) -> BoxStream<CapacityResponse>, by Box::pin;
    risk(RiskRequest) -> RiskResponse;
    ram(RamRequest) -> BoxStream<RamResponse>, by Box::pin;
}
