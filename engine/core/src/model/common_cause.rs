//! Common-cause groups. Each set of members that can fail together becomes a component of its own, and a member
//! has failed when any of its sets has.

use std::sync::Arc;

use super::cautions::ProbabilitySplit;
use super::law::probability;
use super::{Definition, ElementId, Gate, Law, Logic, MAX_NAME_BYTES, ModelBuilder, Position, rate_split};
use crate::base::Probability;
use crate::base::text::quote;

/// The most sets in one group. Every set of 16 members is within it.
const MAX_SETS: f64 = 65_536.0;
const MAX_SIZE: f64 = 10_000_000.0;
/// How far from 1 the sum of phi factors may be, as they are written to a few digits.
const PHI_TOLERANCE: f64 = 1e-4;

/// How a member's total probability Q is shared among the sets of each size.
#[derive(Clone, Debug, PartialEq)]
pub enum Factors {
    Beta(f64),
    /// Multiple Greek letters, from sets of two.
    Mgl(Vec<f64>),
    /// From sets of one.
    Alpha(Vec<f64>),
    Phi(Vec<f64>),
}

/// What the factors divide.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Split {
    #[default]
    Probability,
    Rate,
}

#[derive(Clone, Debug)]
pub struct CommonCause {
    pub name: String,
    pub at: Position,
    /// Components that have one and the same law. Where the rate is split, their first tests may differ.
    pub members: Vec<ElementId>,
    pub factors: Factors,
    pub split: Split,
}

fn choose(n: usize, k: usize) -> f64 {
    (0..k.min(n - k)).fold(1.0, |ways, index| ways * (n - index) as f64 / (index + 1) as f64)
}

impl Factors {
    /// For each size that has any: the share of Q that one set of that size has.
    fn shares(&self, n: usize) -> Result<Vec<(usize, f64)>, String> {
        let (factors, most) = match self {
            Self::Beta(beta) => (std::slice::from_ref(beta), 1),
            Self::Mgl(factors) => (&factors[..], n - 1),
            Self::Alpha(factors) | Self::Phi(factors) => (&factors[..], n),
        };
        if !(1..=most).contains(&factors.len()) {
            return Err(format!("it has {} factors, but {n} members take from 1 to {most}", factors.len()));
        }
        factors.iter().try_for_each(|&factor| probability("factor", factor))?;
        let sized = || (1..).zip(factors.iter().copied());
        let among = |k: usize| choose(n - 1, k - 1);
        let mut shares: Vec<(usize, f64)> = match self {
            Self::Beta(beta) => vec![(1, 1.0 - beta), (n, *beta)],
            Self::Mgl(_) => {
                let mut reaching = 1.0;
                let share = |(k, further): (usize, f64)| {
                    let stopping = reaching * (1.0 - further);
                    reaching *= further;
                    (k, stopping / among(k))
                };
                sized().chain([(factors.len() + 1, 0.0)]).map(share).collect()
            }
            Self::Alpha(_) => {
                let total: f64 = sized().map(|(k, alpha)| k as f64 * alpha).sum();
                if total == 0.0 {
                    return Err("its factors are all zero".into());
                }
                sized().map(|(k, alpha)| (k, k as f64 * alpha / (among(k) * total))).collect()
            }
            Self::Phi(_) => match factors.iter().sum::<f64>() {
                sum if (sum - 1.0).abs() > PHI_TOLERANCE => {
                    return Err(format!("its factors add up to {sum}, not 1"));
                }
                _ => sized().collect(),
            },
        };
        shares.retain(|&(_, share)| share > 0.0);
        // Those of one member are no more than the model already has.
        if shares.iter().filter(|it| it.0 > 1).map(|&(k, _)| choose(n, k)).sum::<f64>() > MAX_SETS {
            return Err(format!(
                "it has more than {MAX_SETS} sets that can fail together; use fewer factors"
            ));
        }
        Ok(shares)
    }
}

/// Steps to the next set of its size, in lexical order. False after the last.
fn advance(set: &mut [usize], n: usize) -> bool {
    let size = set.len();
    let Some(place) = (0..size).rfind(|&place| set[place] < n - size + place) else { return false };
    let first = set[place] + 1;
    set[place..].iter_mut().zip(first..).for_each(|(member, next)| *member = next);
    true
}

