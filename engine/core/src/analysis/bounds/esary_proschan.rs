//! Esary and Proschan's bounds, which take the cuts, or the paths, as independent.

use super::{Bounder, Direction, Rule};
use crate::base::{Meter, Metered};
use crate::plan::{Plan, SetKind};
use crate::sets::{Family, Limits, Member};

impl Bounder<'_> {
    pub(super) fn esary_proschan(&mut self, cuts: &Family, meter: &mut Meter) -> Metered<()> {
        let no_cut = self.log_of_none(cuts, meter)?;
        self.add(Rule::EsaryProschanCuts, Direction::Upper, -libm::expm1(no_cut));
        let paths = Plan::all_sets(&self.problem.structure, SetKind::Paths, None, &self.budget)?.family;
        let no_path = self.log_of_none(&paths, meter)?;
        self.add(Rule::EsaryProschanPaths, Direction::Lower, libm::exp(no_path));
        Ok(())
    }

    /// Σ ln(1 − p) over the sets. Those above one half are listed, and few can be before the product vanishes.
    /// The others are in the series −Σ_k Σ p^k / k, whose inner sums need no list.
    fn log_of_none(&self, family: &Family, meter: &mut Meter) -> Metered<f64> {
        const VANISHED: f64 = -746.0;
        let mut walk = self.walk(family, Limits { order: None, probability: Some(0.5) }, false)?;
        let (mut log, mut listed) = (0.0, Vec::new());
        while log > VANISHED
            && let Some((members, probability)) = walk.next(family, meter)?
        {
            let of_member = |it: &Member| libm::log1p(-it.probability(&self.problem.probabilities).working);
            log += libm::log(-libm::expm1(members.iter().map(of_member).sum()));
            listed.push(probability);
        }
        log -= walk.dropped;
        for power in 2..=56 {
            if log <= VANISHED || walk.dropped == 0.0 {
                break;
            }
            meter.heed()?;
            let all = family.sum(|member| self.weight(member).powi(power))?;
            let term = (all - listed.iter().map(|it| it.powi(power)).sum::<f64>()) / f64::from(power);
            if term <= -log * f64::EPSILON {
                break;
            }
            log -= term;
        }
        Ok(log)
    }
}
