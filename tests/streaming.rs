//! Streams from a real server: their pace, their end, and how calls share the engine.

use std::time::Duration;

use ninefold_server::proto::engine_service_client::EngineServiceClient;
use ninefold_server::proto::*;
use tokio_stream::StreamExt;
use tonic::transport::Channel;
use tonic::{Code, Request, Status, Streaming};
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;
use tonic_reflection::pb::v1 as reflection;

use crate::support::engine::assert_refusal;
use crate::support::models::{example, request};
use crate::support::process::Server;

type Client = EngineServiceClient<Channel>;

/// Longer than any test, and bounded all the same.
fn long_run() -> EstimateRequest {
    timed(120.0, 0.01)
}

fn timed(seconds: f64, pace: f64) -> EstimateRequest {
    let stopping = Some(Stopping { max_seconds: Some(seconds), ..Stopping::default() });
    EstimateRequest { stopping, update_seconds: Some(pace), ..request(&example("bridge"), "direct", 0) }
}

async fn open(client: &mut Client, request: EstimateRequest) -> Streaming<EstimateResponse> {
    client.estimate(request).await.unwrap().into_inner()
}

async fn next(stream: &mut Streaming<EstimateResponse>) -> Estimate {
    stream.message().await.unwrap().unwrap().estimates.remove(0)
}

async fn all(mut stream: Streaming<EstimateResponse>) -> Result<Vec<Estimate>, Status> {
    let mut updates = Vec::new();
    while let Some(mut update) = stream.message().await? {
        updates.push(update.estimates.remove(0));
    }
    Ok(updates)
}

#[tokio::test]
async fn updates_keep_their_pace_and_only_the_last_is_final() {
    let server = Server::start("");
    let updates = all(open(&mut server.client().await, timed(1.0, 0.05)).await).await.unwrap();
    let (last, running) = updates.split_last().unwrap();
    assert_eq!((last.r#final, last.stop_reason()), (true, StopReason::Time));
    assert!(running.len() >= 2 && last.variance < running[0].variance);
    assert!(running.iter().all(|it| !it.r#final && it.stop_reason() == StopReason::Unspecified));
    for pair in running.windows(2) {
        assert!(
            pair[1].trials >= pair[0].trials && pair[1].elapsed_seconds - pair[0].elapsed_seconds > 0.0499
        );
    }
}

#[tokio::test]
async fn a_later_call_gets_its_share_of_one_thread() {
    let server = Server::start("--threads 1");
    let mut client = server.client().await;
    let mut first = open(&mut client, long_run()).await;
    while next(&mut first).await.trials < 1_000_000_000 {}
    let before = next(&mut first).await.trials;
    let work = 5_000_000_000;
    let second = tokio::spawn(all(open(&mut client, request(&example("bridge"), "direct", work)).await));
    let mut after = before;
    while !second.is_finished() {
        after = next(&mut first).await.trials;
    }
    assert_eq!(second.await.unwrap().unwrap().pop().unwrap().stop_reason(), StopReason::Trials);
    // Counted in trials, so the machine's speed plays no part.
    assert!((work / 3..work * 3).contains(&(after - before)), "{before} to {after}");
}

#[tokio::test]
async fn a_stalled_reader_holds_nothing_up_and_skips_to_the_newest() {
    let server = Server::start("--max-jobs 1");
    let channel = server.endpoint().initial_stream_window_size(64).connect().await.unwrap();
    let outputs = vec!["bridge".to_owned(); 3000];
    let stalled = open(&mut Client::new(channel), EstimateRequest { outputs, ..timed(3.0, 0.01) }).await;
    // The only job is free again once the run has ended, though nothing of it has been read.
    wait_for_a_job(&mut server.client().await).await;
    let updates = all(stalled).await.unwrap();
    assert!(updates.last().unwrap().r#final && updates.len() <= 5, "{} updates", updates.len());
}

async fn wait_for_a_job(client: &mut Client) {
    for _ in 0..1200 {
        match client.check_model(CheckModelRequest { source: Some(example("bridge")) }).await {
            Ok(_) => return,
            Err(status) => assert_refusal(&status, Code::ResourceExhausted, "BUSY", "limit of 1 jobs"),
        }
        tokio::time::sleep(Duration::from_millis(25)).await;
    }
    panic!("the job was never given up");
}

#[tokio::test]
async fn a_dropped_call_stops_working() {
    let server = Server::start("--max-jobs 1");
    let mut client = server.client().await;
    let mut stream = open(&mut client, long_run()).await;
    next(&mut stream).await;
    assert_refusal(&client.estimate(long_run()).await.unwrap_err(), Code::ResourceExhausted, "BUSY", "retry");
    drop(stream);
    wait_for_a_job(&mut client).await;
    server.assert_falls_idle().await;
}

#[tokio::test]
async fn a_deadline_ends_the_stream_and_the_work() {
    let server = Server::start("");
    let mut request = Request::new(long_run());
    request.set_timeout(Duration::from_secs(1));
    let stream = server.client().await.estimate(request).await.unwrap().into_inner();
    assert_refusal(&all(stream).await.unwrap_err(), Code::DeadlineExceeded, "DEADLINE_EXCEEDED", "deadline");
    server.assert_falls_idle().await;
}

#[tokio::test]
async fn stopping_the_server_ends_calls_and_health() {
    let mut server = Server::start("");
    let mut health = HealthClient::new(server.endpoint().connect().await.unwrap());
    let service = "ninefold.v1.EngineService".to_owned();
    let mut states = health.watch(HealthCheckRequest { service }).await.unwrap().into_inner();
    assert_eq!(states.message().await.unwrap().unwrap().status(), ServingStatus::Serving);
    let stream = open(&mut server.client().await, long_run()).await;

    let terminate = format!("kill -TERM {}", server.process.id());
    assert!(std::process::Command::new("sh").args(["-c", &terminate]).status().unwrap().success());
    assert_eq!(states.message().await.unwrap().unwrap().status(), ServingStatus::NotServing);
    assert_refusal(&all(stream).await.unwrap_err(), Code::Unavailable, "SHUTTING_DOWN", "stopping");
    assert!(server.process.wait().unwrap().success());
}

#[tokio::test]
async fn reflection_lists_the_service() {
    use reflection::server_reflection_request::MessageRequest;
    use reflection::server_reflection_response::MessageResponse;

    let server = Server::start("");
    let channel = server.endpoint().connect().await.unwrap();
    let message_request = Some(MessageRequest::ListServices(String::new()));
    let request =
        tokio_stream::once(reflection::ServerReflectionRequest { host: String::new(), message_request });
    let mut client = reflection::server_reflection_client::ServerReflectionClient::new(channel);
    let reply =
        client.server_reflection_info(request).await.unwrap().into_inner().next().await.unwrap().unwrap();
    let Some(MessageResponse::ListServicesResponse(list)) = reply.message_response else {
        panic!("{reply:?}")
    };
    assert!(list.service.iter().any(|service| service.name == "ninefold.v1.EngineService"));
}
