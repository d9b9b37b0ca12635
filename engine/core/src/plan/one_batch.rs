//! An unbiased estimate from one batch of trials, for probabilities that differ from each batch to the next.
//!
//! A tape and an envelope hold for any probabilities, so each is prepared once.

use std::sync::Arc;

use rand_pcg::Pcg64Dxsm;

use super::Plan;
use crate::base::stats::Scores;
use crate::base::{Budget, Cancel, Error, Halt, Method, Probability, Result};
use crate::circuit::{Circuit, Literal, simplify};
use crate::exact::{Solution, Values};
use crate::executor::cpu::{BATCH, Batch, Nominal};
use crate::plan::Structure;
use crate::sampling::envelope::{KarpLuby, STEP_WORK, StateSampler};
use crate::sampling::scored::{Event, Trials};
use crate::sets::{Envelope, Family};

/// The work that each try at an envelope may take.
const ENVELOPE_WORK: [f64; 3] = [4e6, 3e7, 2e8];
/// A ceiling and a value are rounded differently.
const ROUNDING: f64 = 1e-9;

pub(crate) struct BatchEstimator {
    is_coherent: bool,
    way: Way,
}

enum Way {
    Tape {
        solution: Arc<Solution>,
        root: Literal,
        values: Values<1>,
    },
    /// `variables` gives the structure's variable for each of the circuit's. Under `is_direct`, the envelope only
    /// gives the ceilings.
    Trials {
        circuit: Circuit,
        variables: Vec<u32>,
        envelope: Option<Family>,
        is_direct: bool,
        batch: Box<Batch>,
    },
}

pub(crate) struct BatchResult {
    pub(crate) value: Probability,
    pub(crate) method: Method,
    pub(crate) work: f64,
}

fn affordable<T>(outcome: std::result::Result<T, Halt>) -> Result<Option<T>> {
    if matches!(outcome, Err(Halt::Cancelled)) { Err(Error::Cancelled) } else { Ok(outcome.ok()) }
}

impl BatchEstimator {
    /// For the structure's only output. `typical` is by variable.
    pub(crate) fn new(
        structure: &Structure,
        typical: &[Probability],
        method: Method,
        budget: &Budget,
    ) -> Result<Self> {
        let is_coherent = structure.circuit.coherent_outputs()[0];
        if let Some(solution) = Plan::lasting(structure, method, budget)?.solution().cloned()
            && let Some((roots, values)) =
                affordable(solution.roots())?.zip(affordable(solution.tape.values())?)
        {
            return Ok(Self { is_coherent, way: Way::Tape { solution, root: roots[0], values } });
        }
        let plain = Circuit::clone(&structure.circuit).without_parity();
        let Some(mut circuit) = affordable(simplify(&plain, &budget.meter()))? else {
            return Ok(Self::direct(structure));
        };
        let variables = circuit.renumber_inputs();
        // What is certain at the typical times may not be at others.
        let uncertain =
            |it: Probability| Probability { failed: it.failed.max(1e-30), working: it.working.max(1e-30) };
        let typical: Vec<Probability> = variables.iter().map(|&it| uncertain(typical[it as usize])).collect();
        let is_direct = matches!(method, Method::Direct | Method::Dagger);
        let (mut envelope, mut mass) = (None, f64::INFINITY);
        for work in &ENVELOPE_WORK[..if is_direct { 1 } else { ENVELOPE_WORK.len() }] {
            let steps = Some((work / STEP_WORK) as u64);
            let Some(found) = affordable(Envelope::new(&circuit, &typical, steps, &mut budget.meter()))?
            else {
                break;
            };
            let own = mass_of(&found.family, &typical);
            let has_stalled = own < 1.0 && own > 0.8 * mass;
            if own <= mass {
                (envelope, mass) = (Some(found.family), own);
            }
            if found.is_settled || has_stalled {
                break;
            }
        }
        Ok(Self {
            is_coherent,
            way: Way::Trials { circuit, variables, envelope, is_direct, batch: Box::default() },
        })
    }

