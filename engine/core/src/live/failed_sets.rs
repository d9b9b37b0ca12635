//! The conditioning on each recent set of failed members, and its tape.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::conditioning::Conditioning;
use super::conditions::Overrides;
use super::{Bench, Case, Conditions, Monitor};
use crate::base::Result;
use crate::model::ElementId;
use crate::plan::CompiledModel;

const KEPT_CONDITIONINGS: usize = 4;

impl Monitor {
    pub(super) fn conditioning(
        &self,
        compiled: &CompiledModel,
        failed: &BTreeSet<ElementId>,
    ) -> Result<Arc<Conditioning>> {
        if failed.is_empty() {
            return Ok(self.unconditioned.clone());
        }
        let mut kept = self.conditionings.lock();
        let conditioning =
            match kept.iter().position(|it| it.failed == *failed).and_then(|it| kept.remove(it)) {
                Some(conditioning) => conditioning,
                None => Arc::new(Conditioning::new(self, compiled, failed, |id| self.is_variable(id))?),
            };
        kept.push_front(conditioning.clone());
        kept.truncate(KEPT_CONDITIONINGS);
        Ok(conditioning)
    }

    /// The failed members, if all that keeps these conditions from being read at once is a tape for those.
    pub fn unprepared(
        &self,
        compiled: &CompiledModel,
        conditions: &Conditions,
    ) -> Option<BTreeSet<ElementId>> {
        let lacks_tape = self.plan.tape().is_some() && self.work(compiled, conditions).is_none();
        lacks_tape.then(|| compiled.failed_members(conditions))
    }

    /// Solves the model for members that are `unprepared`. A reading does so too, but is given up with its revision.
    pub fn prepare(&self, bench: Bench<'_>, failed: &BTreeSet<ElementId>) -> Result<()> {
        let conditioning = self.conditioning(bench.compiled, failed)?;
        self.solution(bench, Case { overrides: &Overrides::default(), conditioning: &conditioning }).map(drop)
    }
}
