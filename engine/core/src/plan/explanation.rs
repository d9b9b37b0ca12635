//! A plan in words and figures: how each module is answered, why, and at what cost.

use std::cmp::Reverse;
use std::sync::Arc;

use super::decision::{Decision, STEP_WORK};
use super::{Part, Problem, SimulatedRun, sampler_choice};
use crate::base::{Cancel, Error, Method, Result};
use crate::exact::ModuleRecord;
use crate::model::ElementId;
use crate::run::{Answer, Pool, Settings, Start};
use crate::sampling::scored::Share;

/// The costliest modules are listed, and the others only counted.
const MAX_LISTED: usize = 20;

/// Work is counted, in units of about a nanosecond of one core.
#[derive(Clone, Debug, Default)]
pub struct Explanation {
    pub outputs: Vec<OutputPlan>,
    pub modules: Vec<ModulePlan>,
    pub module_count: usize,
    /// Of all the modules together.
    pub tape_nodes: usize,
    pub exact_work: f64,
}

#[derive(Clone, Debug)]
pub struct OutputPlan {
    pub method: Method,
    pub reason: String,
    pub preparation_work: f64,
    /// To the precision that was asked for. None if that seems out of reach.
    pub sampling_work: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct ModulePlan {
    /// Its first and last component, depth first from the outputs.
    pub ends: [ElementId; 2],
    pub components: usize,
    pub gates: usize,
    pub method: Method,
    pub reason: String,
    /// What solving it took, or trying to.
    pub work: f64,
    pub tape_nodes: usize,
}

fn solved(reason: &str) -> OutputPlan {
    OutputPlan {
        method: Method::Exact,
        reason: reason.into(),
        preparation_work: 0.0,
        sampling_work: Some(0.0),
    }
}

impl Decision {
    fn output(&self, index: usize) -> OutputPlan {
        let answer = self.rest.as_ref().map(|rest| (rest, rest.answers[index]));
        let (rest, place, route) = match answer {
            None | Some((_, Answer::Known(_))) => return solved("every module under it is solved"),
            Some((rest, Answer::Sampled(place))) if self.solution.is_none() => {
                (rest, place, "nothing is solved, as asked")
            }
            Some((rest, Answer::Sampled(place))) => {
                (rest, place, "it is sampled, with each solved module as one input")
            }
            Some((rest, Answer::Conditional(..))) => {
                (rest, 0, "one module is sampled, and the logic above it is solved")
            }
        };
        match rest.shares.as_ref().and_then(|shares| shares[place].as_ref()) {
            Some(share @ Share { prepared, need, note, .. }) => OutputPlan {
                method: share.method(),
                reason: [route, note]
                    .iter()
                    .filter(|it| !it.is_empty())
                    .copied()
                    .collect::<Vec<_>>()
                    .join("; "),
                preparation_work: prepared.as_ref().map_or(0.0, |it| it.work),
                sampling_work: Some(*need).filter(|it| *it < sampler_choice::MAX_NEED),
            },
            None => OutputPlan {
                method: Method::Direct,
                reason: format!("{route}; only direct sampling runs on CUDA"),
                preparation_work: 0.0,
                sampling_work: None,
            },
        }
    }
}

fn module(
    record: &ModuleRecord,
    problem: &Problem,
    sampler: Method,
    is_cut_short: bool,
    nodes: usize,
) -> ModulePlan {
    let reason = match (record.nodes, record.excess_width) {
        (Some(_), None) => "its diagram fits the budget".into(),
        (Some(_), Some(width)) => format!("its diagram is small for a width of {width}"),
        (None, Some(width)) if is_cut_short => {
            format!("a width of {width} predicts too large a diagram, and sampling is the quicker")
        }
        (None, _) => format!("its diagram passes the budget of {nodes} nodes"),
    };
    ModulePlan {
        ends: record.ends.map(|variable| problem.structure.components[variable as usize]),
        components: record.variables as usize,
        gates: record.gates as usize,
        method: if record.nodes.is_some() { Method::Exact } else { sampler },
        reason,
        work: record.steps as f64 * STEP_WORK,
        tape_nodes: record.nodes.unwrap_or(0) as usize,
    }
}

fn group(part: &Part, problem: &Problem, cancel: &Cancel) -> Result<ModulePlan> {
    let subsystem = part.module.subsystem()?;
    let components = &subsystem.system.components;
    let (method, reason, work) = match &part.unsolved {
        Some(cause) => (Method::Simulation, cause.clone(), 0.0),
        None => {
            let chain = &subsystem.at(problem.hours.unwrap_or(0.0), cancel)?.chain;
            (Method::Exact, format!("it is a Markov chain of {} states", chain.states()), chain.nanoseconds())
        }
    };
    let ends = [components.first(), components.last()].map(|it| *it.unwrap_or(&part.module.variables[0]));
    Ok(ModulePlan {
        ends,
        components: components.len(),
        gates: subsystem.system.gates(),
        method,
        reason,
        work,
        tape_nodes: 0,
    })
}

impl Pool {
    /// Prepares what [`estimate`](Self::estimate) would, and runs no trial but the pilots.
    pub fn explain(&self, problem: &Problem, settings: Settings, cancel: &Cancel) -> Result<Explanation> {
        if !matches!(settings.method, Method::Auto | Method::Sample) {
            let cause =
                format!("the method {} leaves nothing to choose; use auto or sample", settings.method);
            return Err(Error::Inapplicable(cause));
        }
        let start = problem.start(self, settings, cancel, Arc::new(drop));
        let mut explanation = Self::explain_logic(problem, &start)?;
        if problem.simulated().next().is_some() {
            let run = SimulatedRun::new(problem, &start)?;
            let (preparation_work, sampling_work) = run.work();
            let own =
                OutputPlan { method: Method::Simulation, reason: run.note, preparation_work, sampling_work };
            explanation.outputs.fill(own);
        }
        let mut groups =
            problem.parts.iter().map(|it| group(it, problem, cancel)).collect::<Result<Vec<_>>>()?;
        groups.sort_by(|a, b| {
            (a.method == Method::Exact).cmp(&(b.method == Method::Exact)).then(b.work.total_cmp(&a.work))
        });
        explanation.module_count += groups.len();
        explanation.exact_work += groups.iter().map(|it| it.work).sum::<f64>();
        explanation.modules.splice(..0, groups.into_iter().take(MAX_LISTED));
        Ok(explanation)
    }