    /// With nothing prepared.
    pub(crate) fn direct(structure: &Structure) -> Self {
        let (circuit, variables) =
            (Circuit::clone(&structure.circuit), (0..structure.components.len() as u32).collect());
        let way = Way::Trials { circuit, variables, envelope: None, is_direct: true, batch: Box::default() };
        Self { is_coherent: false, way }
    }

    /// Whether an estimate may be anything up to 1, whatever the ceiling.
    pub(crate) fn is_direct(&self) -> bool {
        matches!(self.way, Way::Trials { is_direct: true, .. })
    }

    /// In about nanoseconds.
    pub(crate) fn ceiling_work(&self) -> f64 {
        match &self.way {
            Way::Tape { solution, .. } => 2.0 * solution.tape.slots() as f64,
            Way::Trials { envelope, .. } => 5.0 * envelope.as_ref().map_or(0, Family::size) as f64,
        }
    }

    /// What the output's unavailability cannot pass, while each variable stays between its extremes.
    pub(crate) fn ceiling(&mut self, extremes: &[[Probability; 2]]) -> f64 {
        // A tape and a mass only add and multiply, so they rise with either side of every variable.
        let either =
            |[least, most]: [Probability; 2]| Probability { failed: most.failed, working: least.working };
        let ceiling = match &mut self.way {
            Way::Tape { solution, root, values } => {
                for (variable, &own) in extremes.iter().enumerate() {
                    values.set(variable, 0, if self.is_coherent { own[1] } else { either(own) });
                }
                solution.tape.forward(values, 0);
                values.get(*root, 0).failed
            }
            Way::Trials { variables, envelope: Some(family), .. } => mass_of(
                family,
                &variables.iter().map(|&it| either(extremes[it as usize])).collect::<Vec<_>>(),
            ),
            Way::Trials { .. } => 1.0,
        };
        (ceiling * (1.0 + ROUNDING)).min(1.0)
    }

    /// `ceiling` is that of a range of time in which these probabilities lie.
    pub(crate) fn estimate(
        &mut self,
        probabilities: &[Probability],
        ceiling: f64,
        rng: &mut Pcg64Dxsm,
        cancel: &Cancel,
    ) -> Result<BatchResult> {
        let work = self.ceiling_work();
        let (circuit, variables, envelope, batch) = match &mut self.way {
            Way::Tape { solution, root, values } => {
                probabilities.iter().enumerate().for_each(|(variable, &it)| values.set(variable, 0, it));
                solution.tape.forward(values, 0);
                return Ok(BatchResult { value: values.get(*root, 0), method: Method::Exact, work });
            }
            Way::Trials { circuit, variables, envelope, is_direct, batch } => {
                (&*circuit, variables, envelope.as_ref().filter(|_| !*is_direct && ceiling < 1.0), batch)
            }
        };
        let probabilities: Vec<Probability> =
            variables.iter().map(|&it| probabilities[it as usize]).collect();
        let nominal = Nominal::new(circuit, &probabilities);
        let Some(family) = envelope else {
            let drawing = batch.draw(circuit, &nominal, rng);
            let (failed, work) = batch.evaluate(circuit, cancel)?;
            let failed = f64::from(failed.iter().map(|it| it.count_ones()).sum::<u32>()) / BATCH as f64;
            let value = Probability { failed, working: 1.0 - failed };
            return Ok(BatchResult { value, method: Method::Direct, work: drawing + work });
        };
        let event =
            Arc::new(Event { circuit: circuit.clone(), probabilities, is_coherent: self.is_coherent });
        let (sampler, mut scores) = (StateSampler::new(&event, family, nominal), Scores::default());
        let (failed, work) = match sampler.sets.mass() {
            ..f64::MIN_POSITIVE => (0.0, work),
            mass => {
                let trials = KarpLuby::new(sampler, false).run(rng, &mut scores, cancel)?;
                (mass * scores.means()[0], 4.0 * work + trials)
            }
        };
        Ok(BatchResult {
            value: Probability { failed, working: 1.0 - failed },
            method: Method::Envelope,
            work,
        })
    }
}

/// Infinite if there is no memory to work it out.
fn mass_of(family: &Family, probabilities: &[Probability]) -> f64 {
    family.sum(|member| member.probability(probabilities).failed).unwrap_or(f64::INFINITY)
}
