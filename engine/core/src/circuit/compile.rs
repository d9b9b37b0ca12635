//! From a model's logic, in either sense, to a circuit in failure logic.

use super::demand::Lowering;
use super::{Circuit, CircuitBuilder, Literal, StandIns};
use crate::base::{Cancel, Result};
use crate::model::{Definition, ElementId, Logic, Model};

impl Circuit {
    /// The circuit whose output `i`, and variable `i`, is element `i` of the model. House events stay inputs, so that switching
    /// one recompiles nothing.
    ///
    /// The logic of a demand may be large, and may change with time, so only those in `demands` are worked out, at
    /// `hours`. Any other, and a capacity, is only a stand-in that shows what it depends on: it has an input of its own.
    pub(crate) fn compile(
        model: &Model,
        stand_ins: &StandIns,
        demands: &[ElementId],
        hours: f64,
        cancel: &Cancel,
    ) -> Result<Self> {
        let mut builder = CircuitBuilder::new();
        let inputs = stand_ins.inputs(model, &mut builder);
        let input = |builder: &mut CircuitBuilder, id: ElementId| {
            inputs.get(id.index()).copied().unwrap_or_else(|| builder.input(id.0))
        };
        let mut failed: Vec<Literal> = Vec::with_capacity(model.elements().len());
        for (id, element) in model.elements() {
            cancel.check()?;
            let is_variable = stand_ins.is_variable.get(id.index()) == Some(&true);
            let Definition::Gate(gate) = &element.definition else {
                failed.push(if model.item(id).is_some() { Literal::FALSE } else { input(&mut builder, id) });
                continue;
            };
            // A member of a group is its own variable only as an output.
            for &argument in gate.arguments.iter().filter(|_| !inputs.is_empty() && !is_variable) {
                if let Some(reading) = stand_ins.readings.get(&(id, argument)) {
                    failed[argument.index()] = reading.literal(&inputs, &mut builder);
                }
            }
            let arguments = || gate.arguments.iter().map(|it| failed[it.index()]);
            failed.push(match &gate.logic {
                _ if is_variable => input(&mut builder, id),
                Logic::Meets(demand) if demands.binary_search(&id).is_ok() => {
                    // The gates of a capacity were read earlier, and others may have read its units otherwise since.
                    let failed = stand_ins.for_capacities(model, &failed, &inputs, &mut builder);
                    Lowering { model, hours, cancel, failed: &failed }.lower(
                        &mut builder,
                        id,
                        demand,
                        &gate.arguments,
                    )?
                }
                Logic::Meets(_) | Logic::Capacity(_) => {
                    // The input keeps any argument from folding away another.
                    let own = input(&mut builder, id);
                    let each: Vec<Literal> = arguments().map(|it| builder.and(vec![own, it])).collect();
                    builder.or([vec![own], each].concat())
                }
                logic => lower(&mut builder, logic, arguments().collect()),
            });
        }
        let own = stand_ins.is_variable.iter().zip(&inputs);
        failed.iter_mut().zip(own).filter(|it| *it.1.0).for_each(|(literal, own)| *literal = *own.1);
        Ok(builder.finish(failed))
    }
}

fn lower(builder: &mut CircuitBuilder, logic: &Logic, failed: Vec<Literal>) -> Literal {
    let n = failed.len();
    match logic {
        Logic::Meets(_) | Logic::Capacity(_) => unreachable!("these are compiled on their own"),
        Logic::InOrder | Logic::FailedFirst | Logic::Spare | Logic::Standby(_) => {
            unreachable!("a group is a variable")
        }
        Logic::Or | Logic::Causes | Logic::Series => builder.or(failed),
        Logic::And | Logic::Parallel => builder.and(failed),
        Logic::Not | Logic::Nor => !builder.or(failed),
        Logic::Nand => !builder.and(failed),
        Logic::AtLeast(k) => builder.at_least(*k as usize, failed),
        Logic::KOfN(k) => builder.at_least(n + 1 - *k as usize, failed),
        Logic::Cardinality { min, max } => {
            let enough = builder.at_least(*min as usize, failed.clone());
            let too_many = builder.at_least(*max as usize + 1, failed);
            builder.and(vec![enough, !too_many])
        }
        Logic::Xor => builder.xor(failed),
        Logic::Iff => builder.xor(failed) ^ n.is_multiple_of(2),
        Logic::Imply => builder.or(vec![!failed[0], failed[1]]),
        Logic::Constant(value) => Literal::FALSE ^ *value,
        Logic::Paths(sizes) => {
            let broken = sets(sizes, &failed).map(|path| builder.or(path)).collect();
            builder.and(broken)
        }
        Logic::Cuts(sizes) => {
            let occurred = sets(sizes, &failed).map(|cut| builder.and(cut)).collect();
            builder.or(occurred)
        }
        Logic::Diagram(graph) => builder.disconnected(graph, failed),
    }
}

fn sets(sizes: &[u32], mut members: &[Literal]) -> impl Iterator<Item = Vec<Literal>> {
    sizes.iter().map(move |&size| {
        let (set, rest) = members.split_at(size as usize);
        members = rest;
        set.to_vec()
    })
}
