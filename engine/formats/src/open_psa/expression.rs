//! Expressions.

use foldhash::HashMap;
use ninefold_core::model::{Flaw, Law, Number, Operator, TermId};
use ninefold_core::text::quote;

use super::Reader;
use super::event_tree::Situation;
use super::frequency::Conversions;
use super::operators::{arguments, number};
use super::parameters::Parameter;
use super::scope::Container;
use super::units::Measures;
use crate::xml::Element;
use crate::{Mistake, Parsed, units};

const LEAVES: [&str; 7] = [
    "float",
    "int",
    "bool",
    "parameter",
    "system-mission-time",
    "test-initiating-event",
    "test-functional-event",
];

/// Expressions nest to any depth, so what is left to do waits in a list.
enum Step<'a> {
    Read(Element<'a>, Container),
    Apply(Element<'a>, Operator, usize),
    /// A parameter is read.
    Close {
        index: usize,
        /// How many tests of the path there had been before it.
        tests_before: usize,
        /// Those of the expression that uses it.
        outer: Measures<'a>,
    },
    /// The last value is this parameter's, and the element uses it.
    Use(usize, Element<'a>),
}

/// One expression, while it is read.
#[derive(Default)]
struct Progress<'a> {
    steps: Vec<Step<'a>>,
    values: Vec<TermId>,
    /// The tests of the path so far.
    tests: usize,
    measures: Measures<'a>,
    /// How many parameters it is inside.
    depth: usize,
    /// For a frequency.
    conversions: Option<Conversions>,
    /// The parameters' values, for an expression in which they may not be the usual ones.
    own_values: Option<HashMap<usize, TermId>>,
}

impl<'a> Progress<'a> {
    fn new(expression: Element<'a>, scope: Container, situation: Option<&Situation>) -> Self {
        let is_set = situation.is_some_and(|it| !it.settings.parameters.is_empty());
        let own_values = is_set.then(HashMap::default);
        Self { steps: vec![Step::Read(expression, scope)], own_values, ..Self::default() }
    }
}

impl From<Flaw> for Mistake {
    fn from((at, cause): Flaw) -> Self {
        Self { at, cause: cause.to_string() }
    }
}

pub(super) fn operator(name: &str) -> Operator {
    Operator::named(name).expect("the reader asks for operators that the core has")
}

impl<'a> Reader<'a, '_> {
    pub(super) fn law(
        &mut self,
        expression: Element<'a>,
        scope: Container,
        situation: Option<&Situation>,
    ) -> Parsed<Law> {
        // Most are a bare number, and the parser's own words say best what is wrong with one.
        if matches!(expression.tag(), "float" | "int") {
            let text = expression.leaf(&["value"])?.required("value")?;
            return units::probability(text).map(Law::Fixed).or_else(|cause| expression.wrong(cause));
        }
        let term = self.term(expression, scope, situation)?;
        Ok(self.terms.law(term, expression.at())?)
    }

    /// For an expression that may not depend on time.
    pub(super) fn number(
        &mut self,
        expression: Element<'a>,
        scope: Container,
        situation: Option<&Situation>,
    ) -> Parsed<f64> {
        let term = self.term(expression, scope, situation)?;
        self.constant(term, expression)
    }

    pub(super) fn per_year(&mut self, expression: Element<'a>, scope: Container) -> Parsed<f64> {
        let mut progress = Progress::new(expression, scope, None);
        (progress.conversions, progress.own_values) =
            (Some(Conversions::default()), Some(HashMap::default()));
        let term = self.finish(&mut progress, None)?;
        progress.conversions.unwrap_or_default().check(expression)?;
        self.constant(term, expression)
    }

    fn constant(&mut self, term: TermId, expression: Element) -> Parsed<f64> {
        if self.terms.is_uncertain(term) {
            self.builder.warn(
                expression.at(),
                "this value has a deviate, which stands for its mean and is never drawn",
            );
        }
        self.terms
            .value(term)
            .map_or_else(|| expression.wrong("this value cannot depend on the time"), |it| Ok(it?.value))
    }

    /// Also reads one that nothing uses, which may hold a mistake.
    pub(super) fn check_parameter(&mut self, index: usize) -> Parsed<()> {
        let mut progress = Progress::default();
        self.open(index, self.parameters[index].element, None, &mut progress)?;
        self.run(&mut progress, Some(&Situation::default()))
    }

    pub(super) fn term(
        &mut self,
        expression: Element<'a>,
        scope: Container,
        situation: Option<&Situation>,
    ) -> Parsed<TermId> {
        self.finish(&mut Progress::new(expression, scope, situation), situation)
    }

    /// What `set-parameter` gives a parameter, in that one's own unit.
    pub(super) fn new_value(
        &mut self,
        index: usize,
        expression: Element<'a>,
        situation: &Situation,
    ) -> Parsed<TermId> {
        let mut progress = Progress::new(expression, Container::MODEL, Some(situation));
        progress.measures = self.measures_of(self.parameters[index].element)?;
        self.finish(&mut progress, Some(situation))
    }

    fn finish(&mut self, progress: &mut Progress<'a>, situation: Option<&Situation>) -> Parsed<TermId> {
        self.run(progress, situation)?;
        progress.measures.check()?;
        Ok(progress.values.pop().expect("an expression leaves one value"))
    }

    fn run(&mut self, progress: &mut Progress<'a>, situation: Option<&Situation>) -> Parsed<()> {
        while let Some(step) = progress.steps.pop() {
            let Progress { values, measures, tests, depth, conversions, own_values, .. } = progress;
            let outcome = match step {
                Step::Read(element, scope) => {
                    *tests += usize::from(element.tag().starts_with("test-"));
                    self.read(element, scope, situation, progress)
                }
                Step::Apply(element, operator, count) => {
                    let arguments = values.split_off(values.len() - count);
                    self.shared(element, 0.0, &arguments, |it| it.apply(element, operator, &arguments))
                        .map(|term| values.push(term))
                }
                Step::Close { index, tests_before, outer } => {
                    let (parameter, inner) =
                        (&mut self.parameters[index], std::mem::replace(measures, outer));
                    let term = values.last().copied();
                    (parameter.is_open, *depth) = (false, *depth - 1);
                    match own_values {
                        Some(own) => own.extend(term.map(|it| (index, it))),
                        None => {
                            (parameter.term, parameter.measures) =
                                (term.filter(|_| *tests == tests_before), inner)
                        }
                    }
                    Ok(())
                }
                Step::Use(..) if conversions.is_some() => Ok(()),
                Step::Use(index, mention) => {
                    self.units.in_other_use.extend((*depth == 0).then_some(index));
                    let term = values.pop().expect("a parameter leaves one value");
                    self.measured(index, mention, term, measures).map(|term| values.push(term))
                }
            };
            if outcome.is_err() {
                self.parameters.iter_mut().for_each(|parameter| parameter.is_open = false);
            }
            outcome?;
        }
        Ok(())
    }

    fn read(
        &mut self,
        element: Element<'a>,
        scope: Container,
        situation: Option<&Situation>,
        progress: &mut Progress<'a>,
    ) -> Parsed<()> {
        let Progress { steps, values, measures, conversions, own_values, .. } = progress;
        if own_values.is_some() {
            self.spend(1, element)?;
        }
        let truth = |value: bool| Number::from(f64::from(u8::from(value)));
        let constant = match (element.tag(), situation) {
            ("float" | "int", _) => number(element)?,
            ("bool", _) => truth(element.leaf(&["value"])?.flag("value")?),
            ("system-mission-time", _) => {
                self.measure_time(element.leaf(&["unit"])?, measures)?;
                values.push(self.shared(element, 0.0, &[], |reader| Ok(reader.terms.time()))?);
                return Ok(());
            }
            ("parameter", _) => {
                let index = self.parameter(element.leaf(&["name", "unit"])?, scope)?;
                if let Some(conversions) = conversions
                    && let Some(term) = self.yearly(index, element, conversions)?
                {
                    values.push(term);
                    return Ok(());
                }
                steps.push(Step::Use(index, element));
                return self.open(index, element, situation, progress);
            }
            ("test-initiating-event" | "test-functional-event", None) => {
                return element
                    .wrong(format!("<{}> is supported only in an event tree's instructions", element.tag()));
            }
            ("test-initiating-event" | "test-functional-event", Some(situation)) => {
                truth(self.trees.test(element, situation)?)
            }
            (tag, _) => {
                let Some(operator) = Operator::named(tag) else {
                    let known: Vec<&str> = Operator::names().chain(LEAVES).collect();
                    return element.out_of_place("in an expression", &known);
                };
                let arguments = arguments(element.allow(&[])?)?;
                steps.push(Step::Apply(element, operator, arguments.len()));
                steps.extend(arguments.into_iter().rev().map(|argument| Step::Read(argument, scope)));
                return Ok(());
            }
        };
        conversions.iter_mut().for_each(|it| it.note(constant.value));
        values.push(self.shared(element, constant.value, &[], |reader| Ok(reader.terms.constant(constant)))?);
        Ok(())
    }

    fn open(
        &mut self,
        index: usize,
        mention: Element,
        situation: Option<&Situation>,
        progress: &mut Progress<'a>,
    ) -> Parsed<()> {
        let Progress { steps, values, tests, measures, depth, own_values, .. } = progress;
        let Parameter { element, scope, term, is_open, .. } = self.parameters[index];
        if is_open {
            let open = steps
                .iter()
                .filter_map(|step| if let Step::Close { index, .. } = step { Some(*index) } else { None });
            let cycle = open.skip_while(|&other| other != index).take(10).chain([index]);
            let names: Vec<String> = cycle
                .map(|it| quote(self.parameters[it].element.optional("name").unwrap_or_default()))
                .collect();
            return mention.wrong(format!("the parameters have a cycle: {}", names.join(" → ")));
        }
        let set = situation.and_then(|it| it.settings.parameters.get(&index));
        let term = own_values.as_ref().map_or(term, |own| set.or(own.get(&index)).copied());
        values.extend(term);
        if term.is_none() {
            let outer = std::mem::replace(measures, self.measures_of(element)?);
            steps.extend([
                Step::Close { index, tests_before: *tests, outer },
                Step::Read(element.only_child("expression")?, scope),
            ]);
            (self.parameters[index].is_open, *depth) = (true, *depth + 1);
        }
        Ok(())
    }
}
