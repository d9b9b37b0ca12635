//! Draws the components' probabilities, a few trials side by side. Whatever they share is drawn once.

use foldhash::HashMap;
use rand::Rng;

use crate::base::text::quote;
use crate::base::{Probability, Result};
use crate::model::{Deviate, ElementId, Law, Model, Number, Operator, Prior, Term, TermId};
use crate::plan::CompiledModel;

pub(super) const LANES: usize = 8;
pub(super) type Lanes = [Number; LANES];

/// Its arguments are earlier steps.
enum Step {
    Constant(Number),
    Draw(Deviate),
    Exponential([usize; 2]),
    Product(Box<[usize]>),
    Apply(Operator, Box<[usize]>),
}

/// A variable of the tape that is drawn.
pub(super) struct Target {
    pub(super) variable: usize,
    step: usize,
    /// A common cause's part of the step's value.
    share: Probability,
    /// For a draw that is undefined.
    mean: Probability,
    /// The same for the targets that some draw ties together.
    pub(super) group: usize,
    /// The name of its test data, if it has some.
    pub(super) data: String,
}

pub(super) struct Draws {
    steps: Vec<Step>,
    pub(super) targets: Vec<Target>,
}

struct Compiler<'a> {
    model: &'a Model,
    hours: f64,
    prior: Prior,
    steps: Vec<Step>,
    /// A forest over the steps that are not constant.
    ties: Vec<usize>,
    of_terms: HashMap<TermId, usize>,
    of_data: HashMap<&'a str, usize>,
}

fn undefined() -> Number {
    f64::NAN.into()
}

impl<'a> Compiler<'a> {
    fn push(&mut self, step: Step, arguments: &[usize]) -> usize {
        let own = self.steps.len();
        self.ties.push(own);
        for &argument in arguments {
            if !matches!(self.steps[argument], Step::Constant(_)) {
                let group = self.group(argument);
                self.ties[group] = own;
            }
        }
        self.steps.push(step);
        own
    }

    fn group(&mut self, mut step: usize) -> usize {
        while self.ties[step] != step {
            self.ties[step] = self.ties[self.ties[step]];
            step = self.ties[step];
        }
        step
    }

    fn term(&mut self, root: TermId) -> std::result::Result<usize, String> {
        let mut waiting = vec![root];
        while let Some(&id) = waiting.last() {
            let step = match self.model.term(id) {
                _ if self.of_terms.contains_key(&id) => self.of_terms[&id],
                Term::Apply(operator, arguments) => {
                    let pending = waiting.len();
                    waiting.extend(arguments.iter().filter(|it| !self.of_terms.contains_key(it)));
                    if waiting.len() > pending {
                        continue;
                    }
                    self.apply(*operator, arguments.iter().map(|it| self.of_terms[it]).collect())?
                }
                Term::Constant(number) => {
                    self.push(Step::Constant(number.clone().unwrap_or(undefined())), &[])
                }
                Term::Time => self.push(Step::Constant(self.hours.into()), &[]),
                Term::Law(law) => {
                    self.push(Step::Constant(law.at(self.hours).map_or(undefined(), Number::from)), &[])
                }
            };
            self.of_terms.insert(id, step);
            waiting.pop();
        }
        Ok(self.of_terms[&root])
    }

    fn apply(&mut self, operator: Operator, arguments: Box<[usize]>) -> std::result::Result<usize, String> {
        let constant =
            |&it: &usize| if let Step::Constant(number) = self.steps[it] { Some(number) } else { None };
        let step = match (arguments.iter().map(constant).collect::<Option<Vec<Number>>>(), operator.name()) {
            (Some(numbers), _) => match evaluate(operator, &numbers) {
                Some(_) if operator.is_deviate() => Step::Draw(Deviate::new(operator, &values(&numbers))?),
                value => Step::Constant(value.unwrap_or(undefined())),
            },
            (None, "exponential") => Step::Exponential([arguments[0], arguments[1]]),
            (None, "mul") => Step::Product(arguments.clone()),
            (None, _) => Step::Apply(operator, arguments.clone()),
        };
        Ok(self.push(step, &arguments))
    }

    /// The step and the name of the data, if the law is drawn.
    fn law(&mut self, law: &'a Law) -> std::result::Result<Option<(usize, &'a str)>, String> {
        Ok(match law {
            Law::Uncertain { term, .. } => Some((self.term(*term)?, "")),
            Law::Evidence(evidence) => {
                if !self.of_data.contains_key(evidence.name.as_str()) {
                    let posterior =
                        Deviate::of_posterior(evidence.posterior(self.prior, self.hours)?, self.hours)?;
                    let step = self.push(Step::Draw(posterior), &[]);
                    self.of_data.insert(&evidence.name, step);
                }
                Some((self.of_data[evidence.name.as_str()], &evidence.name))
            }
            _ => None,
        })
    }
}

