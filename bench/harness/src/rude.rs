//! Clients that behave badly, each on a connection of its own.

use std::sync::Arc;
use std::time::Duration;

use ninefold_server::client::Dialler;
use ninefold_server::proto::engine_service_client::EngineServiceClient;
use ninefold_server::proto::{EstimateRequest, Stopping};

use crate::Outcome;
use crate::workload::Workload;

const STALL: Duration = Duration::from_secs(30);
/// What a client that vanishes has asked for, so that work which is not cancelled would pile up.
const LONG_SECONDS: f64 = 600.0;

pub(crate) async fn visit(workload: Arc<Workload>, dialler: Dialler, number: u64) {
    let (is_watcher, stalls) = (number.is_multiple_of(2), number % 4 >= 2);
    let (done, ended) = tokio::sync::oneshot::channel();
    let call = async move {
        let link = dialler.connect().await?;
        let stream: Box<dyn Send> = if is_watcher {
            Box::new(workload.watch(link).await?)
        } else {
            let stopping = Some(Stopping {
                max_seconds: Some(if stalls { 0.05 } else { LONG_SECONDS }),
                ..Stopping::default()
            });
            let request =
                EstimateRequest { stopping, update_seconds: Some(0.01), ..workload.question(number) };
            Box::new(EngineServiceClient::new(link).estimate(request).await?)
        };
        tokio::time::sleep(if stalls { STALL } else { Duration::from_millis(50) }).await;
        Outcome::Ok(stream)
    };
    // Dropping its runtime closes the socket with no word of goodbye.
    std::thread::spawn(move || {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        let _ = done.send(runtime.map(|it| it.block_on(call)).is_ok());
    });
    let _ = ended.await;
}
