//! Models to send, and the values that are known for them.

use std::path::Path;

use ninefold_server::proto::model_choice::Choice;
use ninefold_server::proto::model_source::Source;
use ninefold_server::proto::*;
use rand::SeedableRng;
use rand_pcg::Pcg64Dxsm;

use super::data;

pub(crate) const BRIDGE: f64 = 0.002236284;
/// Hours, and the unavailability then.
pub(crate) const FIRE_DETECTOR: [(f64, f64); 4] = [
    (6.0, 0.002056787329688),
    (48.0, 0.00483433430885),
    (294.0, 0.005543040851433),
    (f64::INFINITY, 0.005551308567399),
];

pub(crate) fn files(files: &[(&str, &[u8])]) -> ModelSource {
    let file = |&(name, content): &(&str, &[u8])| File {
        name: name.into(),
        content: content.to_vec().into(),
        ..File::default()
    };
    ModelSource {
        source: Some(Source::Files(Files { files: files.iter().map(file).collect(), ..Files::default() })),
    }
}

pub(crate) fn toml(text: &str) -> ModelSource {
    files(&[("model.toml", text.as_bytes())])
}

/// `definitions` start on line 2.
pub(crate) fn xml(definitions: &str) -> ModelSource {
    files(&[("model.xml", format!("<opsa-mef>\n{definitions}\n</opsa-mef>").as_bytes())])
}

pub(crate) fn file(path: &Path) -> ModelSource {
    files(&[(path.file_name().unwrap().to_str().unwrap(), &std::fs::read(path).unwrap())])
}

pub(crate) fn example(name: &str) -> ModelSource {
    file(&data::repository().join(format!("examples/{name}.toml")))
}

/// An input that was once answered wrongly.
pub(crate) fn case(name: &str) -> ModelSource {
    files(&[(name, case_text(name).as_bytes())])
}

pub(crate) fn case_text(name: &str) -> String {
    std::fs::read_to_string(data::repository().join("tests/cases").join(name)).unwrap()
}

pub(crate) fn message(model: Model) -> ModelSource {
    ModelSource { source: Some(Source::Model(model)) }
}

/// Components `c0`, `c1` and so on, and one fault `top` over all of them, as in `any_failed = ALL`.
pub(crate) fn gate(logic: &str, unavailabilities: &[f64]) -> ModelSource {
    let names: Vec<String> = (0..unavailabilities.len()).map(|index| format!("c{index}")).collect();
    let define = |(name, q)| format!("components.{name}.unavailability = {q:e}\n");
    let components: String = names.iter().zip(unavailabilities).map(define).collect();
    toml(&format!("{components}faults.top = {{ {} }}", logic.replace("ALL", &format!("{names:?}"))))
}

pub(crate) fn sent(source: &ModelSource) -> Option<ModelChoice> {
    Some(ModelChoice { choice: Some(Choice::Source(source.clone())) })
}

pub(crate) fn loaded(name: &str) -> Option<ModelChoice> {
    Some(ModelChoice { choice: Some(Choice::Loaded(name.into())) })
}

/// With seed 1. Zero trials leave the stopping rule to the engine.
pub(crate) fn request(source: &ModelSource, method: &str, trials: u64) -> EstimateRequest {
    EstimateRequest {
        model: sent(source),
        method: method.into(),
        stopping: Some(Stopping { trials: Some(trials).filter(|&it| it > 0), ..Stopping::default() }),
        seed: Some(1),
        ..EstimateRequest::default()
    }
}

/// With seed 1, to ±5% with intervals that all but never miss.
pub(crate) fn ram_request(source: &ModelSource, hours: f64, method: &str) -> RamRequest {
    RamRequest {
        model: sent(source),
        time_hours: Some(hours),
        method: method.into(),
        stopping: Some(Stopping { relative_error: Some(0.05), trials: Some(300_000), ..Stopping::default() }),
        confidence: Some(0.999_999),
        seed: Some(1),
        ..RamRequest::default()
    }
}

/// A component with this law, as the only argument of the output.
pub(crate) fn one_component(law: &str) -> ModelSource {
    toml(&format!("components.a = {{ {law} }}\nfaults.top.any_failed = ['a']"))
}

/// Likewise, with the expression on line 2.
pub(crate) fn one_event(expression: &str, definitions: &str) -> ModelSource {
    xml(&format!(
        "<define-basic-event name='a'>{expression}</define-basic-event>
         <define-gate name='top'><event name='a'/></define-gate>{definitions}"
    ))
}

/// An Open-PSA operator over numbers, in which `t` is the mission time.
pub(crate) fn applied(operator: &str, arguments: &str) -> String {
    let argument =
        |it| if it == "t" { "<system-mission-time/>".into() } else { format!("<float value='{it}'/>") };
    format!("<{operator}>{}</{operator}>", arguments.split_whitespace().map(argument).collect::<String>())
}

/// `gates` and gates of three, under an or, over `components` with one law. No order keeps its diagram small.
/// Its name is `tangle`.
pub(crate) fn tangle(components: usize, gates: usize, law: &str) -> String {
    let rng = &mut Pcg64Dxsm::seed_from_u64(1);
    let mut cut = |_| {
        let members: Vec<_> =
            rand::seq::index::sample(rng, components, 3).iter().map(|it| format!("t{it}")).collect();
        format!("{{ all_failed = {members:?} }}")
    };
    let cuts: Vec<String> = (0..gates).map(&mut cut).collect();
    let laws: String = (0..components).map(|index| format!("components.t{index} = {{ {law} }}\n")).collect();
    format!("{laws}faults.tangle.any_failed = [{}]\n", cuts.join(", "))
}

/// Files, with `terminals` as on the command line.
pub(crate) fn as_network(
    mut source: ModelSource,
    terminals: &str,
    link_unavailability: impl Into<Option<f64>>,
) -> ModelSource {
    let choice = match terminals {
        "all" => terminals::Choice::All(true),
        names => terminals::Choice::Nodes(Names { names: names.split(',').map(String::from).collect() }),
    };
    let (terminals, link_unavailability) =
        (Some(Terminals { choice: Some(choice) }), link_unavailability.into());
    let Some(Source::Files(files)) = &mut source.source else { panic!("a message has no network options") };
    files.network = Some(NetworkOptions { terminals, link_unavailability, ..NetworkOptions::default() });
    source
}
