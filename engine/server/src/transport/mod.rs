//! The engine behind a socket. One port serves gRPC, the same API as JSON, the console and the metrics.

mod api;
mod console;
mod gateway;
mod intake;
mod site;
mod tls;

use std::convert::Infallible;
use std::error::Error;
use std::sync::Arc;
use std::time::Duration;

use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use hyper_util::server::conn::auto;
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tonic::body::Body;
use tonic::codegen::http;
use tonic_health::ServingStatus;
use tower::ServiceExt;

pub use tls::Tls;

use crate::proto::{engine_service_server, live_service_server};
use crate::telemetry::Telemetry;
use crate::{Engine, Tokens};
use api::Api;
use intake::Intake;
use site::Site;

/// A peer that vanished without closing its socket is found by pings, and its calls are cancelled.
const PING: Duration = Duration::from_secs(20);
/// For a handshake, and for the headers of an HTTP/1 request.
const OPENING: Duration = Duration::from_secs(10);
/// A peer that has stopped reading would otherwise hold up the end for ever.
const GRACE: Duration = Duration::from_secs(2);
/// For each stream. What a slow reader has not taken lies here, so it is also how stale its updates can get.
const SEND_BUFFER: usize = 32 << 10;
const SERVICES: [&str; 3] = ["", engine_service_server::SERVICE_NAME, live_service_server::SERVICE_NAME];

type Request = http::Request<Body>;
type Response = http::Response<Body>;
type Outcome<T> = Result<T, Box<dyn Error + Send + Sync>>;

pub struct Transport {
    pub listener: TcpListener,
    /// Serves health checks alone, with no TLS and no token, for probes that can use neither.
    pub health_listener: Option<TcpListener>,
    pub tls: Option<Tls>,
    pub tokens: Option<Tokens>,
    /// The names by which a browser may reach the engine, besides localhost and addresses.
    pub hosts: Vec<String>,
    pub otlp_endpoint: Option<String>,
    /// How long the calls that compute get to finish, once the engine is told to stop.
    pub drain: Duration,
}

/// Serves until `stop` completes, and then drains.
pub async fn serve(engine: Engine, transport: Transport, stop: impl Future<Output = ()>) -> Outcome<()> {
    let Transport { listener, health_listener, tls, tokens, hosts, otlp_endpoint, drain } = transport;
    let (reporter, health) = tonic_health::server::health_reporter();
    for service in SERVICES {
        reporter.set_service_status(service, ServingStatus::Serving).await;
    }
    let telemetry = Telemetry::new(&engine, otlp_endpoint.as_deref())?;
    let routes = api::routes(&engine)?.add_service(health.clone()).prepare();
    let api = Api::new(routes, tokens, telemetry.clone(), engine.limits());
    let site = Arc::new(Site { api, hosts, intake: Intake::new(engine.limits().request_bytes) });
    let limit = engine.limits().connections;
    let connections = Arc::new(Semaphore::new(limit));
    let answer = move |request| site.clone().answer(request);
    tokio::spawn(accept(listener, tls, connections.clone(), engine.clone(), answer));
    if let Some(listener) = health_listener {
        let answer = move |request| {
            let response = health.clone().oneshot(request);
            async { response.await.unwrap_or_else(|never| match never {}) }
        };
        tokio::spawn(accept(listener, None, Arc::new(Semaphore::new(100)), engine.clone(), answer));
    }
    engine.resume();

    stop.await;
    tracing::info!("draining");
    for service in SERVICES {
        reporter.set_service_status(service, ServingStatus::NotServing).await;
    }
    engine.drain(drain).await;
    let _ = tokio::time::timeout(GRACE, connections.acquire_many(limit as u32)).await;
    Ok(tokio::task::spawn_blocking(move || {
        engine.close();
        telemetry.flush();
    })
    .await?)
}

async fn accept<F: Future<Output = Response> + Send + 'static>(
    listener: TcpListener,
    tls: Option<Tls>,
    seats: Arc<Semaphore>,
    engine: Engine,
    answer: impl Fn(Request) -> F + Clone + Send + 'static,
) {
    loop {
        let accepted = tokio::select! {
            accepted = listener.accept() => accepted,
            () = engine.stopped() => return,
        };
        let (socket, seat) = match (accepted, seats.clone().try_acquire_owned()) {
            (Ok((socket, _)), Ok(seat)) => (socket, seat),
            (Ok(_), Err(_)) => continue,
            (Err(cause), _) => {
                // Out of descriptors, most likely. Trying again at once would spin.
                tracing::warn!(%cause, "cannot accept a connection");
                tokio::time::sleep(Duration::from_millis(100)).await;
                continue;
            }
        };
        let (tls, engine, answer) = (tls.clone(), engine.clone(), answer.clone());
        tokio::spawn(async move {
            if let Err(cause) = open(socket, tls, &engine, answer).await {
                tracing::debug!(%cause, "a connection failed");
            }
            drop(seat);
        });
    }
}

async fn open<F: Future<Output = Response> + Send + 'static>(
    socket: TcpStream,
    tls: Option<Tls>,
    engine: &Engine,
    answer: impl Fn(Request) -> F + Clone + Send + 'static,
) -> Outcome<()> {
    socket.set_nodelay(true)?;
    match tls {
        Some(tls) => {
            converse(tokio::time::timeout(OPENING, tls.0.accept(socket)).await??, engine, answer).await
        }
        None => converse(socket, engine, answer).await,
    }
}

async fn converse<F: Future<Output = Response> + Send + 'static>(
    socket: impl AsyncRead + AsyncWrite + Send + Unpin + 'static,
    engine: &Engine,
    answer: impl Fn(Request) -> F + Clone + Send + 'static,
) -> Outcome<()> {
    let mut builder = auto::Builder::new(TokioExecutor::new());
    builder.http1().timer(TokioTimer::new()).header_read_timeout(OPENING).max_buf_size(SEND_BUFFER);
    let streams = (engine.limits().watchers + 2 * engine.limits().jobs) as u32;
    builder.http2().timer(TokioTimer::new()).keep_alive_interval(PING).keep_alive_timeout(PING);
    builder.http2().max_concurrent_streams(streams).max_send_buf_size(SEND_BUFFER);
    let service = tower::service_fn(move |request: http::Request<_>| {
        let response = answer(request.map(Body::new));
        async { Ok::<_, Infallible>(response.await) }
    });
    let socket = tokio::time::timeout(OPENING * 12, opened(socket)).await??;
    let mut connection =
        std::pin::pin!(builder.serve_connection(TokioIo::new(socket), TowerToHyperService::new(service)));
    tokio::select! {
        outcome = &mut connection => return outcome,
        () = engine.stopped() => connection.as_mut().graceful_shutdown(),
    }
    connection.await
}

/// Waits for a first byte. Until then no protocol is chosen, so none of their timeouts runs.
async fn opened<S: AsyncRead + Unpin>(socket: S) -> std::io::Result<tokio::io::BufReader<S>> {
    let mut socket = tokio::io::BufReader::with_capacity(1, socket);
    tokio::io::AsyncBufReadExt::fill_buf(&mut socket).await?;
    Ok(socket)
}
