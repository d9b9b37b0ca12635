//! The calls of the API. Each validates, delegates and converts.

mod analyses;
mod assess;
mod call;
mod capacity;
mod compare;
mod estimate;
mod models;

use std::num::NonZeroUsize;
use std::sync::Arc;

use ninefold_core::{Budget, Error, Pool, VectorPath};
use tokio::sync::{Semaphore, watch};
use tonic::{Request, Response, Status};

use crate::proto::engine_service_server::EngineService;
use crate::proto::*;
use crate::registry::Registry;
use call::Call;

/// Reading, planning and exact work come in no short turns, so they get threads of their own, and enough that
/// large models do not hold up a small one. The system shares the cores among those.
const MOST_PREPARERS: usize = 64;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub request_bytes: usize,
    pub models: usize,
    /// Calls that compute, at once.
    pub jobs: usize,
    /// In one decision diagram.
    pub nodes: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { request_bytes: 256 << 20, models: 1000, jobs: 256, nodes: Budget::DEFAULT_NODES }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Config {
    pub threads: NonZeroUsize,
    pub vector_path: VectorPath,
    pub limits: Limits,
}

/// Clones share one engine.
#[derive(Clone)]
pub struct Engine(Arc<Shared>);

struct Shared {
    registry: Registry,
    pool: Pool,
    preparers: rayon::ThreadPool,
    jobs: Arc<Semaphore>,
    stopping: watch::Sender<bool>,
    limits: Limits,
}

impl Engine {
    pub fn new(Config { threads, vector_path, limits }: Config) -> Result<Self, Error> {
        let preparers = rayon::ThreadPoolBuilder::new()
            .num_threads(limits.jobs.min(MOST_PREPARERS.max(threads.get())))
            .thread_name(|index| format!("prepare-{index}"))
            .build()
            .map_err(|cause| Error::Internal(format!("cannot start threads: {cause}")))?;
        Ok(Self(Arc::new(Shared {
            registry: Registry::new(limits.models),
            pool: Pool::new(threads, vector_path)?,
            preparers,
            jobs: Arc::new(Semaphore::new(limits.jobs.min(Semaphore::MAX_PERMITS))),
            stopping: watch::Sender::new(false),
            limits,
        })))
    }

    pub fn limits(&self) -> Limits {
        self.0.limits
    }

    /// Ends every call that computes, and refuses new ones.
    pub fn stop(&self) {
        self.0.stopping.send_replace(true);
    }

    pub(crate) async fn stopped(&self) {
        // The sender lives as long as the engine, so the wait cannot fail.
        let _ = self.0.stopping.subscribe().wait_for(|&stopping| stopping).await;
    }
}

type Reply<T> = Result<Response<T>, Status>;

#[tonic::async_trait]
impl EngineService for Engine {
    type EstimateStream = call::Replies<EstimateResponse>;
    type CompareStream = call::Replies<CompareResponse>;
    type MinimalSetsStream = call::Replies<MinimalSetsResponse>;
    type BoundsStream = call::Replies<BoundsResponse>;
    type ImportanceStream = call::Replies<ImportanceResponse>;
    type CurveStream = call::Replies<CurveResponse>;
    type AssessStream = call::Replies<AssessResponse>;
    type CapacityStream = call::Replies<CapacityResponse>;

    async fn load_model(&self, request: Request<LoadModelRequest>) -> Reply<LoadModelResponse> {
        let (call, request) = Call::begin(self, request)?;
        Ok(call.compute(|engine, cancel| models::load(engine, request, cancel)).await?.into())
    }

    async fn check_model(&self, request: Request<CheckModelRequest>) -> Reply<CheckModelResponse> {
        let (call, request) = Call::begin(self, request)?;
        Ok(call.compute(|_, cancel| models::check(request, cancel)).await?.into())
    }

    async fn get_model(&self, request: Request<GetModelRequest>) -> Reply<GetModelResponse> {
        Ok(models::get(&self.0, request.get_ref())?.into())
    }

    async fn list_models(&self, request: Request<ListModelsRequest>) -> Reply<ListModelsResponse> {
        Ok(models::list(&self.0, request.get_ref()).into())
    }

    async fn delete_model(&self, request: Request<DeleteModelRequest>) -> Reply<DeleteModelResponse> {
        Ok(models::delete(&self.0, request.get_ref())?.into())
    }

    async fn estimate(&self, request: Request<EstimateRequest>) -> Reply<Self::EstimateStream> {
        let (call, request) = Call::begin(self, request)?;
        Ok(estimate::start(call, request).await?.into())
    }

    async fn compare(&self, request: Request<CompareRequest>) -> Reply<Self::CompareStream> {
        let (call, request) = Call::begin(self, request)?;
        Ok(compare::start(call, request).await?.into())
    }

    async fn minimal_sets(&self, request: Request<MinimalSetsRequest>) -> Reply<Self::MinimalSetsStream> {
        let (call, request) = Call::begin(self, request)?;
        Ok(analyses::minimal_sets(call, request).await?.into())
    }

    async fn bounds(&self, request: Request<BoundsRequest>) -> Reply<Self::BoundsStream> {
        let (call, request) = Call::begin(self, request)?;
        Ok(analyses::bounds(call, request).await?.into())
    }

    async fn importance(&self, request: Request<ImportanceRequest>) -> Reply<Self::ImportanceStream> {
        let (call, request) = Call::begin(self, request)?;
        Ok(analyses::importance(call, request).await?.into())
    }

    async fn curve(&self, request: Request<CurveRequest>) -> Reply<Self::CurveStream> {
        let (call, request) = Call::begin(self, request)?;
        Ok(analyses::curve(call, request).await?.into())
    }

    async fn assess(&self, request: Request<AssessRequest>) -> Reply<Self::AssessStream> {
        let (call, request) = Call::begin(self, request)?;
        Ok(assess::start(call, request).await?.into())
    }

    async fn capacity(&self, request: Request<CapacityRequest>) -> Reply<Self::CapacityStream> {
        let (call, request) = Call::begin(self, request)?;
        Ok(capacity::start(call, request).await?.into())
    }
}
