//! Sends the load, closed-loop or open-loop, and samples the engine meanwhile.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use ninefold_server::client::{Dialler, Link};
use ninefold_server::proto::engine_service_client::EngineServiceClient;
use ninefold_server::proto::{GetEngineRequest, UpdateCause, WatchResponse};
use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tonic::Streaming;

use crate::measures::{Measures, Miss};
use crate::options::{Options, Scenario};
use crate::report::{Report, Sample};
use crate::workload::Workload;
use crate::{Outcome, rude};

/// In an open loop, a call that is due while this many are unanswered is not sent, and counts as an error.
const MAX_IN_FLIGHT: usize = 20_000;
const WATCH: &str = "change to watcher";

struct Run {
    options: Options,
    workload: Arc<Workload>,
    links: Vec<Link>,
    measures: Measures,
    started: Instant,
    end: Instant,
}

async fn links(dialler: &Dialler, count: u32) -> Outcome<Vec<Link>> {
    let mut links = Vec::new();
    for _ in 0..count {
        links.push(dialler.connect().await?);
    }
    Ok(links)
}

pub(crate) async fn run(options: &Options, dialler: &Dialler) -> Outcome<Report> {
    let (own, is_live) = (dialler.connect().await?, options.scenarios().contains(&Scenario::Live));
    let mut workload = Workload::new(options, own.clone()).await?;
    let calibrated = workload.calibrate(own.clone(), is_live).await.map_err(|it| it.message().to_owned());
    let workload = Arc::new(workload);
    let report = tokio::select! {
        report = async { calibrated?; measure(options, dialler, workload.clone(), own.clone()).await } => report,
        _ = tokio::signal::ctrl_c() => Err("interrupted".into()),
    };
    workload.clean_up(own).await;
    report
}

async fn measure(
    options: &Options,
    dialler: &Dialler,
    workload: Arc<Workload>,
    own: Link,
) -> Outcome<Report> {
    let (scenarios, mut streams) = (options.scenarios(), Vec::new());
    let watchers = if scenarios.contains(&Scenario::Live) { options.watchers } else { 0 };
    for link in
        links(dialler, options.connections.min(watchers)).await?.into_iter().cycle().take(watchers as usize)
    {
        streams.push(workload.watch(link).await.map_err(|it| it.message().to_owned())?);
    }
    let (links, started) = (links(dialler, options.connections).await?, Instant::now());
    let end = started + Duration::from_secs_f64(options.seconds);
    let run = Arc::new(Run {
        options: options.clone(),
        workload,
        links,
        measures: Measures::default(),
        started,
        end,
    });
    let (mut senders, mut others) = (JoinSet::new(), JoinSet::new());
    streams.into_iter().for_each(|updates| _ = others.spawn(run.clone().watch(updates)));
    if let Some(rate) = options.rude_rate {
        others.spawn(run.clone().misbehave(dialler.clone(), rate));
    }
    for scenario in scenarios.iter().copied() {
        match options.change_rate.filter(|_| scenario == Scenario::Live).or(options.rate) {
            Some(rate) => drop(senders.spawn(run.clone().open_loop(scenario, rate))),
            None => {
                let numbers = Arc::new(AtomicU64::new(0));
                (0..options.concurrency)
                    .for_each(|_| _ = senders.spawn(run.clone().closed_loop(scenario, numbers.clone())));
            }
        }
    }
    let (mut timeline, mut all_sent) = (Vec::new(), std::pin::pin!(senders.join_all()));
    let mut ticks = tokio::time::interval(Duration::from_secs_f64((options.seconds / 100.0).max(0.5)));
    loop {
        tokio::select! {
            _ = &mut all_sent => break,
            _ = ticks.tick() => timeline.push(run.sample(own.clone(), timeline.last()).await),
        }
    }
    let seconds = started.elapsed().as_secs_f64();
    // The last updates are still on their way.
    tokio::time::sleep(Duration::from_millis(200)).await;
    let last = run.sample(own, None).await;
    Ok(Report::new(&run.measures, &scenarios, seconds, timeline, last))
}

impl Run {
    async fn call(&self, scenario: Scenario, number: u64, due: Instant) {
        let link = self.links[number as usize % self.links.len()].clone();
        self.workload.call(scenario, link, number, due, &self.measures).await;
    }

    async fn closed_loop(self: Arc<Self>, scenario: Scenario, numbers: Arc<AtomicU64>) {
        loop {
            let (number, now) = (numbers.fetch_add(1, Ordering::Relaxed), Instant::now());
            if number >= self.options.max_calls || now >= self.end {
                return;
            }
            self.call(scenario, number, now).await;
        }
    }

    /// Each number with the time at which it is due. A thread keeps the time, since tokio's timers are up to a
    /// millisecond late.
    fn schedule(&self, rate: f64) -> mpsc::Receiver<(u64, Instant)> {
        let ((sender, receiver), started, end) = (mpsc::channel(1024), self.started, self.end);
        let times = (0..self.options.max_calls)
            .map(move |it| (it, started + Duration::from_secs_f64(it as f64 / rate)));
        std::thread::spawn(move || {
            times.take_while(|it| it.1 < end).try_for_each(|(number, due)| {
                std::thread::sleep(due.saturating_duration_since(Instant::now()));
                sender.blocking_send((number, due))
            })
        });
        receiver
    }

    async fn open_loop(self: Arc<Self>, scenario: Scenario, rate: f64) {
        let (mut schedule, mut calls) = (self.schedule(rate), JoinSet::new());
        while let Some((number, due)) = schedule.recv().await {
            while calls.try_join_next().is_some() {}
            if calls.len() < MAX_IN_FLIGHT && Instant::now() < self.end + Duration::from_secs(1) {
                let run = self.clone();
                calls.spawn(async move { run.call(scenario, number, due).await });
            } else {
                self.measures.record(scenario.measure(), Err(Miss::Status("NOT_SENT")));
            }
        }
        calls.join_all().await;
    }

    async fn misbehave(self: Arc<Self>, dialler: Dialler, rate: f64) {
        let (mut schedule, mut visits) = (self.schedule(rate), JoinSet::new());
        while let Some((number, _)) = schedule.recv().await {
            while visits.try_join_next().is_some() {}
            visits.spawn(rude::visit(self.workload.clone(), dialler.clone(), number));
        }
    }

    async fn watch(self: Arc<Self>, mut updates: Streaming<WatchResponse>) {
        let mut last = None;
        let end = loop {
            let update = match updates.message().await {
                Ok(Some(update)) => update,
                Ok(None) => break Miss::Wrong("a watch ended with no error".into()),
                Err(status) => break status.into(),
            };
            if last.is_some_and(|last| {
                update.revision != last && update.revision != last + 1 + update.skipped_revisions
            }) {
                break Miss::Wrong(format!(
                    "revision {} came after {last:?}, with no word of a gap",
                    update.revision
                ));
            }
            last = Some(update.revision);
            *self.measures.skipped_revisions.lock() += update.skipped_revisions;
            if update.cause() == UpdateCause::Change {
                self.measures.record(WATCH, self.workload.age(&update));
            }
        };
        self.measures.record(WATCH, Err(end));
    }

    async fn sample(&self, link: Link, before: Option<&Sample>) -> Sample {
        let sample = Sample::new(&self.measures, self.started.elapsed().as_secs_f64(), before);
        let mut client = EngineServiceClient::new(link);
        let reply =
            tokio::time::timeout(Duration::from_secs(2), client.get_engine(GetEngineRequest {})).await;
        sample.with(reply.ok().and_then(|it| it.ok()?.into_inner().load))
    }
}
