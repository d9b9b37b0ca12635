//! What a run comes to, for people and as JSON.

use std::collections::BTreeMap;
use std::fmt;

use ninefold_server::proto::EngineLoad;
use serde::Serialize;

use crate::measures::Measures;
use crate::options::{Scenario, Thresholds};

pub(crate) const PERCENTILES: [(&str, f64); 5] =
    [("p50", 0.5), ("p90", 0.9), ("p99", 0.99), ("p99.9", 0.999), ("max", 1.0)];

#[derive(Default, Serialize)]
pub(crate) struct Summary {
    /// Right answers.
    count: u64,
    per_second: f64,
    latency_ms: BTreeMap<&'static str, f64>,
    errors: BTreeMap<&'static str, u64>,
    wrong: u64,
}

#[derive(Clone, Copy, Serialize)]
pub(crate) struct Usage {
    pub(crate) memory_mib: f64,
    threads: u32,
    descriptors: u32,
    jobs: u32,
    watchers: u32,
}

/// The time since the sample before it.
#[derive(Serialize)]
pub(crate) struct Sample {
    pub(crate) seconds: f64,
    pub(crate) per_second: BTreeMap<&'static str, f64>,
    pub(crate) p99_ms: BTreeMap<&'static str, f64>,
    /// None if the engine did not say in time.
    pub(crate) engine: Option<Usage>,
}

#[derive(Serialize)]
pub(crate) struct Report {
    seconds: f64,
    pub(crate) measures: BTreeMap<&'static str, Summary>,
    skipped_revisions: u64,
    peak_memory_mib: f64,
    engine_at_end: Option<Usage>,
    pub(crate) timeline: Vec<Sample>,
    pub(crate) missed: Vec<String>,
    #[serde(skip)]
    scenarios: Vec<&'static str>,
}

impl Sample {
    pub(crate) fn new(measures: &Measures, seconds: f64, before: Option<&Self>) -> Self {
        let mut sample = Self { seconds, per_second: BTreeMap::new(), p99_ms: BTreeMap::new(), engine: None };
        for (name, measure) in measures.by_name.lock().iter_mut().filter(|_| before.is_some()) {
            sample
                .per_second
                .insert(name, measure.recent.len() as f64 / (seconds - before.map_or(0.0, |it| it.seconds)));
            sample.p99_ms.extend(
                (!measure.recent.is_empty())
                    .then(|| (*name, measure.recent.value_at_quantile(0.99) as f64 / 1e3)),
            );
            measure.recent.reset();
        }
        sample
    }

    pub(crate) fn with(self, load: Option<EngineLoad>) -> Self {
        let usage = |EngineLoad { resident_bytes, threads, descriptors, jobs, watchers, .. }| Usage {
            memory_mib: resident_bytes as f64 / f64::from(1 << 20),
            threads,
            descriptors,
            jobs,
            watchers,
        };
        Self { engine: load.map(usage), ..self }
    }
}

impl Report {
    pub(crate) fn new(
        measures: &Measures,
        scenarios: &[Scenario],
        seconds: f64,
        timeline: Vec<Sample>,
        last: Sample,
    ) -> Self {
        let scenarios: Vec<_> = scenarios.iter().map(|it| it.measure()).collect();
        let mut summaries: BTreeMap<_, _> =
            scenarios.iter().map(|name| (*name, Summary::default())).collect();
        for (name, it) in measures.by_name.lock().iter() {
            let count = it.latencies.len();
            let latencies = PERCENTILES
                .iter()
                .filter(|_| count > 0)
                .map(|(name, share)| (*name, it.latencies.value_at_quantile(*share) as f64 / 1e3));
            let summary = Summary {
                count,
                per_second: count as f64 / seconds,
                latency_ms: latencies.collect(),
                errors: it.errors.clone(),
                wrong: it.wrong,
            };
            summaries.insert(name, summary);
        }
        Self {
            seconds,
            measures: summaries,
            skipped_revisions: *measures.skipped_revisions.lock(),
            peak_memory_mib: timeline
                .iter()
                .chain([&last])
                .filter_map(|it| Some(it.engine?.memory_mib))
                .fold(0.0, f64::max),
            engine_at_end: last.engine,
            timeline,
            missed: measures
                .first_wrong
                .lock()
                .iter()
                .map(|cause| format!("a wrong answer, in {cause}"))
                .collect(),
            scenarios,
        }
    }

    pub(crate) fn judge(&mut self, thresholds: &Thresholds) {
        let mut judge = |what: String, value: f64, limit: Option<f64>, is_floor: bool| {
            if let Some(limit) = limit.filter(|&it| if is_floor { value < it } else { value > it }) {
                self.missed.push(format!("{what} is {value:.4}, against a limit of {limit}"));
            }
        };
        for (name, it) in &self.measures {
            let (errors, is_scenario) = (it.errors.values().sum::<u64>(), self.scenarios.contains(name));
            judge(
                format!("the p99 of {name}, in ms,"),
                *it.latency_ms.get("p99").unwrap_or(&0.0),
                thresholds.max_p99_ms,
                false,
            );
            judge(
                format!("the rate of {name}"),
                it.per_second,
                thresholds.min_rate.filter(|_| is_scenario),
                true,
            );
            judge(
                format!("the error share of {name}"),
                errors as f64 / (errors + it.count).max(1) as f64,
                Some(thresholds.max_error_share),
                false,
            );
        }
        judge("the engine's memory, in MiB,".into(), self.peak_memory_mib, thresholds.max_memory_mib, false);
        if thresholds.max_memory_mib.is_some() && self.peak_memory_mib == 0.0 {
            self.missed.push("the engine did not report its memory".into());
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let titles: String = PERCENTILES.iter().map(|it| format!("{:>10}", it.0)).collect();
        writeln!(
            out,
            "{:<24}{:>10}{:>10}{titles}  errors",
            format!("{:.1} s; latency in ms", self.seconds),
            "count",
            "a second"
        )?;
        for (name, it) in &self.measures {
            let latencies: String = PERCENTILES
                .iter()
                .map(|key| it.latency_ms.get(key.0).map_or(" ".repeat(10), |ms| format!("{ms:>10.2}")))
                .collect();
            let errors = it
                .errors
                .iter()
                .chain([(&"WRONG", &it.wrong)])
                .filter(|it| *it.1 > 0)
                .map(|(code, count)| format!("  {count} {code}"));
            writeln!(
                out,
                "{name:<24}{:>10}{:>10.1}{latencies}{}",
                it.count,
                it.per_second,
                errors.collect::<String>()
            )?;
        }
        writeln!(out, "\nrevisions that watchers skipped: {}", self.skipped_revisions)?;
        for (when, usage) in [
            ("at the start", self.timeline.first().and_then(|it| it.engine)),
            ("at the end", self.engine_at_end),
        ] {
            let facts = usage.map(|it| {
                format!("{:.1} MiB, {} threads, {} descriptors", it.memory_mib, it.threads, it.descriptors)
            });
            writeln!(out, "the engine {when}: {}", facts.as_deref().unwrap_or("no answer"))?;
        }
        write!(out, "its peak: {:.1} MiB", self.peak_memory_mib)?;
        self.missed.iter().try_for_each(|cause| write!(out, "\nMISSED: {cause}"))
    }
}
