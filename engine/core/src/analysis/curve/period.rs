//! An output over a curve's period, in stages within which its logic stays the same.
//!
//! The logic changes only where a capacity degrades, each time that some level falls short of a demand.

use std::sync::Arc;

use crate::analysis::time::{self, Timeline, interior};
use crate::base::{Cancel, Probability, Result};
use crate::model::ElementId;
use crate::plan::{CompiledModel, Structure};

/// The gates and arguments that the search for the stages may compile, and what each compilation counts besides.
const MAX_SIZE: usize = 10_000_000;
const SIZE_PER_COMPILATION: usize = 200;
/// The share of the period to which the end of a stage is found.
const RESOLUTION: f64 = 1e-13;

pub(super) struct Period<'a> {
    compiled: &'a CompiledModel,
    output: ElementId,
    range: [f64; 2],
    /// Each with its start. None at all if they could not be found.
    pub(super) stages: Vec<(f64, Arc<Structure>)>,
    cancel: &'a Cancel,
}

pub(super) fn structure_at(
    compiled: &CompiledModel,
    output: ElementId,
    hours: f64,
    cancel: &Cancel,
) -> Result<Arc<Structure>> {
    compiled.structure(&[output], Some(hours), |id| Ok(compiled.law(id).as_certain()), cancel)
}

impl<'a> Period<'a> {
    pub(super) fn new(
        compiled: &'a CompiledModel,
        output: ElementId,
        range @ [from, to]: [f64; 2],
        cancel: &'a Cancel,
    ) -> Result<Self> {
        let at = |hours| Ok::<_, crate::base::Error>((hours, structure_at(compiled, output, hours, cancel)?));
        let (mut known, mut later, mut size) = (at(from)?, vec![at(to)?], 0);
        let mut stages = vec![known.clone()];
        // Performance only falls, so logic that is the same at two times is the same between them.
        while let Some(next) = later.pop() {
            let (old, new) = (&known.1, &next.1);
            if Arc::ptr_eq(old, new) || (old.components == new.components && old.circuit == new.circuit) {
                known = next;
            } else if next.0 - known.0 <= RESOLUTION * to {
                stages.extend((next.0 < to).then(|| next.clone()));
                known = next;
            } else if size > MAX_SIZE {
                stages.clear();
                break;
            } else {
                size += SIZE_PER_COMPILATION + compiled.size() + new.circuit.size();
                let middle = at(known.0.midpoint(next.0))?;
                later.extend([next, middle]);
            }
        }
        Ok(Self { compiled, output, range, stages, cancel })
    }
}

impl Timeline for Period<'_> {
    fn stages(&self) -> Vec<f64> {
        time::edges(self.stages.iter().map(|it| it.0).chain(self.range))
    }

    fn instants(&self, max: usize) -> Result<Vec<f64>> {
        let outputs = [self.output];
        let laws = self.compiled.components(&outputs).map(|id| (self.compiled.law(id), 0.0));
        time::instants(laws, self.range, max, self.cancel)
    }

    fn structure(&mut self, [from, to]: [f64; 2]) -> Result<Option<Arc<Structure>>> {
        match self.stages.iter().rfind(|it| it.0 <= from) {
            None if from == to => structure_at(self.compiled, self.output, from, self.cancel).map(Some),
            stage => Ok(stage.map(|it| it.1.clone())),
        }
    }

    fn probabilities(&mut self, structure: &Structure, hours: f64) -> Result<Vec<Probability>> {
        structure.components.iter().map(|&id| self.compiled.probability(id, Some(hours))).collect()
    }

    fn extremes(&mut self, structure: &Structure, range: [f64; 2]) -> Result<Vec<[Probability; 2]>> {
        let [from, to] = interior(range);
        Ok(structure.components.iter().map(|&id| self.compiled.law(id).extremes(from, to)).collect())
    }
}
