//! Common-cause groups.

use ninefold_core::model::{CommonCause, Definition, ElementId, Factors, Split};
use ninefold_core::text::quote;

use super::scope::Container;
use super::{EventKind, Reader};
use crate::Parsed;
use crate::xml::Element;

/// Its members, its distribution and its factors.
fn parts(group: Element) -> Parsed<[Element; 3]> {
    match group.allow(&["name", "model"])?.children()?[..] {
        [members, distribution, factors]
            if (members.tag(), distribution.tag()) == ("members", "distribution")
                && matches!(factors.tag(), "factor" | "factors") =>
        {
            Ok([members.allow(&[])?, distribution.allow(&[])?, factors])
        }
        _ => group
            .wrong("a common-cause group holds <members>, <distribution>, and then <factor> or <factors>"),
    }
}

/// Of its distribution and its factors.
pub(super) fn expressions(group: Element) -> Parsed<Vec<Element>> {
    let [_, distribution, factors] = parts(group)?;
    [distribution].into_iter().chain(factors.all("factor")).map(|it| it.only_child("expression")).collect()
}

impl<'a> Reader<'a, '_> {
    /// A group declares those of its members that nothing else does.
    pub(super) fn declare_members(&mut self, group: Element<'a>, scope: Container) -> Parsed<Vec<ElementId>> {
        let mut members = Vec::new();
        for member in parts(group)?[0].children()? {
            if member.tag() != "basic-event" {
                return member.out_of_place("as a member", &["basic-event"]);
            }
            let name = member.leaf(&["name"])?.required("name")?;
            members.push(match self.events.find(&self.containers, scope, name) {
                Some(event) if event.kind == EventKind::Basic => event.id,
                Some(event) => {
                    return member.wrong(format!("the member {} is a {}", quote(name), event.kind.tag()));
                }
                None => self.declare_event(member, scope, EventKind::Basic)?.id,
            });
        }
        Ok(members)
    }

    pub(super) fn define_group(
        &mut self,
        group: Element<'a>,
        scope: Container,
        members: Vec<ElementId>,
    ) -> Parsed<()> {
        let [_, distribution, factors] = parts(group)?;
        let (name, model) = (group.required("name")?, group.required("model")?);
        let (first_level, make): (usize, fn(Vec<f64>) -> Factors) = match model.to_ascii_lowercase().as_str()
        {
            "beta-factor" => (members.len(), |factors| Factors::Beta(factors[0])),
            "mgl" => (2, Factors::Mgl),
            "alpha-factor" => (1, Factors::Alpha),
            "phi-factor" => (1, Factors::Phi),
            _ => {
                return group.wrong(format!(
                    "the model is beta-factor, MGL, alpha-factor or phi-factor, not {}",
                    quote(model)
                ));
            }
        };
        let written =
            if factors.tag() == "factor" { vec![factors] } else { factors.allow(&[])?.children()? };
        let is_beta = model.eq_ignore_ascii_case("beta-factor");
        if written.is_empty() || (is_beta && written.len() > 1) {
            return factors.wrong(format!("{} factors do not fit the {model} model", written.len()));
        }
        let mut values = vec![None; written.len()];
        let mut next = first_level;
        for factor in written {
            if factor.tag() != "factor" {
                return factor.out_of_place("among factors", &["factor"]);
            }
            // Files give the one beta factor either the level 2 or the group's size.
            let stated =
                factor.allow(&["level"])?.optional("level").map(|_| factor.count("level")).transpose()?;
            let level = stated.filter(|&level| !(is_beta && level == 2)).map_or(next, |level| level as usize);
            let last_level = first_level + values.len() - 1;
            let Some(value @ None) = level.checked_sub(first_level).and_then(|index| values.get_mut(index))
            else {
                return factor.wrong(format!(
                    "the levels here are {first_level} to {last_level}, once each, so not {level}"
                ));
            };
            (*value, next) = (Some(self.number(factor.only_child("expression")?, scope, None)?), level + 1);
        }
        let expression = distribution.only_child("expression")?;
        let law = self.law(expression, scope, None)?;
        for &member in &members {
            if self.builder.has_other_law(member, &law) {
                return distribution.wrong("a member has a probability of its own, which is not this one");
            }
            self.builder.define(member, Definition::Component(law.clone()));
        }
        if self.project.ignores_common_causes() {
            members.iter().for_each(|&member| self.keep_expression(member, expression, scope));
            return Ok(());
        }
        self.members.extend(members.iter().map(|&member| (member, (group, scope))));
        let (name, factors) =
            (self.containers.path(scope, name), make(values.into_iter().flatten().collect()));
        self.builder.add_common_cause(CommonCause {
            name,
            at: group.at(),
            members,
            factors,
            split: Split::Probability,
        });
        Ok(())
    }
}
