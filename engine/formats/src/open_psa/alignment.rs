//! Alignments: the phases that a plant spends its time in, and the house events that each one sets.

use ninefold_core::model::{Phase, Switches};
use ninefold_core::text::quote;

use super::{EventKind, Reader, state};
use crate::Parsed;
use crate::xml::Element;

const INSTRUCTIONS: [&str; 3] = ["set-house-event", "block", "rule"];

impl<'a> Reader<'a, '_> {
    pub(super) fn define_alignment(&mut self, alignment: Element<'a>) -> Parsed<()> {
        let mut phases = Vec::new();
        for phase in alignment.children()? {
            if phase.tag() != "define-phase" {
                return phase.out_of_place("in an alignment", &["define-phase"]);
            }
            let text = phase.allow(&["name", "time-fraction"])?.required("time-fraction")?;
            let Ok(fraction) = crate::number::plain(text).or_else(|cause| phase.wrong(cause))?.parse() else {
                return phase.wrong(format!("`time-fraction` must be a number, not {}", quote(text)));
            };
            phases.push(Phase {
                name: phase.required("name")?.into(),
                fraction,
                switches: self.switches(phase)?,
            });
        }
        let id = self.declare_item("alignment", alignment)?;
        self.builder.define_alignment(id, phases);
        Ok(())
    }

    fn switches(&mut self, phase: Element<'a>) -> Parsed<Switches> {
        // With each is the number of rules that it is inside.
        let (mut waiting, mut switches) = (phase.instructions(0)?, Switches::new());
        while let Some((step, depth)) = waiting.pop() {
            self.spend(10, step)?;
            let rules = &self.trees.rules;
            match step.tag() {
                _ if depth > rules.all.len() => return step.wrong("this is on a cycle of rules"),
                "set-house-event" => {
                    // A phase has no before and after, so every direction means the same.
                    step.allow(&["name", "direction"])?.direction()?;
                    switches
                        .push((self.settable(step, EventKind::House)?, state(step.only_child("constant")?)?));
                }
                "block" => waiting.extend(step.allow(&[])?.instructions(depth)?),
                "rule" => {
                    let rule = rules.find(None, step.leaf(&["name"])?, "name", "rule")?;
                    waiting.extend(rules.all[rule].instructions(depth + 1)?);
                }
                _ => return step.out_of_place("in a phase, which can only set house events", &INSTRUCTIONS),
            }
        }
        Ok(switches)
    }
}
