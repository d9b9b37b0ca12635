//! A wrong request gets its status and its cause, and the server goes on serving.

use ninefold_server::proto::*;
use tonic::Code;

use crate::support::engine::assert_refusal;
use crate::support::models::{example, files, loaded, message, request, toml};
use crate::support::process::Server;

fn model(law: Option<component::Law>, logic: fault::Logic) -> ModelSource {
    message(Model {
        components: vec![Component { name: "pump".into(), law, ..Component::default() }],
        faults: vec![Fault { name: "top".into(), logic: Some(logic), ..Fault::default() }],
        ..Model::default()
    })
}

fn wrong_models() -> Vec<(ModelSource, &'static str)> {
    let any = |name: &str| fault::Logic::AnyFailed(Names { names: vec![name.into()] });
    let fixed = |q| Some(component::Law::Unavailability(q));
    let rate = |failure_rate| Some(component::Law::Exponential(Exponential { failure_rate }));
    let two_of_one = fault::Logic::AtLeastFailed(Threshold { count: 2, names: vec!["pump".into()] });
    vec![
        (model(fixed(0.1), any("top")), "cycle: `top` → `top`"),
        (model(fixed(0.1), any("pmup")), "`pmup` is not defined; did you mean `pump`?"),
        (model(fixed(f64::NAN), any("pump")), "between 0 and 1, not NaN"),
        (model(fixed(1.5), any("pump")), "between 0 and 1, not 1.5"),
        (model(fixed(-0.1), any("pump")), "between 0 and 1, not -0.1"),
        (model(None, any("pump")), "no law"),
        (model(rate(None), any("pump")), "`failure_rate` is not set"),
        (model(rate(Some(f64::INFINITY)), any("pump")), "finite"),
        (model(rate(Some(1e-3)), any("pump")), "mission time"),
        (model(fixed(0.1), two_of_one), "k cannot be above n"),
        (message(Model::default()), "no gate"),
        (toml(&"[".repeat(100_000)), "model.toml:1"),
        (files(&[("model.json", "{\"a\":".repeat(100_000).as_bytes())]), "model.json:1"),
    ]
}

fn wrong_fields() -> Vec<(EstimateRequest, &'static str)> {
    let changed = |change: fn(&mut EstimateRequest)| {
        let mut request = request(&example("fire-detector"), "direct", 1);
        change(&mut request);
        request
    };
    vec![
        (changed(|it| it.model = None), "no model"),
        (changed(|it| it.outputs = vec!["alram".into()]), "did you mean `alarm`?"),
        (changed(|it| it.method = "dager".into()), "did you mean `dagger`?"),
        (changed(|it| it.executor = "gpu".into()), "`gpu`"),
        (changed(|it| it.time_hours = Some(f64::NAN)), "not NaN"),
        (changed(|it| it.time_hours = Some(-1.0)), "not -1"),
        (changed(|it| it.confidence = Some(95.0)), "0.95 is 95%"),
        (changed(|it| it.update_seconds = Some(0.0)), "between updates"),
        (changed(|it| it.stopping.as_mut().unwrap().trials = Some(0)), "trials"),
        (changed(|it| it.stopping.as_mut().unwrap().relative_error = Some(f64::NAN)), "relative error"),
        (changed(|it| it.stopping.as_mut().unwrap().max_seconds = Some(-1.0)), "time limit"),
    ]
}

#[tokio::test]
async fn each_gets_its_status_and_the_server_keeps_serving() {
    let server = Server::start("--max-request-mib 1");
    let mut client = server.client().await;
    let sound = request(&example("bridge"), "direct", 1);
    let mut refused = async |request, code, reason, cause| {
        assert_refusal(&client.estimate(request).await.expect_err(cause), code, reason, cause);
        let mut updates = client.estimate(sound.clone()).await.unwrap().into_inner();
        assert!(updates.message().await.unwrap().unwrap().estimates[0].r#final);
    };
    for (model, cause) in wrong_models() {
        refused(request(&model, "direct", 1), Code::InvalidArgument, "INVALID_MODEL", cause).await;
    }
    for (request, cause) in wrong_fields() {
        refused(request, Code::InvalidArgument, "INVALID_REQUEST", cause).await;
    }
    let unknown = EstimateRequest { model: loaded("plant"), ..sound.clone() };
    refused(unknown, Code::NotFound, "MODEL_NOT_FOUND", "`plant`").await;
    let cuda = EstimateRequest { executor: "cuda".into(), ..sound.clone() };
    refused(cuda, Code::FailedPrecondition, "INAPPLICABLE", "CUDA").await;
    let oversized = request(&toml(&" ".repeat(2 << 20)), "direct", 1);
    refused(oversized, Code::ResourceExhausted, "OVER_BUDGET", "limit of 1 MiB").await;
    let crowded = EstimateRequest { outputs: vec!["bridge".into(); 5001], ..sound.clone() };
    refused(crowded, Code::ResourceExhausted, "OVER_BUDGET", "at most 5000").await;
}
