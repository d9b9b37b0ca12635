//! The calls of the API. Each validates, delegates and converts.

mod analyses;
mod assess;
mod call;
mod capacity;
mod compare;
mod engine;
mod estimate;
mod live;
mod models;
mod outlook;
mod periods;
mod plan;
mod ram;
mod risk;
mod shards;

use tonic::{Request, Response, Status};

pub use engine::{Config, Engine, Limits};

use crate::access::Caller;
use crate::failure::blocking;
use crate::proto::engine_service_server::EngineService;
use crate::proto::*;
use call::Call;
use engine::Shared;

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
    type RamStream = call::Replies<RamResponse>;

    async fn get_engine(&self, request: Request<GetEngineRequest>) -> Reply<GetEngineResponse> {
        Ok(self.describe(request.extensions().get::<Caller>().is_none_or(|it| it.may_write)).into())
    }

    async fn load_model(&self, request: Request<LoadModelRequest>) -> Reply<LoadModelResponse> {
        let (call, request) = Call::begin(self, request)?;
        let name = request.name.clone();
        let reply = call.compute(|engine, cancel| models::load(engine, request, cancel)).await?;
        // A plant's accounts begin now, whether or not anyone watches.
        if let Some(state) =
            self.0.states.get(&name).filter(|_| reply.model.as_ref().is_some_and(|it| !it.totals.is_empty()))
        {
            tokio::spawn(state.resume());
        }
        Ok(reply.into())
    }

    async fn check_model(&self, request: Request<CheckModelRequest>) -> Reply<CheckModelResponse> {
        let (call, request) = Call::begin(self, request)?;
        Ok(call.compute(|engine, cancel| models::check(engine, request, cancel)).await?.into())
    }

    async fn get_model(&self, request: Request<GetModelRequest>) -> Reply<GetModelResponse> {
        Ok(models::get(&self.0, request.get_ref())?.into())
    }

    async fn list_models(&self, request: Request<ListModelsRequest>) -> Reply<ListModelsResponse> {
        Ok(models::list(&self.0, request.get_ref()).into())
    }

    async fn delete_model(&self, request: Request<DeleteModelRequest>) -> Reply<DeleteModelResponse> {
        let (engine, _permit) = (self.clone(), self.admit(&self.0.live_jobs)?);
        Ok(blocking(move || models::delete(&engine.0, request.get_ref())).await?.into())
    }

    async fn estimate(&self, request: Request<EstimateRequest>) -> Reply<Self::EstimateStream> {
        let (call, request) = Call::begin(self, request)?;
        Ok(estimate::start(call, request).await?.into())
    }

    async fn explain_plan(&self, request: Request<ExplainPlanRequest>) -> Reply<ExplainPlanResponse> {
        let (call, request) = Call::begin(self, request)?;
        Ok(plan::explain(call, request).await?.into())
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

    async fn ram(&self, request: Request<RamRequest>) -> Reply<Self::RamStream> {
        let (call, request) = Call::begin(self, request)?;
        Ok(ram::start(call, request).await?.into())
    }

    async fn risk(&self, request: Request<RiskRequest>) -> Reply<RiskResponse> {
        let (call, request) = Call::begin(self, request)?;
        Ok(risk::totals(call, request).await?.into())
    }

    async fn plan_run(&self, request: Request<PlanRunRequest>) -> Reply<PlanRunResponse> {
        let (call, request) = Call::begin(self, request)?;
        Ok(shards::plan(call, request).await?.into())
    }

    async fn run_blocks(&self, request: Request<RunBlocksRequest>) -> Reply<RunBlocksResponse> {
        let (call, request) = Call::begin(self, request)?;
        Ok(shards::run(call, request).await?.into())
    }

    async fn merge_shards(&self, request: Request<MergeShardsRequest>) -> Reply<MergeShardsResponse> {
        let (call, request) = Call::begin(self, request)?;
        Ok(shards::merge(call, request).await?.into())
    }
}
