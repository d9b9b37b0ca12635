//! Whether a capacity falls short of a demand, as two-state logic.
//!
//! From the top down, each capacity learns the thresholds that it is asked about. From the bottom up, each gets a
//! gate for every one of them. A sum is taken one member at a time: it reaches w if, for some level l, its first
//! member reaches l and the rest reach w − l.

use std::collections::BTreeMap;

use super::{CircuitBuilder, Literal};
use crate::base::text::quote;
use crate::base::{Cancel, Error, Result};
use crate::circuit::{Levels, are_one};
use crate::model::{ElementId, Flow, Model, Profile};

/// The most thresholds and levels that one demand may go through.
const MAX_TERMS: usize = 1 << 22;

#[derive(Default)]
struct Part {
    /// Its greatest level.
    most: f64,
    /// All its levels, if it is within a sum.
    levels: Option<Levels>,
    /// The thresholds asked of it and, for a sum, of its members from the second on, the third on, and so on.
    asked: Vec<Vec<f64>>,
    /// For each of its own thresholds, that it falls short.
    short: Vec<Literal>,
}

pub(super) struct Lowering<'a> {
    pub(super) model: &'a Model,
    pub(super) hours: f64,
    pub(super) cancel: &'a Cancel,
    /// By element.
    pub(super) failed: &'a [Literal],
}

fn tidy(thresholds: &mut Vec<f64>, most: f64) {
    thresholds.retain(|&it| it > 0.0 && it <= most);
    thresholds.sort_by(f64::total_cmp);
    thresholds.dedup_by(|next, kept| are_one(*kept, *next));
}

/// From `thresholds`, which were tidied, and their gates.
fn falls_short(thresholds: &[f64], short: &[Literal], most: f64, threshold: f64) -> Literal {
    match thresholds.partition_point(|&it| it <= threshold).checked_sub(1) {
        Some(index) if threshold <= most => short[index],
        _ => Literal::FALSE ^ (threshold > 0.0),
    }
}

impl Part {
    fn falls_short(&self, threshold: f64) -> Literal {
        falls_short(&self.asked[0], &self.short, self.most, threshold)
    }

    /// Its levels below a threshold, and the first that reaches it.
    fn levels_to(&self, threshold: f64) -> impl Iterator<Item = f64> {
        let levels = self.levels.as_ref().map_or(&[][..], |it| &it.0);
        levels.iter().take(levels.partition_point(|it| it.0 < threshold) + 1).map(|it| it.0)
    }
}

