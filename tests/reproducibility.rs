//! A seed fixes the answer.

use ninefold_server::VectorPath;
use ninefold_server::proto::{Estimate, EstimateRequest, Stopping};
use tokio::runtime::Runtime;

use crate::support::engine::{engine, estimate, estimates, try_on};
use crate::support::models::{example, request};
use crate::support::process::Server;
use crate::support::random::RandomModel;

fn requests() -> Vec<EstimateRequest> {
    let random = (0..20).map(|seed| RandomModel::new(seed, 14).source());
    let models = random.chain(["bridge", "cooling-plant"].map(example));
    let stopping = Some(Stopping { trials: Some(20_000_000), relative_error: Some(0.02), max_seconds: None });
    let both = |model| ["direct", "dagger"].map(|it| EstimateRequest { stopping, ..request(&model, it, 0) });
    // These take each output on its own, and refuse logic that negates.
    let stopping = Some(Stopping { trials: Some(20_000), relative_error: Some(0.02), max_seconds: None });
    let rare = |seed: u64| {
        let methods = ["sample", "envelope", "bound", "coverage", "destruction", "less-information"];
        let model = RandomModel::new(seed, 10).source();
        methods.map(|it| EstimateRequest { stopping, ..request(&model, it, 0) })
    };
    models.flat_map(both).chain([2, 4, 6, 8].into_iter().flat_map(rare)).collect()
}

fn untimed(estimates: Vec<Estimate>) -> Vec<Estimate> {
    estimates.into_iter().map(|it| Estimate { elapsed_seconds: 0.0, trials_per_second: 0.0, ..it }).collect()
}

#[test]
fn threads_and_vector_paths_change_nothing() {
    let engines: Vec<_> =
        VectorPath::available().into_iter().flat_map(|path| [1, 2, 5].map(|it| engine(it, path))).collect();
    for request in requests() {
        let expected = untimed(estimates(request.clone()));
        for engine in &engines {
            assert_eq!(untimed(try_on(engine, request.clone()).unwrap()), expected);
        }
    }
}

#[test]
fn grpc_changes_nothing() {
    let (server, runtime) = (Server::start(""), Runtime::new().unwrap());
    let mut client = runtime.block_on(server.client());
    for request in requests() {
        let remote = runtime.block_on(async {
            let updates = client.estimate(request.clone()).await.unwrap().into_inner();
            tokio_stream::StreamExt::fold(updates, Vec::new(), |_, update| update.unwrap().estimates).await
        });
        assert_eq!(untimed(remote), untimed(estimates(request)));
    }
}

#[test]
fn a_drawn_seed_is_reported_and_repeats_the_run() {
    let run = |seed| estimate(EstimateRequest { seed, ..request(&example("bridge"), "direct", 1_000_000) });
    let (first, second) = (run(None), run(None));
    assert_ne!(first.seed, second.seed);
    assert_eq!(run(Some(first.seed)).unavailability, first.unavailability);
    assert_ne!(run(Some(1)).unavailability, run(Some(2)).unavailability);
}
