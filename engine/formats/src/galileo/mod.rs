//! Dynamic fault trees in the Galileo format, with the meaning that the Storm model checker gives them.

mod event;
mod gate;
mod review;
mod statement;

use foldhash::HashMap;
use ninefold_core::model::{
    Coupling, CouplingRule, Definition, ElementId, Gate, Logic, ModelBuilder, check_name,
};
use ninefold_core::text::quote;

use crate::source::Source;
use gate::Kind;
use review::Review;
use statement::{Slip, Word, Words};

/// Whether the text opens with a statement. No TOML, JSON or XML does.
pub(crate) fn is_in(text: &str) -> bool {
    let words: Vec<_> = Words::new(text).take(3).map_while(|it| it.ok()).collect();
    match words[..] {
        [first, ..] if !first.is_quoted && first.text.starts_with(['#', '[', '{', '<', '\'']) => false,
        [first, name, end] if first.is("toplevel") => {
            name.is_quoted || !name.text.starts_with(['=', '.']) && end.is(";")
        }
        [first, _, end] if first.is("param") && end.is(";") => true,
        [_, kind, next] => {
            let is_law =
                ["lambda", "prob", "dorm", "shape", "rate", "mean", "pdep"].iter().any(|it| kind.is(it));
            if next.is("=") { is_law } else { gate::kind(&kind).is_some() && text.contains("toplevel") }
        }
        _ => false,
    }
}

/// Whether the text opens with a comment, a heading or a key of TOML.
pub(crate) fn may_be_toml(text: &str) -> bool {
    let text = text.trim_start();
    let line = text.lines().next().unwrap_or_default();
    let has_one_key = line.split_once('=').is_some_and(|(key, _)| key.split_whitespace().count() == 1);
    text.starts_with(['#', '[']) || has_one_key && !text.starts_with('/')
}

pub(crate) fn read(source: &Source, builder: &mut ModelBuilder) -> ninefold_core::Result<()> {
    builder.has_usual_dormancy = true;
    let mut reader =
        Reader { source, builder, defined: HashMap::default(), top: None, review: Review::default() };
    // A gate may list a dependency before the statement that says it is one.
    reader.each_statement(Reader::survey)?;
    reader.builder.fail_on_errors()?;
    reader.each_statement(Reader::define)?;
    if reader.top.is_none() && reader.review.has_gates() {
        reader
            .builder
            .error(source.position(0), "no statement names the top event, as `toplevel \"System\";` does");
    }
    reader.review.report(reader.builder);
    Ok(())
}

struct Reader<'a, 'b> {
    source: &'a Source<'a>,
    builder: &'b mut ModelBuilder,
    defined: HashMap<&'a str, Defined>,
    /// The line that names it.
    top: Option<u32>,
    review: Review<'a>,
}

#[derive(Clone, Copy)]
struct Defined {
    line: u32,
    /// Such a statement acts on others, and has no output.
    coupling: Option<CouplingRule>,
}