impl Lowering<'_> {
    /// `arguments` are the capacity, and the steps of the demand.
    pub(super) fn lower(
        &self,
        builder: &mut CircuitBuilder,
        block: ElementId,
        demand: &Profile,
        arguments: &[ElementId],
    ) -> Result<Literal> {
        let mut left = MAX_TERMS;
        let mut spend = |terms: usize| {
            self.cancel.check()?;
            left = left.checked_sub(terms).ok_or_else(|| {
                Error::OverBudget(format!(
                    "the capacity under {} has too many levels for two-state logic, which takes {MAX_TERMS} terms at most; \
                     round the capacities to fewer digits, or use `ninefold capacity`",
                    quote(self.model.name_of(block))
                ))
            })?;
            Ok(())
        };
        let thresholds: Vec<f64> = demand.levels().iter().map(|it| it.0 * (1.0 - Profile::SLACK)).collect();
        let mut parts = self.parts(arguments[0], &mut spend)?;
        self.ask(&mut parts, arguments[0], &thresholds, &mut spend)?;
        for id in parts.keys().copied().collect::<Vec<_>>() {
            self.cancel.check()?;
            let short = self.gates(builder, &parts, id);
            parts.entry(id).or_default().short = short;
        }
        // From the highest level of demand down: short here, or the demand steps up and is not met there.
        let mut unmet = Literal::FALSE;
        for (index, &threshold) in thresholds.iter().enumerate().rev() {
            let higher =
                arguments.get(index + 1).map(|step| builder.and(vec![self.failed[step.index()], unmet]));
            unmet =
                builder.or(higher.into_iter().chain([parts[&arguments[0]].falls_short(threshold)]).collect());
        }
        Ok(unmet)
    }

    /// The capacities under `root`, with their levels.
    fn parts(
        &self,
        root: ElementId,
        spend: &mut impl FnMut(usize) -> Result<()>,
    ) -> Result<BTreeMap<ElementId, Part>> {
        let (mut waiting, mut order) = (BTreeMap::from([(root, false)]), Vec::new());
        while let Some((id, is_summed)) = waiting.pop_last() {
            let (flow, members) = self.model.flow(id);
            for &member in members.iter().filter(|_| !matches!(flow, Flow::Unit { .. })) {
                *waiting.entry(member).or_default() |= is_summed || *flow == Flow::Sum;
            }
            order.push((id, is_summed));
        }
        let mut parts: BTreeMap<ElementId, Part> = BTreeMap::new();
        for (id, is_summed) in order.into_iter().rev() {
            let (flow, members) = self.model.flow(id);
            let mut part = Part { asked: vec![Vec::new()], ..Part::default() };
            if let Some(levels) = flow.levels(self.hours) {
                part.most = levels[levels.len() - 1];
                part.levels = Some(Levels(levels.into_iter().map(|it| (it, 1.0)).collect()));
            } else {
                part.most =
                    members.iter().map(|it| parts[it].most).reduce(|a, b| flow.join(a, b)).unwrap_or(0.0);
                for levels in members.iter().filter(|_| is_summed).filter_map(|it| parts[it].levels.as_ref())
                {
                    spend(part.levels.as_ref().map_or(0, |all| all.cost(flow, levels)))?;
                    let mut all = part.levels.map_or_else(|| levels.clone(), |all| all.compose(flow, levels));
                    all.0.iter_mut().for_each(|term| term.1 = 1.0);
                    part.levels = Some(all);
                }
            }
            parts.insert(id, part);
        }
        Ok(parts)
    }

    /// For each member of a sum, the most that those after it give.
    fn most_after(parts: &BTreeMap<ElementId, Part>, members: &[ElementId]) -> Vec<f64> {
        let after =
            members.iter().rev().scan(0.0, |all, it| Some(std::mem::replace(all, *all + parts[it].most)));
        after.collect::<Vec<f64>>().into_iter().rev().collect()
    }

    fn ask(
        &self,
        parts: &mut BTreeMap<ElementId, Part>,
        root: ElementId,
        thresholds: &[f64],
        spend: &mut impl FnMut(usize) -> Result<()>,
    ) -> Result<()> {
        parts.entry(root).or_default().asked = vec![thresholds.to_vec()];
        for id in parts.keys().rev().copied().collect::<Vec<_>>() {
            let (flow, members) = self.model.flow(id);
            let mut own = parts.remove(&id).unwrap_or_default();
            tidy(&mut own.asked[0], own.most);
            let after = if *flow == Flow::Sum { Self::most_after(parts, members) } else { Vec::new() };
            for (index, member) in members.iter().enumerate().filter(|_| !matches!(flow, Flow::Unit { .. })) {
                let member = parts.entry(*member).or_default();
                let Some(&most) = after.get(index) else {
                    spend(own.asked[0].len())?;
                    member.asked[0].extend(&own.asked[0]);
                    continue;
                };
                let mut rest = Vec::new();
                for &threshold in &own.asked[index] {
                    spend(member.levels_to(threshold).count())?;
                    rest.extend(member.levels_to(threshold).map(|level| threshold - level));
                }
                let levels: Vec<f64> =
                    member.levels_to(own.asked[index].last().copied().unwrap_or(0.0)).collect();
                member.asked[0].extend(levels);
                tidy(&mut rest, most);
                own.asked.push(rest);
            }
            parts.insert(id, own);
        }
        Ok(())
    }

    fn gates(
        &self,
        builder: &mut CircuitBuilder,
        parts: &BTreeMap<ElementId, Part>,
        id: ElementId,
    ) -> Vec<Literal> {
        let ((flow, members), own) = (self.model.flow(id), &parts[&id]);
        let each = |threshold: f64| members.iter().map(|it| parts[it].falls_short(threshold)).collect();
        match flow {
            Flow::Minimum => own.asked[0].iter().map(|&it| builder.or(each(it))).collect(),
            Flow::Maximum => own.asked[0].iter().map(|&it| builder.and(each(it))).collect(),
            Flow::Unit { .. } => {
                let mut below = vec![Literal::FALSE];
                for step in members {
                    below.push(builder.or(vec![below[below.len() - 1], self.failed[step.index()]]));
                }
                own.asked[0].iter().map(|&it| below[own.levels_to(it).count() - 1]).collect()
            }
            Flow::Sum => {
                let (after, mut rest) = (Self::most_after(parts, members), Vec::new());
                for (index, member) in members.iter().map(|it| &parts[it]).enumerate().rev() {
                    let mut gate = |threshold: f64| {
                        let ways = member.levels_to(threshold).map(|level| {
                            let others =
                                falls_short(&own.asked[index + 1], &rest, after[index], threshold - level);
                            builder.or(vec![member.falls_short(level), others])
                        });
                        let ways = ways.collect();
                        builder.and(ways)
                    };
                    rest = own.asked[index].iter().map(|&threshold| gate(threshold)).collect();
                }
                rest
            }
        }
    }
}