impl ModelBuilder {
    fn expand(&mut self, group: &CommonCause) -> Result<(), String> {
        let n = group.members.len();
        if n < 2 {
            return Err("it needs at least two members".into());
        }
        let mut shares = group.factors.shares(n)?;
        let mut laws: Vec<Law> = Vec::new();
        for &member in &group.members {
            // A placeholder at once, so that a member which is listed again is caught.
            let causes = Definition::Gate(Gate::new(Logic::Causes, []));
            let cause = match self.slots[member.index()].definition.replace(causes) {
                Some(Definition::Component(law)) if laws.first().is_none_or(|first| *first == law) => {
                    laws.push(law);
                    continue;
                }
                Some(Definition::Component(law)) if laws[0].is_staggered_with(&law) => {
                    if group.split == Split::Rate {
                        laws.push(law);
                        continue;
                    }
                    "is first tested at another time than the first; staggered tests need split = \"rate\""
                }
                Some(Definition::Component(_)) => "has another law than the first",
                Some(Definition::Gate(Gate { logic: Logic::Causes, .. })) => "is already in a group",
                Some(_) => "is no component",
                None => "is not defined",
            };
            return Err(format!("the member {} {cause}", self.subject(member)));
        }
        let total = Arc::new(laws[0].clone());
        self.review_group(group, &shares, &total);
        if group.split == Split::Rate && total.is_down_in_test() && shares[0].0 > 1 {
            shares.insert(0, (1, 0.0));
        }
        let terms = if let Law::Expression(expression) = total.point() { expression.terms.len() } else { 1 };
        if shares.iter().map(|&(size, _)| choose(n, size) * (size + terms) as f64).sum::<f64>() > MAX_SIZE {
            return Err(format!("its sets have more than {MAX_SIZE} members and terms of its law in all"));
        }
        let mut causes = vec![Vec::new(); n];
        for (size, share) in shares {
            let mut set: Vec<usize> = (0..size).collect();
            loop {
                let id = self.declare(&self.name_of_set(group, &set), group.at);
                let law = match group.split {
                    Split::Rate => {
                        rate_split::cause(&set.iter().map(|&it| &laws[it]).collect::<Vec<_>>(), share)?
                    }
                    Split::Probability => Law::Share {
                        share: Probability { failed: share, working: 1.0 - share },
                        of: total.clone(),
                    },
                };
                self.define(id, Definition::Component(law));
                if let [only] = set[..] {
                    self.slots[id.index()].label = self.slots[group.members[only].index()].label.clone();
                }
                set.iter().for_each(|&member| causes[member].push(id));
                if !advance(&mut set, n) {
                    break;
                }
            }
        }
        for (&member, causes) in group.members.iter().zip(causes) {
            self.define(member, Definition::Gate(Gate::new(Logic::Causes, causes)));
        }
        Ok(())
    }

    fn review_group(&mut self, group: &CommonCause, shares: &[(usize, f64)], law: &Arc<Law>) {
        let (n, name) = (group.members.len(), &group.name);
        let total: f64 = shares.iter().map(|&(size, share)| choose(n - 1, size - 1) * share).sum();
        if matches!(group.factors, Factors::Phi(_)) && total > 1.0 + 10.0 * PHI_TOLERANCE {
            let warning = format!(
                "in the common-cause group {}, every set of k members has the whole of φk, so each member fails {total:.3} \
                 times as often as its own law says; alpha or MGL factors keep its total",
                quote(name)
            );
            self.warn(group.at, warning);
        } else if group.split == Split::Probability && shares.len() > 1 {
            self.probability_splits.push(ProbabilitySplit {
                name: name.clone(),
                at: group.at,
                law: law.clone(),
            });
        }
    }

    /// `pumps[a,b]`, or by the members' places where that would be too long.
    fn name_of_set(&self, group: &CommonCause, set: &[usize]) -> String {
        let listed = |name: &dyn Fn(usize) -> String| {
            format!("{}[{}]", group.name, set.iter().map(|&it| name(it)).collect::<Vec<_>>().join(","))
        };
        let names = [
            listed(&|it| self.names.get(group.members[it]).to_owned()),
            listed(&|it| format!("#{}", it + 1)),
        ];
        names
            .into_iter()
            .find(|name| name.len() <= MAX_NAME_BYTES)
            .unwrap_or_else(|| format!("{}[all]", group.name))
    }

    pub(super) fn expand_groups(&mut self) -> crate::base::Result<()> {
        // Counted beforehand, since a short file can ask for millions of sets.
        let sets = |group: &CommonCause| {
            let n = group.members.len();
            let shares = (n >= 2).then(|| group.factors.shares(n).ok()).flatten();
            shares.into_iter().flatten().map(|(size, _)| choose(n, size)).sum::<f64>()
        };
        self.check_room(self.groups.iter().map(sets).sum::<f64>() as usize)?;
        for group in std::mem::take(&mut self.groups) {
            self.proceed()?;
            if let Err(cause) = self.expand(&group) {
                self.error(group.at, format!("the common-cause group {}: {cause}", quote(&group.name)));
            }
        }
        self.fail_on_errors()
    }
}
