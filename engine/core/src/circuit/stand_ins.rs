//! The variables by which groups of components that interact enter a circuit.
//!
//! A group that static logic reads through one signal is one variable. Several signals depend on each other, so they
//! become functions of independent choices: whether their pattern is the first, or else the second, and so on. The
//! pattern in which none has failed is what is left.

use std::borrow::Cow;

use foldhash::HashMap;

use super::{CircuitBuilder, Literal};
use crate::model::{Definition, ElementId, Model};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Reading {
    Variable(ElementId),
    /// One of `count` signals, whose choices are the variables from `first` on.
    Signal {
        first: ElementId,
        count: usize,
        place: usize,
    },
}

#[derive(Debug, Default)]
pub(crate) struct StandIns {
    /// By element, whether it is a variable whatever its definition. Empty for a static model.
    pub(crate) is_variable: Vec<bool>,
    /// By static gate and argument.
    pub(crate) readings: HashMap<(ElementId, ElementId), Reading>,
}

impl StandIns {
    /// By id. A structure's variables must rise with its nodes, and stand-ins come last, so all are made first.
    pub(super) fn inputs(&self, model: &Model, builder: &mut CircuitBuilder) -> Vec<Literal> {
        let count = if self.is_variable.is_empty() { 0 } else { model.id_count() };
        let input = |index: usize| match &model.element(ElementId(index as u32)).definition {
            Definition::Gate(gate) if !self.is_variable[index] && !gate.logic.has_levels() => Literal::FALSE,
            Definition::Item(_) => Literal::FALSE,
            _ => builder.input(index as u32),
        };
        (0..count).map(input).collect()
    }

    /// `failed`, as the capacities read it.
    pub(super) fn for_capacities<'a>(
        &self,
        model: &Model,
        failed: &'a [Literal],
        inputs: &[Literal],
        builder: &mut CircuitBuilder,
    ) -> Cow<'a, [Literal]> {
        let has_levels =
            |id| matches!(&model.element(id).definition, Definition::Gate(it) if it.logic.has_levels());
        let mut own: Vec<_> =
            self.readings.iter().filter(|it| it.0.0.index() <= failed.len() && has_levels(it.0.0)).collect();
        own.sort_unstable_by_key(|it| it.0);
        let mut read = Cow::Borrowed(failed);
        own.into_iter()
            .for_each(|(key, reading)| read.to_mut()[key.1.index()] = reading.literal(inputs, builder));
        read
    }
}

impl Reading {
    pub(super) fn literal(self, inputs: &[Literal], builder: &mut CircuitBuilder) -> Literal {
        match self {
            Self::Variable(id) => inputs[id.index()],
            Self::Signal { first, count, place } => {
                (1..1usize << count).rev().fold(Literal::FALSE, |later, pattern| {
                    let choice = inputs[first.index() + pattern - 1];
                    if pattern >> place & 1 == 1 {
                        builder.or(vec![choice, later])
                    } else {
                        builder.and(vec![!choice, later])
                    }
                })
            }
        }
    }
}
