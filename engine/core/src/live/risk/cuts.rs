//! The leading cut sets of a total: each an initiator, and failures that then end in the total when all else works.

use std::collections::BTreeSet;

use super::RiskMonitor;
use crate::analysis::{MinimalSets, SetQuestion, Truncation};
use crate::base::{Error, Result};
use crate::live::{Bench, Conditions};
use crate::model::ElementId;

const MAX_CUTS: u64 = 100_000;

#[derive(Clone, Copy, Debug)]
pub struct CutQuestion {
    /// Its least probability is of the failures alone.
    pub truncation: Truncation,
    pub limit: u64,
}

#[derive(Clone, Debug)]
pub struct Cut {
    pub initiator: ElementId,
    pub failed: Vec<ElementId>,
    pub probability: f64,
    /// Per year.
    pub frequency: f64,
}

impl RiskMonitor {
    /// In the nominal configuration, from the most frequent, and whether no other can be more frequent than the last.
    pub fn cuts(&self, bench: Bench<'_>, total: usize, question: CutQuestion) -> Result<(Vec<Cut>, bool)> {
        if !(1..=MAX_CUTS).contains(&question.limit) {
            return Err(Error::Inapplicable(format!(
                "the cut sets of a total are not counted; ask for from 1 to {MAX_CUTS} of the leading ones"
            )));
        }
        let (compiled, limit) = (bench.compiled, question.limit as usize);
        let sets = SetQuestion {
            one_sided: true,
            fold_certain: true,
            truncation: question.truncation,
            hours: self.hours,
            limit: question.limit,
            ..SetQuestion::default()
        };
        let (mut leaders, mut others) = (Vec::<Cut>::new(), 0.0f64);
        for outcomes in compiled.model().totals()[total].outcomes.chunks(8 * bench.pool.threads()) {
            let least = if leaders.len() == limit { leaders[limit - 1].frequency } else { 0.0 };
            let found = bench.pool.map(outcomes, |outcome| {
                let (initiator, mut own) = (outcome.response.initiator, Vec::new());
                let per_year = compiled.frequency(initiator, &Conditions::new());
                if per_year <= least {
                    return Ok((own, 0.0));
                }
                let mut sets = MinimalSets::new(
                    compiled,
                    outcome.gate,
                    sets,
                    bench.pool.budget(bench.nodes, bench.cancel),
                )?;
                while let Some(set) = sets.next(1, usize::MAX)?.pop().filter(|_| own.len() < limit) {
                    let probability = set.probability.unwrap_or(0.0);
                    if probability * per_year <= least {
                        break;
                    }
                    own.push(Cut {
                        initiator,
                        failed: set.failed,
                        probability,
                        frequency: probability * per_year,
                    });
                }
                Ok((own, sets.partial.map_or(0.0, |it| it.others * per_year)))
            })?;
            for (own, unlisted) in found {
                leaders.extend(own);
                others = others.max(unlisted);
            }
            leaders.sort_by(|a, b| b.frequency.total_cmp(&a.frequency));
            let mut seen = BTreeSet::new();
            leaders
                .retain(|it| seen.insert((it.initiator, it.failed.iter().copied().collect::<BTreeSet<_>>())));
            leaders.truncate(limit);
        }
        let is_certain = others <= leaders.get(limit - 1).map_or(0.0, |it| it.frequency);
        Ok((leaders, is_certain))
    }
}