impl<'a> Reader<'a, '_> {
    fn each_statement(
        &mut self,
        act: fn(&mut Self, &Word<'a>, &[Word<'a>]) -> Result<(), Slip>,
    ) -> ninefold_core::Result<()> {
        let mut words = Words::new(&self.source.text);
        while let Some(statement) = words.statement().transpose() {
            self.builder.proceed()?;
            if let Err((offset, cause)) = statement.and_then(|it| act(self, &it[0], &it[1..])) {
                self.builder.error(self.source.position(offset), cause);
            }
        }
        Ok(())
    }

    fn survey(&mut self, name: &Word<'a>, rest: &[Word<'a>]) -> Result<(), Slip> {
        if name.is("param") && rest.len() == 1 {
            return name
                .slip("`param` declares a parameter, which is not supported; put a number in its place");
        }
        if name.is("toplevel") {
            return Ok(());
        }
        if rest.is_empty() {
            return name.slip(format!("{} is followed by no gate and no attribute", quote(name.text)));
        }
        let coupling = match gate::split(rest).map_err(about(name))? {
            Some((Kind::Coupling(rule), _)) => Some(rule),
            _ => None,
        };
        let line = self.source.position(name.offset).line;
        // The builder would not see a clash with a coupling, which is no element.
        self.defined.insert(name.text, Defined { line, coupling }).map_or(Ok(()), |first| {
            name.slip(format!("{} is defined twice, first on line {}", quote(name.text), first.line))
        })
    }

    fn define(&mut self, name: &Word<'a>, rest: &[Word<'a>]) -> Result<(), Slip> {
        if name.is("toplevel") {
            return self.top_event(name, rest);
        }
        match gate::split(rest)? {
            Some((Kind::Coupling(rule), children)) => self.coupling(name, rule, children),
            Some((kind, children)) => self.gate(name, (&rest[0], kind), children),
            None => self.event(name, rest),
        }
        .map_err(about(name))
    }

    fn top_event(&mut self, keyword: &Word, rest: &[Word]) -> Result<(), Slip> {
        if let Some(line) = self.top.replace(self.source.position(keyword.offset).line) {
            return keyword.slip(format!("the top event was already named on line {line}"));
        }
        match rest {
            [] => keyword.slip("`toplevel` needs the name of the top event"),
            [name] => self.element(name).map(|id| self.builder.add_output(id)),
            [_, extra, ..] => extra.slip("`toplevel` takes one name; is a `;` missing before this?"),
        }
    }

    fn event(&mut self, name: &Word<'a>, attributes: &[Word]) -> Result<(), Slip> {
        let at = self.source.position(name.offset);
        let id = self.builder.declare(name.text, at);
        let event = event::read(name, attributes)?;
        self.builder.set_behaviour(id, event.behaviour.clone());
        self.builder.define(id, Definition::Component(event.law.clone()));
        self.review.add_event(id, name.text, at, event);
        Ok(())
    }

    fn gate(&mut self, name: &Word<'a>, (word, kind): (&Word, Kind), children: &[Word]) -> Result<(), Slip> {
        let at = self.source.position(name.offset);
        let id = self.builder.declare(name.text, at);
        self.check_end(children)?;
        let (logic, dormancy) = match kind {
            Kind::Gate(logic) => (logic, None),
            Kind::Spare(dormancy) => (Logic::Spare, dormancy),
            Kind::Vote { failures, children: stated } if stated as usize == children.len() => {
                (Logic::AtLeast(failures), None)
            }
            Kind::Vote { .. } => {
                return word.slip(format!("it is {}, but lists {}", quote(word.text), children.len()));
            }
            Kind::Refused(cause) => return word.slip(format!("{}: {cause}", quote(word.text))),
            Kind::Coupling(_) => return Ok(()),
        };
        let (inputs, dummies): (Vec<&Word>, Vec<&Word>) =
            children.iter().partition(|it| self.rule_of(it).is_none());
        // Trees list a dependency under an `or` to have it drawn, and all tools pass over it there. They differ on
        // other gates, and some give `seq` the output of an `and`.
        let disputed =
            dummies.iter().find(|it| logic != Logic::Or || self.rule_of(it) == Some(CouplingRule::Sequence));
        if let Some(dummy) = disputed {
            let [dummy, gate] = [dummy.text, name.text].map(quote);
            self.builder
                .warn(at, format!("{dummy} has no output, so {gate} is read as if it did not list it"));
        }
        let arguments = inputs.iter().map(|it| self.element(it)).collect::<Result<Vec<_>, _>>()?;
        let never_fails = inputs.is_empty() && !dummies.is_empty() && disputed.is_none();
        let logic = if never_fails { Logic::Constant(false) } else { logic };
        if logic == Logic::Spare {
            self.review.add_spare(id, dormancy);
        }
        self.review.add_gate(id, &arguments);
        self.builder.define(id, Definition::Gate(Gate::new(logic, arguments)));
        Ok(())
    }

    fn coupling(&mut self, name: &Word, rule: CouplingRule, children: &[Word]) -> Result<(), Slip> {
        self.check_end(children)?;
        check_name(name.text).or_else(|cause| name.slip(cause))?;
        let elements = children.iter().map(|it| self.element(it)).collect::<Result<Vec<_>, _>>()?;
        if matches!(rule, CouplingRule::Inspection { .. }) {
            self.review.add_inspected(&elements);
        }
        let at = self.source.position(name.offset);
        self.builder.add_coupling(Coupling { name: name.text.into(), rule, elements, at });
        Ok(())
    }

    /// Without its semicolon, a gate would take the next statement for more children.
    fn check_end(&self, children: &[Word]) -> Result<(), Slip> {
        let is_name = |word: &Word| gate::kind(word).is_none() || self.defined.contains_key(word.text);
        let Some(stray) = children.iter().position(|it| it.is("=") || !is_name(it)) else { return Ok(()) };
        let back = if children[stray].is("=") { 2 } else { 1 };
        children[stray.saturating_sub(back)].slip(format!(
            "{} is among its children; is a `;` missing before this?",
            quote(children[stray].text)
        ))
    }

    fn rule_of(&self, name: &Word) -> Option<CouplingRule> {
        self.defined.get(name.text)?.coupling
    }

    fn element(&mut self, name: &Word) -> Result<ElementId, Slip> {
        if self.rule_of(name).is_some() {
            return name.slip(format!("{} acts on other events, and cannot itself fail", quote(name.text)));
        }
        Ok(self.builder.mention(name.text, self.source.position(name.offset)))
    }
}

/// Puts the statement's name before a cause.
fn about(name: &Word) -> impl Fn(Slip) -> Slip {
    let name = name.text;
    move |(offset, cause)| (offset, format!("{}: {cause}", quote(name)))
}
