//! Seeded random models with common-cause groups, and an oracle that sums over every state of their components.

use std::collections::BTreeMap;

use ninefold_server::proto::model_source::Source;
use ninefold_server::proto::{File, ModelSource};
use rand::prelude::*;
use rand_pcg::Pcg64Dxsm;

use super::random::RandomModel;

/// By name, what has been said.
pub(crate) type Said = BTreeMap<String, String>;

pub(crate) struct Cause {
    /// For one that fails a component alone, that component's.
    pub(crate) name: String,
    /// A bit for each component that it fails.
    pub(crate) fails: usize,
    pub(crate) nominal: f64,
}

pub(crate) struct GroupModel {
    logic: RandomModel,
    groups: String,
    pub(crate) causes: Vec<Cause>,
    pub(crate) tables: Vec<Vec<bool>>,
}

/// The key of a group, and the share of a member's probability that one set of each size has.
fn factors(n: usize, rng: &mut Pcg64Dxsm) -> (String, Vec<f64>) {
    let raw: Vec<f64> = (0..n).map(|_| rng.random_range(0.05..0.9)).collect();
    let parts: Vec<f64> = raw.iter().map(|it| it / raw.iter().sum::<f64>()).collect();
    let ways = |others: usize| (0..others).map(|it| (n - 1 - it) as f64 / (it + 1) as f64).product::<f64>();
    let shares = |share: &dyn Fn(usize) -> f64| (0..n).map(share).collect();
    match rng.random_range(0..4) {
        0 => {
            let share = |k| if k == 0 { 1.0 - raw[0] } else { raw[0] * f64::from(k == n - 1) };
            (format!("beta = {}", raw[0]), shares(&share))
        }
        1 => {
            let stop = |k: usize| if k == n - 1 { 1.0 } else { 1.0 - raw[k] };
            (
                format!("mgl = {:?}", &raw[..n - 1]),
                shares(&|k| raw[..k].iter().product::<f64>() * stop(k) / ways(k)),
            )
        }
        2 => {
            let total: f64 = (0..n).map(|k| (k + 1) as f64 * parts[k]).sum();
            (format!("alpha = {parts:?}"), shares(&|k| (k + 1) as f64 * parts[k] / total / ways(k)))
        }
        _ => (format!("phi = {parts:?}"), parts.clone()),
    }
}

impl GroupModel {
    pub(crate) fn new(seed: u64) -> Self {
        let (mut logic, rng) = (RandomModel::new(seed, 6), &mut Pcg64Dxsm::seed_from_u64(seed));
        let (count, mut groups, mut causes) = (logic.unavailabilities.len(), String::new(), Vec::new());
        let mut first = 0;
        while first < count {
            let n = rng.random_range(if first == 0 { 2..=4 } else { 1..=3 }).min(count - first);
            let names =
                |set: usize| (0..count).filter(move |it| set >> it & 1 == 1).map(|it| format!("n{it}"));
            let (q, mut shares) = (*[0.3, 0.02, 1e-9].choose(rng).unwrap(), vec![1.0]);
            logic.unavailabilities[first..first + n].fill(q);
            if n > 1 {
                let (members, key): (Vec<_>, _) = (names(((1 << n) - 1) << first).collect(), factors(n, rng));
                groups += &format!("common_cause.g{first} = {{ members = {members:?}, {} }}\n", key.0);
                shares = key.1;
            }
            for fails in (1..1usize << n).map(|set| set << first) {
                let (size, members) =
                    (fails.count_ones() as usize, names(fails).collect::<Vec<_>>().join(","));
                let name = if size == 1 { members } else { format!("g{first}[{members}]") };
                causes.extend((shares[size - 1] > 0.0).then(|| Cause {
                    name,
                    fails,
                    nominal: q * shares[size - 1],
                }));
            }
            first += n;
        }
        Self { tables: logic.truth_tables(), logic, groups, causes }
    }

    pub(crate) fn source(&self) -> ModelSource {
        let mut source = self.logic.source();
        let Some(Source::Files(files)) = &mut source.source else { panic!("it is made of files") };
        files.files.push(File {
            name: "groups.toml".into(),
            content: self.groups.clone().into(),
            ..File::default()
        });
        source
    }

    /// By cause, before the evidence, and a bit for each failed component.
    pub(crate) fn priors(&self, said: &Said) -> (Vec<f64>, usize) {
        let those = |word: &str| -> usize {
            self.causes
                .iter()
                .filter(|it| said.get(&it.name).is_some_and(|it| it == word))
                .map(|it| it.fails)
                .sum()
        };
        let (up, failed) = (those("up"), those("failed"));
        let prior = |cause: &Cause| match said.get(&cause.name).map(String::as_str) {
            Some("down") => 1.0,
            Some(word) if word.parse::<f64>().is_ok() => word.parse().unwrap(),
            _ if cause.fails & up != 0 => 0.0,
            _ => cause.nominal,
        };
        (self.causes.iter().map(prior).collect(), failed)
    }

    /// The probability of each state of the components, given the evidence.
    pub(crate) fn distribution(&self, said: &Said) -> Vec<f64> {
        let ((priors, failed), mut states) = (self.priors(said), vec![0.0; self.tables[0].len()]);
        states[0] = 1.0;
        for (cause, p) in self.causes.iter().zip(priors) {
            let mut next: Vec<f64> = states.iter().map(|it| it * (1.0 - p)).collect();
            states.iter().enumerate().for_each(|(state, mass)| next[state | cause.fails] += mass * p);
            states = next;
        }
        states.iter_mut().enumerate().filter(|it| it.0 & failed != failed).for_each(|it| *it.1 = 0.0);
        let evidence: f64 = states.iter().sum();
        states.iter().map(|it| it / evidence).collect()
    }

    pub(crate) fn chance(&self, said: &Said, event: impl Fn(usize) -> bool) -> f64 {
        self.distribution(said).into_iter().enumerate().filter(|it| event(it.0)).map(|it| it.1).sum()
    }
}
