//! Traces and metrics, against a collector on loopback.

use std::sync::{Arc, Mutex};

use opentelemetry_proto::tonic::collector::metrics::v1::metrics_service_server::{
    MetricsService, MetricsServiceServer,
};
use opentelemetry_proto::tonic::collector::metrics::v1::{
    ExportMetricsServiceRequest, ExportMetricsServiceResponse,
};
use opentelemetry_proto::tonic::collector::trace::v1::trace_service_server::{
    TraceService, TraceServiceServer,
};
use opentelemetry_proto::tonic::collector::trace::v1::{
    ExportTraceServiceRequest, ExportTraceServiceResponse,
};
use opentelemetry_proto::tonic::trace::v1::Span;
use tonic::transport::server::TcpIncoming;
use tonic::{Request, Response, Status};

use crate::support::live::batch;
use crate::support::process::{Server, ninefold};

#[derive(Clone, Default)]
struct Collector {
    spans: Arc<Mutex<Vec<Span>>>,
    metrics: Arc<Mutex<Vec<String>>>,
}

#[tonic::async_trait]
impl TraceService for Collector {
    async fn export(
        &self,
        request: Request<ExportTraceServiceRequest>,
    ) -> Result<Response<ExportTraceServiceResponse>, Status> {
        let scopes = request.into_inner().resource_spans.into_iter().flat_map(|it| it.scope_spans);
        self.spans.lock().unwrap().extend(scopes.flat_map(|it| it.spans));
        Ok(Response::new(Default::default()))
    }
}

#[tonic::async_trait]
impl MetricsService for Collector {
    async fn export(
        &self,
        request: Request<ExportMetricsServiceRequest>,
    ) -> Result<Response<ExportMetricsServiceResponse>, Status> {
        let scopes = request.into_inner().resource_metrics.into_iter().flat_map(|it| it.scope_metrics);
        self.metrics.lock().unwrap().extend(scopes.flat_map(|it| it.metrics).map(|it| it.name));
        Ok(Response::new(Default::default()))
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_call_continues_its_trace_and_is_counted() {
    let (collector, incoming) =
        (Collector::default(), TcpIncoming::bind("127.0.0.1:0".parse().unwrap()).unwrap());
    let mut server =
        Server::with_plant(&format!("--otlp-endpoint http://{}", incoming.local_addr().unwrap()));
    let services =
        tonic::transport::Server::builder().add_service(TraceServiceServer::new(collector.clone()));
    tokio::spawn(
        services.add_service(MetricsServiceServer::new(collector.clone())).serve_with_incoming(incoming),
    );

    let parent = |byte: &str| format!("00-{}-{}-01", byte.repeat(16), "cd".repeat(8));
    let mut request = Request::new(batch("plant", "bus=down"));
    request.metadata_mut().insert("traceparent", parent("ab").parse().unwrap());
    server.live().await.apply_changes(request).await.unwrap();
    assert_eq!(
        server.http("GET /v1/GetState?name=other", &format!("traceparent: {}\r\n", parent("ef")), "").0,
        404
    );
    let trials =
        ninefold(&format!("estimate plant --method direct --trials 1e6 --json --server {}", server.address))
            .json()
            .pop()
            .unwrap()["trials"]
            .clone();

    let (_, metrics) = server.http("GET /metrics", "", "");
    for line in [
        r#"ninefold_calls_total{code="OK",method="ninefold.v1.LiveService/ApplyChanges"} 1"#,
        r#"ninefold_calls_total{code="NOT_FOUND",method="ninefold.v1.LiveService/GetState"} 1"#,
        r#"ninefold_call_duration_seconds_count{method="ninefold.v1.EngineService/LoadModel"} 1"#,
        r#"ninefold_live_availability{model="plant",output="no_cooling"} 0"#,
        r#"ninefold_live_status{model="plant",output="no_cooling"} 4"#,
        &format!("ninefold_trials_total {trials}"),
        "ninefold_models 1",
    ] {
        assert!(metrics.lines().any(|it| it == line), "{line}\n{metrics}");
    }
    assert!(server.terminate().success());
    let spans = collector.spans.lock().unwrap();
    for (call, byte) in [("ApplyChanges", 0xab), ("GetState", 0xef)] {
        let span = spans.iter().find(|it| it.name.ends_with(call)).unwrap();
        assert_eq!((&span.trace_id[..], &span.parent_span_id[..]), (&[byte; 16][..], &[0xcd; 8][..]));
    }
    let metrics = collector.metrics.lock().unwrap();
    for name in ["calls", "call.duration", "trials", "queue", "live.availability"] {
        assert!(metrics.contains(&format!("ninefold.{name}")), "{name}: {metrics:?}");
    }
}
