//! The parts of an expression: numbers, and operators with their arguments.

use ninefold_core::Probability;
use ninefold_core::model::{Number, Operator, TermId};
use ninefold_core::text::quote;

use super::Reader;
use super::expression::operator;
use crate::Parsed;
use crate::xml::Element;

impl Reader<'_, '_> {
    pub(super) fn apply(
        &mut self,
        element: Element,
        written: Operator,
        arguments: &[TermId],
    ) -> Parsed<TermId> {
        let term = self.terms.apply(written, arguments, element.at())?;
        if element.tag() != "histogram" {
            return Ok(term);
        }
        let by_widths = self.terms.apply(operator("histogram by widths"), arguments, element.at())?;
        match element.inherited_attribute("histogram") {
            Some("specification") => Ok(by_widths),
            Some("scram") => Ok(term),
            Some(other) => element
                .wrong(format!("a histogram is read as scram or as specification, not as {}", quote(other))),
            None => {
                let [own, other] = [term, by_widths].map(|it| match self.terms.value(it) {
                    Some(Ok(mean)) => format!(", for a mean of {:?}", mean.value),
                    _ => String::new(),
                });
                let warning = format!(
                    "this histogram is read as SCRAM does, with its bounds as the values{own}. The specification takes its \
                     widths as weights{other}. Choose with <attribute name=\"histogram\" value=\"scram\"/> or \"specification\""
                );
                self.builder.warn(element.at(), warning);
                Ok(term)
            }
        }
    }
}

pub(super) fn number(element: Element) -> Parsed<Number> {
    let text = element.leaf(&["value"])?.required("value")?;
    let plain = crate::number::plain(text).or_else(|cause| element.wrong(cause))?;
    match (Probability::parse_failure(&plain), plain.parse::<f64>()) {
        (Ok(probability), _) => Ok(probability.into()),
        (_, Ok(value)) if value.is_finite() => Ok(value.into()),
        _ => element.wrong(format!("{} is not a finite number", quote(text))),
    }
}

/// With each case of a switch, and each bin of a histogram, as two.
pub(super) fn arguments(element: Element) -> Parsed<Vec<Element>> {
    let children = element.children()?;
    let (pair, alone) = match element.tag() {
        "switch" => ("case", children.len().saturating_sub(1)),
        "histogram" => ("bin", 0),
        _ => return Ok(children),
    };
    let mut arguments = Vec::new();
    for (index, child) in children.into_iter().enumerate() {
        if index == alone {
            arguments.push(child);
        } else if child.tag() != pair {
            return child.out_of_place(&format!("in the place of a <{pair}>"), &[pair]);
        } else if let [first, second] = child.allow(&[])?.children()?[..] {
            arguments.extend([first, second]);
        } else {
            return child.wrong(format!("a <{pair}> holds two expressions"));
        }
    }
    Ok(arguments)
}