    fn explain_logic(problem: &Problem, start: &Start<'_>) -> Result<Explanation> {
        let decision = Decision::new(start, &problem.structure, 1.0)?;
        let output = |(index, answer): (usize, &Answer)| match answer {
            Answer::Known(_) => solved("it is certain, whatever the components do"),
            _ => decision.output(index),
        };
        let outputs: Vec<OutputPlan> = start.answers.iter().enumerate().map(output).collect();
        let Some(solution) = &decision.solution else {
            return Ok(Explanation { outputs, ..Explanation::default() });
        };
        let samplers = outputs.iter().map(|it| it.method).filter(|it| *it != Method::Exact);
        let sampler =
            samplers.reduce(|a, b| if a == b { a } else { Method::Sample }).unwrap_or(Method::Exact);
        let mut records: Vec<&ModuleRecord> = solution.modules.iter().collect();
        // A module that several outputs could not solve together may since have been solved for each.
        records.retain(|it| it.nodes.is_some() || decision.rest.is_some());
        records.sort_by_key(|it| (it.nodes.is_some(), Reverse(it.steps)));
        let (is_cut_short, nodes) = (solution.cut_short_at().is_some(), start.budget().quick().nodes);
        Ok(Explanation {
            modules: records
                .iter()
                .take(MAX_LISTED)
                .map(|it| module(it, problem, sampler, is_cut_short, nodes))
                .collect(),
            module_count: records.len(),
            tape_nodes: solution.tape.slots() - 1 - solution.tape.variables(),
            exact_work: solution.modules.iter().map(|it| it.steps as f64 * STEP_WORK).sum(),
            outputs,
        })
    }
}
