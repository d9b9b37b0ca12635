//! Plans for people.

use ninefold_server::proto::{ExplainPlanResponse, ModulePlan, OutputPlan};

use super::numbers::{Round, duration, grouped};
use super::table::{card, heading, table};

fn cost(seconds: f64) -> String {
    duration(seconds, Round::Nearest)
}

fn output(it: &OutputPlan) -> String {
    let sampling = it.sampling_seconds.map_or("the precision may be out of reach".into(), |it| {
        format!("{} to reach the precision", cost(it))
    });
    let cost = if it.method == "exact" {
        String::new()
    } else {
        format!("{} to prepare, and {sampling}", cost(it.preparation_seconds))
    };
    card(&it.output, &[("method", it.method.clone()), ("because", it.reason.clone()), ("cost", cost)])
}

fn module(it: &ModulePlan) -> Vec<String> {
    vec![
        format!("{} … {}", it.first_component, it.last_component),
        grouped(it.component_count),
        grouped(it.gate_count),
        it.method.clone(),
        if it.method == "exact" { grouped(it.diagram_nodes) } else { String::new() },
        cost(it.seconds),
        it.reason.clone(),
    ]
}

pub(crate) fn plan(reply: &ExplainPlanResponse) -> String {
    let mut text: String = reply.outputs.iter().map(output).collect();
    if !reply.modules.is_empty() {
        let titles = heading(&["module", "components", "gates", "method", "nodes", "exact work", "because"]);
        text += &format!(
            "\n{}",
            table(&[titles].into_iter().chain(reply.modules.iter().map(module)).collect::<Vec<_>>())
        );
        let unlisted = reply.module_count - reply.modules.len() as u64;
        if unlisted > 0 {
            text += &format!("and {} more\n", grouped(unlisted));
        }
        text += &format!(
            "\nIn all, {} nodes for {} of exact work.\n",
            grouped(reply.diagram_nodes),
            cost(reply.exact_seconds)
        );
    }
    text + "Costs are counted work, in about the time of one core.\n"
}