fn values(numbers: &[Number]) -> Vec<f64> {
    numbers.iter().map(|it| it.value).collect()
}

fn evaluate(operator: Operator, arguments: &[Number]) -> Option<Number> {
    let arguments: Vec<_> =
        arguments.iter().map(|&it| if it.value.is_nan() { Err(()) } else { Ok(it) }).collect();
    operator.apply(&arguments, drop).ok()
}

impl Draws {
    /// `components` and `means` are by variable.
    pub(super) fn new(
        compiled: &CompiledModel,
        components: &[ElementId],
        means: &[Probability],
        hours: f64,
        prior: Prior,
    ) -> Result<Self> {
        let model = compiled.model();
        let (of_terms, of_data) = Default::default();
        let mut compiler =
            Compiler { model, hours, prior, steps: Vec::new(), ties: Vec::new(), of_terms, of_data };
        let mut targets = Vec::new();
        for (variable, (&id, &mean)) in components.iter().zip(means).enumerate() {
            let (share, law) = match compiled.law(id) {
                Law::Share { share, of } => (*share, &**of),
                law => (Probability::FAILED, law),
            };
            let drawn = compiler
                .law(law)
                .map_err(|it| model.diagnostic(id, format!("{}: {it}", quote(model.name_of(id)))))?;
            targets.extend(drawn.map(|(step, data)| Target {
                variable,
                step,
                share,
                mean,
                group: 0,
                data: data.into(),
            }));
        }
        targets.iter_mut().for_each(|target| target.group = compiler.group(target.step));
        Ok(Self { steps: compiler.steps, targets })
    }

    pub(super) fn steps(&self) -> usize {
        self.steps.len()
    }

    /// Of one trial, in about nanoseconds.
    pub(super) fn work(&self) -> usize {
        let work = |step: &Step| match step {
            Step::Constant(_) => 0,
            Step::Apply(..) => 200,
            _ => 30,
        };
        self.steps.iter().map(work).sum()
    }

    /// By step, with the constants in place.
    pub(super) fn registers(&self) -> Vec<Lanes> {
        self.steps
            .iter()
            .map(|step| [if let Step::Constant(it) = step { *it } else { undefined() }; LANES])
            .collect()
    }

    /// Sets each target's probabilities, and counts in `strays` those that had to be put back within [0, 1].
    pub(super) fn draw(
        &self,
        registers: &mut [Lanes],
        rng: &mut impl Rng,
        drawn: &mut [[Probability; LANES]],
        strays: &mut [u64],
    ) {
        for (index, step) in self.steps.iter().enumerate() {
            registers[index] = match step {
                Step::Constant(_) => continue,
                Step::Draw(deviate) => std::array::from_fn(|_| deviate.draw(rng)),
                Step::Exponential([rate, time]) => std::array::from_fn(|lane| {
                    Probability::from_hazard(registers[*rate][lane].value * registers[*time][lane].value)
                        .into()
                }),
                Step::Product(factors) => std::array::from_fn(|lane| {
                    factors.iter().map(|&it| registers[it][lane].value).product::<f64>().into()
                }),
                Step::Apply(operator, arguments) => std::array::from_fn(|lane| {
                    let numbers: Vec<Number> = arguments.iter().map(|&it| registers[it][lane]).collect();
                    let value = match evaluate(*operator, &numbers) {
                        Some(_) if operator.is_deviate() => {
                            Deviate::new(*operator, &values(&numbers)).ok().map(|it| it.draw(rng))
                        }
                        value => value,
                    };
                    value.unwrap_or(undefined())
                }),
            };
        }
        for ((target, drawn), strays) in self.targets.iter().zip(drawn).zip(strays) {
            for (drawn, &Number { value, complement }) in drawn.iter_mut().zip(&registers[target.step]) {
                *strays += u64::from(!(value >= 0.0 && complement >= 0.0));
                let [failed, working] = [value, complement].map(|it| it.clamp(0.0, 1.0));
                let share = target.share;
                *drawn = match value.is_nan() {
                    true => target.mean,
                    false => Probability {
                        failed: share.failed * failed,
                        working: share.working + share.failed * working,
                    },
                };
            }
        }
    }
}
