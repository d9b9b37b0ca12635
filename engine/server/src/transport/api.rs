//! The way of every call, whether it came as gRPC or as JSON: it is observed, its token is checked, and it is routed.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use http_body_util::BodyExt;
use prost_types::method_options::IdempotencyLevel;
use tonic::body::Body;
use tonic::codegen::http::HeaderMap;
use tonic::service::Routes;
use tonic::{Code, Status};
use tower::ServiceExt;

use super::{Outcome, Request, Response};
use crate::access::{Caller, Tokens};
use crate::failure::{Failure, Result};
use crate::json::DESCRIPTORS;
use crate::proto::engine_service_server::EngineServiceServer;
use crate::proto::live_service_server::LiveServiceServer;
use crate::telemetry::Telemetry;
use crate::{Engine, Limits};

/// The largest batch of changes is a fraction of this.
const LIVE_REQUEST_BYTES: usize = 8 << 20;

/// By path without its first slash: whether it may change anything. The proto says which do not.
static METHODS: LazyLock<HashMap<String, bool>> = LazyLock::new(|| {
    let others = [
        "grpc.health.v1.Health/Check",
        "grpc.health.v1.Health/Watch",
        "grpc.reflection.v1.ServerReflection/ServerReflectionInfo",
        "grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo",
    ];
    let own = methods().map(|it| (path(&it), writes(&it)));
    own.chain(others.map(|path| (path.to_owned(), false))).collect()
});

pub(super) fn methods() -> impl Iterator<Item = prost_reflect::MethodDescriptor> {
    DESCRIPTORS.services().flat_map(|service| service.methods().collect::<Vec<_>>())
}

pub(super) fn path(method: &prost_reflect::MethodDescriptor) -> String {
    format!("{}/{}", method.parent_service().full_name(), method.name())
}

pub(super) fn writes(method: &prost_reflect::MethodDescriptor) -> bool {
    method
        .method_descriptor_proto()
        .options
        .as_ref()
        .is_none_or(|it| it.idempotency_level() != IdempotencyLevel::NoSideEffects)
}

pub(super) fn routes(engine: &Engine) -> Outcome<Routes> {
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(crate::proto::DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let limit = engine.limits().request_bytes;
    Ok(Routes::new(EngineServiceServer::new(engine.clone()).max_decoding_message_size(limit))
        .add_service(
            LiveServiceServer::new(engine.clone()).max_decoding_message_size(limit.min(LIVE_REQUEST_BYTES)),
        )
        .add_service(reflection().build_v1()?)
        .add_service(reflection().build_v1alpha()?))
}

#[derive(Clone)]
pub(super) struct Api {
    routes: Routes,
    tokens: Option<Arc<Tokens>>,
    pub(super) telemetry: Arc<Telemetry>,
    pub(super) limits: Limits,
}

fn code(headers: &HeaderMap) -> Option<Code> {
    headers.get(Status::GRPC_STATUS).map(|it| Code::from_bytes(it.as_bytes()))
}

impl Api {
    pub(super) fn new(
        routes: Routes,
        tokens: Option<Tokens>,
        telemetry: Arc<Telemetry>,
        limits: Limits,
    ) -> Self {
        Self { routes, tokens: tokens.map(Arc::new), telemetry, limits }
    }

    pub(super) fn caller(&self, headers: &HeaderMap) -> Result<Caller> {
        self.tokens
            .as_ref()
            .map_or(Ok(Caller { name: String::new(), may_write: true }), |it| it.caller(headers))
    }

    pub(super) fn oversize(&self) -> Failure {
        let cause = format!(
            "the request is above the engine's limit of {} MiB, or of {} MiB for a live call; raise --max-request-mib",
            self.limits.request_bytes >> 20,
            LIVE_REQUEST_BYTES >> 20
        );
        ninefold_core::Error::OverBudget(cause).into()
    }

    pub(super) async fn call(self, mut request: Request) -> Response {
        let known = METHODS.get_key_value(request.uri().path().trim_start_matches('/'));
        let (method, writes) = known.map_or(("unknown", false), |(path, writes)| (path.as_str(), *writes));
        let mut observed = self.telemetry.begin(method, request.headers());
        let caller = self.caller(request.headers()).inspect(|it| observed.caller.clone_from(&it.name));
        let mut response = match caller {
            Ok(caller) if caller.may_write || !writes => {
                request.extensions_mut().insert(caller);
                self.routes.clone().oneshot(request).await.unwrap_or_else(|never| match never {})
            }
            Ok(_) => Status::from(Failure::Forbidden("this token is read-only".into())).into_http(),
            Err(failure) => Status::from(failure).into_http(),
        };
        // tonic refuses a large message with OUT_OF_RANGE, which the engine never sends. gRPC's convention is
        // RESOURCE_EXHAUSTED.
        if code(response.headers()) == Some(Code::OutOfRange) {
            response = Status::from(self.oversize()).into_http();
        }
        if let Some(code) = code(response.headers()) {
            observed.code = code;
            return response;
        }
        response.map(|body| {
            Body::new(body.map_frame(move |frame| {
                let observed = &mut observed;
                observed.code = frame.trailers_ref().and_then(code).unwrap_or(observed.code);
                frame
            }))
        })
    }
}
