//! Live states, on an engine in this process or behind a client.

use ninefold_server::proto::change::State;
use ninefold_server::proto::engine_service_server::EngineService;
use ninefold_server::proto::live_service_server::LiveService;
use ninefold_server::proto::*;
use ninefold_server::{Config, Engine, Limits, VectorPath};
use tokio_stream::{Stream, StreamExt};
use tonic::{Request, Status};

use super::engine::{ENGINE, unary, wait};

pub(crate) fn change(component: &str, state: &str) -> Change {
    Change { component: component.into(), state: Some(State::of_word(state)), ..Change::default() }
}

/// As on the command line.
pub(crate) fn changes(text: &str) -> Vec<Change> {
    text.split_whitespace()
        .map(|it| it.rsplit_once('=').unwrap())
        .map(|(name, state)| change(name, state))
        .collect()
}

pub(crate) fn batch(name: &str, text: &str) -> ApplyChangesRequest {
    ApplyChangesRequest { name: name.into(), changes: changes(text), ..ApplyChangesRequest::default() }
}

pub(crate) fn watching(name: &str) -> WatchRequest {
    WatchRequest { name: name.into(), ..WatchRequest::default() }
}

/// The next that is no heartbeat.
pub(crate) async fn update(
    updates: &mut (impl Stream<Item = Result<WatchResponse, Status>> + Unpin),
) -> Result<WatchResponse, Status> {
    let mut updates = updates.filter(|it| !it.as_ref().is_ok_and(|it| it.cause() == UpdateCause::Heartbeat));
    tokio::time::timeout(std::time::Duration::from_secs(120), updates.next())
        .await
        .expect("no update came")
        .unwrap()
}

/// A model under a name of its own.
pub(crate) struct Plant {
    pub(crate) engine: Engine,
    pub(crate) name: String,
}

pub(crate) struct Updates(pub(crate) <Engine as LiveService>::WatchStream);

impl Updates {
    #[track_caller]
    pub(crate) fn next(&mut self) -> WatchResponse {
        wait(update(&mut self.0)).unwrap()
    }

    /// The next whose values are final.
    pub(crate) fn settled(&mut self) -> WatchResponse {
        std::iter::repeat_with(|| self.next()).find(|it| it.outputs[0].r#final).unwrap()
    }
}

impl Plant {
    pub(crate) fn new(source: &ModelSource) -> Self {
        Self::on(ENGINE.clone(), source)
    }

    pub(crate) fn on(engine: Engine, source: &ModelSource) -> Self {
        let plant = Self { engine, name: format!("plant {}", rand::random::<u64>()) };
        plant.load(source);
        plant
    }

    pub(crate) fn load(&self, source: &ModelSource) {
        let request = LoadModelRequest { source: Some(source.clone()), name: self.name.clone() };
        unary(self.engine.load_model(Request::new(request))).unwrap();
    }

    pub(crate) fn apply(&self, request: ApplyChangesRequest) -> Result<ApplyChangesResponse, Status> {
        unary(
            self.engine
                .apply_changes(Request::new(ApplyChangesRequest { name: self.name.clone(), ..request })),
        )
    }

    #[track_caller]
    pub(crate) fn set(&self, text: &str) -> u64 {
        self.apply(batch("", text)).unwrap().revision
    }

    pub(crate) fn watch_with(&self, request: WatchRequest) -> Result<Updates, Status> {
        unary(self.engine.watch(Request::new(WatchRequest { name: self.name.clone(), ..request })))
            .map(Updates)
    }

    #[track_caller]
    pub(crate) fn watch(&self) -> Updates {
        self.watch_with(WatchRequest::default()).unwrap()
    }

    /// The first output.
    #[track_caller]
    pub(crate) fn now(&self) -> LiveOutput {
        self.watch().settled().outputs.remove(0)
    }
}

impl Drop for Plant {
    fn drop(&mut self) {
        // A test may have deleted it already.
        let _ =
            unary(self.engine.delete_model(Request::new(DeleteModelRequest { model: self.name.clone() })));
    }
}

/// The questions about a state.
impl Plant {
    #[track_caller]
    pub(crate) fn components(&self) -> Vec<ComponentState> {
        let request = GetStateRequest { name: self.name.clone(), ..Default::default() };
        unary(self.engine.get_state(Request::new(request))).unwrap().components
    }

    pub(crate) fn what_if(&self, text: &str) -> Result<WhatIfResponse, Status> {
        let request = WhatIfRequest { name: self.name.clone(), changes: changes(text), ..Default::default() };
        unary(self.engine.what_if(Request::new(request)))
    }

    #[track_caller]
    pub(crate) fn forecast(&self, request: ForecastRequest) -> Vec<OutputForecast> {
        let request = ForecastRequest { name: self.name.clone(), ..request };
        unary(self.engine.forecast(Request::new(request))).unwrap().outputs
    }
}

/// An engine of its own, whose diagrams may have so many nodes.
pub(crate) fn with_nodes(nodes: usize) -> Engine {
    let limits = Limits { nodes, ..Limits::default() };
    Engine::new(Config::new(2.try_into().unwrap(), VectorPath::widest(), limits)).unwrap()
}
