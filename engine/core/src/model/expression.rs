//! Expressions for probabilities. Whatever does not depend on time is folded as it is written.

use std::sync::Arc;

use foldhash::HashMap;

use super::enclosure::Enclosure;
use super::{Law, Number, Operator, Position};
use crate::base::Probability;

/// The most terms that a model's expressions may have, with a shared one counted for each law that uses it.
const MAX_TERMS: usize = 10_000_000;

/// Where an expression is wrong, and why.
pub type Flaw = (Position, Arc<str>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(pub(super) u32);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Term {
    /// A flaw counts only if the value is used.
    Constant(Result<Number, Flaw>),
    Time,
    /// A built-in law with constant parameters, at the time.
    Law(Law),
    Apply(Operator, Box<[TermId]>),
}

/// All the expressions of a model while it is read. Each term comes after its arguments.
#[derive(Default)]
pub struct Terms {
    terms: Vec<Term>,
    laws: HashMap<TermId, Arc<Expression>>,
    copied: usize,
    /// By term, its latest copy in an expression.
    copies: Vec<Option<Extract>>,
    /// The terms that depend on a deviate, as they were before its mean was folded in.
    uncertain: HashMap<TermId, Term>,
}

#[derive(Clone)]
struct Extract {
    /// The root of the expression, and the term's place in it.
    root: TermId,
    place: TermId,
    term: Arc<Term>,
}

impl Terms {
    fn push(&mut self, term: Term) -> TermId {
        self.terms.push(term);
        TermId(self.terms.len() as u32 - 1)
    }

    pub fn constant(&mut self, number: impl Into<Number>) -> TermId {
        self.push(Term::Constant(Ok(number.into())))
    }

    pub fn time(&mut self) -> TermId {
        self.push(Term::Time)
    }

    /// None if it depends on time.
    pub fn value(&self, id: TermId) -> Option<Result<Number, Flaw>> {
        if let Term::Constant(value) = &self.terms[id.0 as usize] { Some(value.clone()) } else { None }
    }

    fn check_size(&self, at: Position) -> Result<(), Flaw> {
        if self.terms.len() + self.copied > MAX_TERMS {
            return Err((at, format!("the expressions have more than {MAX_TERMS} terms").into()));
        }
        Ok(())
    }

    pub fn apply(&mut self, operator: Operator, arguments: &[TermId], at: Position) -> Result<TermId, Flaw> {
        let flaw = |cause: String| (at, Arc::from(cause));
        operator.check(arguments.len()).map_err(flaw)?;
        self.check_size(at)?;
        let constants: Vec<_> = arguments.iter().map_while(|&id| self.value(id)).collect();
        let term = match &arguments[constants.len()..] {
            [] => Term::Constant(operator.apply(&constants, flaw)),
            &[last] if self.terms[last.0 as usize] == Term::Time => {
                let parameters: Option<Vec<f64>> =
                    constants.iter().map(|it| Some(it.as_ref().ok()?.value)).collect();
                match parameters.and_then(|parameters| operator.law(&parameters)) {
                    Some(law) => law.map_or_else(|cause| Term::Constant(Err(flaw(cause))), Term::Law),
                    None => Term::Apply(operator, arguments.into()),
                }
            }
            _ => Term::Apply(operator, arguments.into()),
        };
        let id = self.push(term);
        if operator.is_deviate() || arguments.iter().any(|&it| self.is_uncertain(it)) {
            self.uncertain.insert(id, Term::Apply(operator, arguments.into()));
        }
        Ok(id)
    }

    pub fn is_uncertain(&self, id: TermId) -> bool {
        self.uncertain.contains_key(&id)
    }

    /// None at all, if there is no deviate.
    pub(super) fn unfolded(mut self) -> Vec<Term> {
        if self.uncertain.is_empty() {
            return Vec::new();
        }
        self.uncertain.into_iter().for_each(|(id, term)| self.terms[id.0 as usize] = term);
        self.terms
    }

    /// The law of a component whose probability this is.
    pub fn law(&mut self, id: TermId, at: Position) -> Result<Law, Flaw> {
        let point = self.point(id, at)?;
        Ok(if self.is_uncertain(id) { Law::Uncertain { point: Box::new(point), term: id } } else { point })
    }

    fn point(&mut self, id: TermId, at: Position) -> Result<Law, Flaw> {
        match &self.terms[id.0 as usize] {
            Term::Constant(number) => {
                number.clone()?.as_probability().map(Law::Fixed).map_err(|it| (at, it.into()))
            }
            Term::Law(law) => Ok(law.clone()),
            Term::Time | Term::Apply(..) => {
                // Once the limit is passed, nothing more is copied.
                self.check_size(at)?;
                let expression = self.laws.get(&id).cloned().unwrap_or_else(|| Arc::new(self.extract(id)));
                self.copied += expression.terms.len();
                self.laws.insert(id, expression.clone());
                self.check_size(at)?;
                Ok(Law::Expression(expression))
            }
        }
    }

    /// Numbered depth first, so that the order of the definitions plays no part. Expressions share their equal terms.
    /// A root marks the terms that it has visited, so it is extracted only once, and then kept in `laws`.
    fn extract(&mut self, root: TermId) -> Expression {
        self.copies.resize(self.terms.len(), None);
        let (mut terms, mut waiting) = (Vec::new(), vec![(root, false)]);
        while let Some((id, is_ready)) = waiting.pop() {
            let place =
                |id: &TermId| Some(self.copies[id.0 as usize].as_ref().filter(|it| it.root == root)?.place);
            let copy = match &self.terms[id.0 as usize] {
                _ if place(&id).is_some() => continue,
                Term::Apply(_, arguments) if !is_ready => {
                    waiting.push((id, true));
                    waiting.extend(arguments.iter().map(|&argument| (argument, false)));
                    continue;
                }
                Term::Apply(operator, arguments) => {
                    Term::Apply(*operator, arguments.iter().filter_map(place).collect())
                }
                leaf => leaf.clone(),
            };
            let latest = &mut self.copies[id.0 as usize];
            let term =
                latest.take().map(|it| it.term).filter(|it| **it == copy).unwrap_or_else(|| Arc::new(copy));
            *latest = Some(Extract { root, place: TermId(terms.len() as u32), term: term.clone() });
            terms.push(term);
        }
        terms.shrink_to_fit();
        Expression { terms }
    }
}

/// A probability as a function of time. Its last term is its value.
#[derive(Debug, PartialEq)]
pub struct Expression {
    pub(super) terms: Vec<Arc<Term>>,
}

impl Expression {
    pub(super) fn at(&self, hours: f64) -> Result<Probability, String> {
        let mut values: Vec<Result<Number, String>> = Vec::with_capacity(self.terms.len());
        for term in &self.terms {
            values.push(match &**term {
                Term::Constant(number) => number.clone().map_err(|flaw| flaw.1.to_string()),
                Term::Time => Ok(hours.into()),
                Term::Law(law) => law.at(hours).map(Number::from),
                Term::Apply(operator, arguments) => {
                    let arguments: Vec<_> =
                        arguments.iter().map(|it| values[it.0 as usize].clone()).collect();
                    operator.apply(&arguments, |cause| cause)
                }
            });
        }
        values.swap_remove(self.terms.len() - 1)?.as_probability()
    }

    pub(crate) fn laws(&self) -> impl Iterator<Item = &Law> {
        self.terms.iter().filter_map(|term| if let Term::Law(law) = &**term { Some(law) } else { None })
    }

    pub(super) fn enclosure(&self, from: f64, to: f64) -> Enclosure {
        let (mut values, mut arguments): (Vec<Enclosure>, _) =
            (Vec::with_capacity(self.terms.len()), Vec::new());
        for term in &self.terms {
            values.push(match &**term {
                Term::Constant(Ok(number)) => Enclosure::point(number.value),
                Term::Constant(Err(_)) => Enclosure::ANYTHING,
                Term::Time => Enclosure::hull([from, to]),
                Term::Law(law) => law.enclosure(from, to),
                Term::Apply(operator, places) => {
                    arguments.clear();
                    arguments.extend(places.iter().map(|it| values[it.0 as usize]));
                    operator.enclose(&arguments)
                }
            });
        }
        values[self.terms.len() - 1]
    }

    /// Whether it has tests, or switches with time as tests and bypasses that are written out do.
    pub(super) fn follows_calendar(&self) -> bool {
        self.terms.iter().any(|term| match &**term {
            Term::Law(law) => law.is_tested(),
            Term::Apply(operator, _) => ["periodic-test", "mod", "ite", "switch"].contains(&operator.name()),
            Term::Constant(_) | Term::Time => false,
        })
    }
}
