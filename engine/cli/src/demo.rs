//! A plant with simulated events, for `serve --demo`.

use std::collections::VecDeque;
use std::time::Duration;

use ninefold_server::proto::engine_service_server::EngineService;
use ninefold_server::proto::live_service_server::LiveService;
use ninefold_server::proto::*;
use ninefold_server::{Caller, Engine};
use rand::prelude::*;
use tonic::Request;

use crate::failure::Result;

const NAME: &str = "demo";
const PLANT: &str = include_str!("../../../examples/cooling-plant.toml");
const PANELS: &str = r#"outputs = ["no_cooling", "no_power", "heat_rejection"]"#;
const VICTIMS: [&str; 9] =
    ["pump_c", "diesel", "sensor_1", "tower_2", "pump_a", "tie_valve", "chiller_1", "sensor_2", "grid"];
const PERIOD: Duration = Duration::from_secs(6);
const MAX_DOWN: usize = 2;

pub(crate) async fn start(engine: Engine) -> Result<()> {
    let file = |(name, text): (&str, &'static str)| File {
        name: name.into(),
        content: text.into(),
        ..File::default()
    };
    let files = Files {
        files: [("cooling-plant.toml", PLANT), ("panels.toml", PANELS)].map(file).into(),
        ..Files::default()
    };
    let source = Some(ModelSource { source: Some(model_source::Source::Files(files)) });
    engine.load_model(Request::new(LoadModelRequest { source, name: NAME.into() })).await?;
    tokio::spawn(simulate(engine));
    Ok(())
}

/// Takes components out in turn, and returns the one that has been out longest.
async fn simulate(engine: Engine) {
    let (mut rng, mut down, mut victims) =
        (StdRng::seed_from_u64(9), VecDeque::new(), VICTIMS.into_iter().cycle());
    loop {
        let is_repair = down.len() == MAX_DOWN || (!down.is_empty() && rng.random_bool(0.4));
        let next =
            if is_repair { down.pop_front() } else { victims.next().inspect(|it| down.push_back(*it)) };
        let condition = if is_repair { Condition::Nominal } else { Condition::Down };
        let changes = next.map(|it| Change::new(it, condition)).into_iter().collect();
        let mut request = Request::new(ApplyChangesRequest {
            name: NAME.into(),
            changes,
            note: "simulated".into(),
            ..Default::default()
        });
        request.extensions_mut().insert(Caller { name: "simulation".into(), may_write: true });
        if let Err(status) = engine.apply_changes(request).await {
            return tracing::info!(cause = status.message(), "the simulation has ended");
        }
        tokio::time::sleep(PERIOD).await;
    }
}
