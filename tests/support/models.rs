//! Models to send, and the values that are known for them.

use std::path::Path;

use ninefold_server::proto::model_choice::Choice;
use ninefold_server::proto::model_source::Source;
use ninefold_server::proto::*;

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
    ModelSource { source: Some(Source::Files(Files { files: files.iter().map(file).collect() })) }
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
