//! The rarer outcome of one output, and its envelopes. Both hold for any probabilities.

use std::sync::Arc;

use crate::base::{Budget, Error, Halt, Interval, Probability, Result};
use crate::circuit::{Circuit, Literal, simplify};
use crate::executor::cpu::{BATCH, Batch, Nominal};
use crate::sampling::envelope::{BOUND_STEPS, STEP_WORK};
use crate::sampling::scored::{Event, PILOT_BLOCK, explain, generator};
use crate::sets::{Envelope, Family};

pub(crate) struct Outcome {
    /// Simplified, with no parity gate. Its only output is true where the outcome occurs.
    pub(super) circuit: Circuit,
    pub(crate) is_success: bool,
    /// For each of its variables, that of the circuit that it was made from.
    pub(crate) variables: Vec<u32>,
    /// By variable: whether the form of the logic lets its working bring the outcome about, and its failure.
    pub(super) can_cause: Vec<[bool; 2]>,
}

/// An outcome, with a family of sets of which each of its states holds one.
pub(crate) struct Enclosed {
    pub(crate) outcome: Arc<Outcome>,
    pub(crate) family: Family,
    /// Whether more work would make the family little better.
    pub(crate) is_settled: bool,
}

/// An envelope shortens its improbable sets, so it says little of small effects, or of what follows a very rare failure.
#[derive(Clone, Copy)]
pub(crate) struct Fineness {
    /// It is built as if no threat were rarer than this.
    pub(crate) floor: f64,
    /// It is settled once the shortened sets have no more than this share of its mass.
    pub(crate) doubt: f64,
}

impl Fineness {
    pub(crate) const USUAL: Self = Self { floor: 0.0, doubt: Envelope::USUAL_DOUBT };
}

impl Outcome {
    /// `probabilities` only decide which outcome is the rarer.
    pub(crate) fn new(
        whole: &Circuit,
        output: usize,
        probabilities: &[Probability],
        budget: &Budget,
    ) -> Result<Arc<Self>> {
        let own = whole.specialise(&[whole.outputs[output]], |_| None, &budget.cancel)?.without_parity();
        let mut circuit =
            simplify(&own, &budget.meter()).map_err(|halt| explain(halt, budget, "simplifying the logic"))?;
        let variables = circuit.renumber_inputs();
        let probabilities: Vec<_> = variables.iter().map(|&it| probabilities[it as usize]).collect();
        let mut batch = Batch::default();
        batch.draw(&circuit, &Nominal::new(&circuit, &probabilities), &mut generator(0, PILOT_BLOCK, 1));
        let failures: u32 =
            batch.evaluate(&circuit, &budget.cancel)?.0.iter().map(|it| it.count_ones()).sum();
        let is_success = 2 * failures as usize > BATCH;
        circuit.outputs[0] = circuit.outputs[0] ^ is_success;

        let mut helps = vec![false; 2 * circuit.len()];
        helps[circuit.outputs[0].index()] = true;
        for literal in (1..circuit.len()).rev().flat_map(|node| [Literal::of(node), !Literal::of(node)]) {
            if helps[literal.index()] {
                let arguments = circuit.arguments(literal.node());
                arguments.iter().for_each(|&it| helps[(it ^ literal.is_negated()).index()] = true);
            }
        }
        let states = |node| [!Literal::of(node), Literal::of(node)].map(|it| helps[it.index()]);
        let can_cause = circuit.inputs().map(|(node, _)| states(node)).collect();
        Ok(Arc::new(Self { circuit, is_success, variables, can_cause }))
    }

    /// From values by the variables of the circuit that it was made from, those by its own.
    pub(crate) fn select<T: Copy>(&self, all: &[T]) -> Vec<T> {
        self.variables.iter().map(|&it| all[it as usize]).collect()
    }

    /// The output itself, for another method.
    pub(crate) fn event(&self, probabilities: &[Probability]) -> Arc<Event> {
        let mut circuit = self.circuit.clone();
        circuit.outputs[0] = circuit.outputs[0] ^ self.is_success;
        let probabilities = super::uncertain(probabilities);
        Arc::new(Event { is_coherent: circuit.coherent_outputs()[0], circuit, probabilities })
    }

    pub(crate) fn size(&self) -> usize {
        self.circuit.size()
    }

    /// Whether a variable's rarer state can bring the outcome about.
    pub(super) fn is_threat(&self, variable: usize, own: Probability) -> bool {
        self.can_cause[variable][usize::from(own.failed <= 0.5)]
    }

    /// Whether [`enclose`](Self::enclose) would raise some probability to this floor.
    pub(crate) fn has_threat_below(&self, probabilities: &[Probability], floor: f64) -> bool {
        probabilities.iter().enumerate().any(|(index, &it)| it.smaller() < floor && self.is_threat(index, it))
    }

    /// With every state in the envelope.
    pub(crate) fn unenclosed(self: &Arc<Self>) -> Enclosed {
        Enclosed {
            outcome: self.clone(),
            family: Family::of_empty_set(self.variables.len()),
            is_settled: false,
        }
    }

    /// None if the budget does not allow one.
    pub(crate) fn enclose(
        self: &Arc<Self>,
        probabilities: &[Probability],
        Fineness { floor, doubt }: Fineness,
        work: f64,
        budget: &Budget,
    ) -> Result<Option<Enclosed>> {
        let raised = |(index, &own): (usize, &Probability)| {
            let floor = if self.is_threat(index, own) { floor.max(1e-30) } else { 1e-30 };
            let least = Probability { failed: floor, working: 1.0 - floor };
            match own {
                _ if own.smaller() >= floor => own,
                Probability { failed: ..=0.5, .. } => least,
                _ => least.complement(),
            }
        };
        let raised: Vec<_> = probabilities.iter().enumerate().map(raised).collect();
        match Envelope::to_doubt(
            &self.circuit,
            &raised,
            (work / STEP_WORK) as u64,
            doubt,
            &mut budget.meter(),
        ) {
            Ok(Envelope { family, is_settled, .. }) => {
                Ok(Some(Enclosed { outcome: self.clone(), family, is_settled }))
            }
            Err(Halt::Cancelled) => Err(Error::Cancelled),
            Err(_) => Ok(None),
        }
    }
}

impl Enclosed {
    /// What it shows of the output's unavailability for certain.
    pub(crate) fn guaranteed(&self, probabilities: &[Probability], budget: &Budget) -> Interval {
        let range =
            self.family.bounds(&self.outcome.circuit, probabilities, BOUND_STEPS, &mut budget.meter());
        range.map_or(Interval::UNKNOWN, |it| it.negated_if(self.outcome.is_success).interval())
    }

    /// Whether every set has a member that cannot occur. A mass of zero may only have underflowed.
    pub(crate) fn is_impossible(&self, probabilities: &[Probability]) -> bool {
        self.family.sum(|member| f64::from(member.probability(probabilities).failed > 0.0)) == Ok(0.0)
    }

    /// Infinite if there is no memory to work it out.
    pub(crate) fn mass(&self, probabilities: &[Probability]) -> f64 {
        self.family.sum(|member| member.probability(probabilities).failed).unwrap_or(f64::INFINITY)
    }
}
