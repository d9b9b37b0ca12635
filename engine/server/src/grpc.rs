//! The engine behind a socket, with health and reflection.

use std::error::Error;
use std::time::Duration;

use tokio::net::TcpListener;
use tonic::codegen::http::Response;
use tonic::transport::Server;
use tonic::transport::server::TcpIncoming;
use tonic::{Code, Status};
use tonic_health::ServingStatus;
use tower::util::MapResponseLayer;

use crate::Engine;
use crate::failure::Failure;
use crate::proto::engine_service_server::{EngineServiceServer, SERVICE_NAME};

/// A peer that vanished without closing its socket is found by pings, and its calls are cancelled.
const PING: Duration = Duration::from_secs(20);
/// A peer that has stopped reading would otherwise hold up the end for ever.
const GRACE: Duration = Duration::from_secs(2);

/// Serves until `stop` completes, then ends the open calls with UNAVAILABLE.
pub async fn serve(
    engine: Engine,
    listener: TcpListener,
    stop: impl Future<Output = ()>,
) -> Result<(), Box<dyn Error + Send + Sync>> {
    let (reporter, health) = tonic_health::server::health_reporter();
    reporter.set_service_status(SERVICE_NAME, ServingStatus::Serving).await;
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(crate::proto::DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let limit = engine.limits().request_bytes;
    let server = Server::builder()
        .http2_keepalive_interval(Some(PING))
        .http2_keepalive_timeout(Some(PING))
        .layer(MapResponseLayer::new(move |response| explain_oversize(response, limit)))
        .add_service(EngineServiceServer::new(engine.clone()).max_decoding_message_size(limit))
        .add_service(health)
        .add_service(reflection().build_v1()?)
        .add_service(reflection().build_v1alpha()?)
        .serve_with_incoming_shutdown(TcpIncoming::from(listener).with_nodelay(Some(true)), engine.stopped());
    let wind_down = async {
        stop.await;
        for service in ["", SERVICE_NAME] {
            reporter.set_service_status(service, ServingStatus::NotServing).await;
        }
        engine.stop();
        tokio::time::sleep(GRACE).await;
    };
    tokio::select! {
        outcome = server => Ok(outcome?),
        () = wind_down => Ok(()),
    }
}

/// tonic refuses a large message with OUT_OF_RANGE, which the engine never sends. gRPC's convention is
/// RESOURCE_EXHAUSTED.
fn explain_oversize<B: Default>(response: Response<B>, limit: usize) -> Response<B> {
    if Status::from_header_map(response.headers()).is_none_or(|status| status.code() != Code::OutOfRange) {
        return response;
    }
    let cause =
        format!("the request is above the engine's limit of {} MiB; raise --max-request-mib", limit >> 20);
    Status::from(Failure::Core(ninefold_core::Error::OverBudget(cause))).into_http()
}
