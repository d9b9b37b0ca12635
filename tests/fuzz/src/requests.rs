//! A few calls of any kind to a new engine. None may end as an internal error, or give a probability outside [0, 1].

use std::num::NonZeroUsize;
use std::sync::LazyLock;
use std::time::Duration;

use arbitrary::Unstructured;
use http_body_util::{BodyExt, Full};
use ninefold_server::proto::engine_service_server::{EngineService, EngineServiceServer};
use ninefold_server::proto::live_service_server::LiveServiceServer;
use ninefold_server::proto::*;
use ninefold_server::{Config, Engine, Executor, Limits, VectorPath};
use prost::Message;
use prost::bytes::Bytes;
use prost_reflect::{DescriptorPool, DynamicMessage, MethodDescriptor, Value};
use tonic::body::Body;
use tonic::codegen::http;
use tonic::service::Routes;
use tonic::{Code, Status};
use tower::ServiceExt;

const PLANT: &str = include_str!("../seeds/toml/plant.toml");
const MAX_CALLS: usize = 4;
/// Most calls would go on for much longer, and are cancelled.
const PATIENCE: Duration = Duration::from_millis(10);

static METHODS: LazyLock<Vec<MethodDescriptor>> = LazyLock::new(|| {
    let pool = DescriptorPool::decode(DESCRIPTORS).unwrap();
    pool.services().flat_map(|service| service.methods().collect::<Vec<_>>()).collect()
});

pub(crate) fn calls(input: &[u8]) {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap();
    runtime.block_on(async {
        let (routes, mut input) = (routes().await, Unstructured::new(input));
        for _ in 0..MAX_CALLS {
            let Ok(method) = input.choose(&METHODS) else { break };
            let Ok(request) = crate::messages::message(method.input(), &mut input, 0) else { break };
            let _ = tokio::time::timeout(PATIENCE, call(routes.clone(), method, &request)).await;
            if input.is_empty() {
                break;
            }
        }
    });
}

async fn routes() -> Routes {
    let limits = Limits { jobs: 2, nodes: 1 << 16, ..Limits::default() };
    let config = Config::new(NonZeroUsize::MIN, VectorPath::widest(), limits);
    let engine = Engine::new(Config { executor: Executor::Cpu, ..config }).unwrap();
    let files = vec![File { name: "plant.toml".into(), content: PLANT.into(), ..File::default() }];
    let source =
        Some(ModelSource { source: Some(model_source::Source::Files(Files { files, ..Files::default() })) });
    engine.load_model(tonic::Request::new(LoadModelRequest { source, name: "plant".into() })).await.unwrap();
    Routes::new(EngineServiceServer::new(engine.clone())).add_service(LiveServiceServer::new(engine))
}

async fn call(routes: Routes, method: &MethodDescriptor, request: &DynamicMessage) {
    if std::env::var_os("NINEFOLD_FUZZ_SHOW").is_some() {
        eprintln!("{} {}", method.name(), serde_json::to_string(request).unwrap_or_default());
    }
    let bytes = request.encode_to_vec();
    let body = Bytes::from([&[0][..], &(bytes.len() as u32).to_be_bytes(), &bytes].concat());
    let path = format!("/{}/{}", method.parent_service().full_name(), method.name());
    let response = routes.oneshot(http::Request::post(path).body(Body::new(Full::new(body))).unwrap()).await;
    let ((head, mut body), mut unread) = (response.unwrap().into_parts(), Vec::new());
    let check = |headers: &http::HeaderMap| {
        let status =
            Status::from_header_map(headers).filter(|it| matches!(it.code(), Code::Internal | Code::Unknown));
        assert!(status.is_none(), "{status:?}");
    };
    check(&head.headers);
    while let Some(frame) = body.frame().await {
        let frame = frame.unwrap();
        frame.trailers_ref().map(check);
        unread.extend(frame.data_ref().into_iter().flatten());
        while let Some(length) =
            unread.get(1..5).map(|it| u32::from_be_bytes(it.try_into().unwrap()) as usize)
        {
            let Some(reply) = unread.get(5..5 + length) else { break };
            check_probabilities(&Value::Message(DynamicMessage::decode(method.output(), reply).unwrap()));
            unread.drain(..5 + length);
        }
    }
}

/// NaN stands for a value that is not known.
fn check_probabilities(value: &Value) {
    value.as_list().into_iter().flatten().for_each(check_probabilities);
    for (field, value) in value.as_message().into_iter().flat_map(DynamicMessage::fields) {
        if let ("availability" | "unavailability" | "probability", Value::F64(it)) = (field.name(), value) {
            assert!(it.is_nan() || (0.0..=1.0).contains(it), "{} is {it}", field.full_name());
        }
        check_probabilities(value);
    }
}
