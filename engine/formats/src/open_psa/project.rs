//! SCRAM's project files, which list a model's files and give the options of an analysis.

use ninefold_core::model::Position;
use ninefold_core::text::{list, quote};

use super::Reader;
use crate::Parsed;
use crate::xml::{Document, Element};

pub(super) const ROOT: &str = "scram";
const PARTS: [&str; 4] = ["model", "input-files", "output-path", "options"];
const OPTIONS: [&str; 5] = ["algorithm", "prime-implicants", "analysis", "approximation", "limits"];
const ANALYSES: [&str; 5] = ["probability", "importance", "uncertainty", "ccf", "sil"];
const LIMITS: [&str; 8] = [
    "mission-time",
    "product-order",
    "cut-off",
    "time-step",
    "number-of-trials",
    "number-of-quantiles",
    "number-of-bins",
    "seed",
];

#[derive(Default)]
pub(super) struct Project {
    /// Of the first project file.
    at: Option<Position>,
    /// What its `ccf` says, and where.
    common_causes: Option<(bool, Position)>,
}

impl Project {
    pub(super) fn ignores_common_causes(&self) -> bool {
        self.common_causes.is_some_and(|it| !it.0)
    }
}

/// None for a document that is no project.
pub(super) fn files<'a>(document: &'a Document<'a>) -> impl Iterator<Item = Element<'a>> {
    (document.root().tag() == ROOT).then(|| document.all("file")).into_iter().flatten()
}

fn choice<'a>(option: Element<'a>, names: &[&str]) -> Parsed<&'a str> {
    match option.leaf(&["name"])?.required("name")? {
        name if names.contains(&name) => Ok(name),
        name => {
            option.wrong(format!("<{}> is one of {}, not {}", option.tag(), names.join(", "), quote(name)))
        }
    }
}

impl<'a> Reader<'a, '_> {
    /// Returns the `<file>` elements.
    pub(super) fn read_project(&mut self, project: Element<'a>) -> Parsed<Vec<Element<'a>>> {
        self.project.at.get_or_insert(project.at());
        let (mut files, mut unused) = (Vec::new(), Vec::new());
        for part in project.allow(&[])?.children()? {
            match part.tag() {
                "model" | "input-files" => files.extend(part.allow(&[])?.children()?),
                "output-path" => unused.push(part),
                "options" => {
                    for option in part.allow(&[])?.children()? {
                        self.read_option(option, &mut unused)?;
                    }
                }
                _ => return part.out_of_place("in a project", &PARTS),
            }
        }
        if let Some(stray) = files.iter().find(|it| it.tag() != "file") {
            return stray.out_of_place("among a project's files", &["file"]);
        }
        if let Some(first) = unused.first() {
            let names = list(unused.iter().map(|it| it.tag()));
            let text = format!(
                "{names}: a project's limits and settings of a run are not applied; give those that you want with the \
                 command"
            );
            self.builder.warn(first.at(), text);
        }
        if files.is_empty() { project.wrong("the project lists no file") } else { Ok(files) }
    }

    fn read_option(&mut self, option: Element<'a>, unused: &mut Vec<Element<'a>>) -> Parsed<()> {
        let approximation = match option.tag() {
            // SCRAM approximates with either of the others.
            "algorithm" => Some(choice(option, &["bdd", "zbdd", "mocus"])?).filter(|&it| it != "bdd"),
            "approximation" => Some(choice(option, &["rare-event", "mcub"])?),
            "prime-implicants" => option.leaf(&[]).map(|_| None)?,
            "analysis" => self.read_analysis(option.leaf(&ANALYSES)?).map(|()| None)?,
            "limits" => self.read_limits(option.allow(&[])?, unused).map(|()| None)?,
            _ => return option.out_of_place("among a project's options", &OPTIONS),
        };
        if let Some(name) = approximation {
            let text = format!(
                "the {} {} is not applied, so probabilities may be lower than SCRAM's; `ninefold bounds` gives the \
                 approximations",
                option.tag(),
                quote(name)
            );
            self.builder.warn(option.at(), text);
        }
        Ok(())
    }

    /// All but `ccf` only choose what is reported, as the command does here.
    fn read_analysis(&mut self, analysis: Element) -> Parsed<()> {
        for name in ANALYSES.into_iter().filter(|it| analysis.optional(it).is_some()) {
            let is_on = analysis.flag(name)?;
            if name == "ccf" && self.project.common_causes.get_or_insert((is_on, analysis.at())).0 != is_on {
                return analysis.wrong("`ccf` has the other value in another project");
            }
        }
        Ok(())
    }

    fn read_limits(&mut self, limits: Element<'a>, unused: &mut Vec<Element<'a>>) -> Parsed<()> {
        for limit in limits.children()? {
            if !LIMITS.contains(&limit.tag()) {
                return limit.out_of_place("among a project's limits", &LIMITS);
            }
            let text = limit.allow(&[])?.content()?;
            let Ok(value) = crate::number::plain(text).or_else(|cause| limit.wrong(cause))?.parse() else {
                return limit.wrong(format!("<{}> must be a number, not {}", limit.tag(), quote(text)));
            };
            match limit.tag() {
                "mission-time" => self.builder.set_mission_time(value, limit.at()),
                _ => unused.push(limit),
            }
        }
        Ok(())
    }

    /// For a model that has common-cause groups.
    pub(super) fn warn_of_common_causes(&mut self) {
        match (self.project.at, self.project.common_causes) {
            (_, Some((false, at))) => self
                .builder
                .warn(at, "`ccf` is off, so the members of the common-cause groups fail independently"),
            (Some(at), None) => self.builder.warn(
                at,
                "the project does not set `ccf`, and the common-cause groups apply, though SCRAM would leave them out",
            ),
            _ => {}
        }
    }
}
