//! A model's identity: a hash of its meaning, blind to file format, layout and comments.

use super::expression::Term;
use super::{
    CouplingRule, Definition, Dynamics, Effect, ElementId, Flow, Item, Law, Logic, Model, Prior, TimeLaw,
    Total,
};

impl Model {
    /// 128 bits of BLAKE3, in hexadecimal.
    pub fn fingerprint(&self) -> String {
        let mut hash = Hash::default();
        hash.text(&self.name);
        hash.text(&self.description);
        hash.numbers("mission time", self.mission_time.as_slice());
        hash.ids(&self.outputs);
        for (id, element) in self.elements() {
            hash.text(self.name_of(id));
            hash.text(&element.label);
            match &element.definition {
                Definition::Component(law) => hash.law(law),
                Definition::HouseEvent(state) => hash.counts("house event", &[u32::from(*state)]),
                Definition::Gate(gate) => hash.logic(&gate.logic),
                Definition::Item(item) => hash.item(item),
            }
            hash.ids(element.definition.arguments());
        }
        self.terms.iter().for_each(|term| hash.term(term));
        for (output, it) in &self.thresholds {
            hash.ids(&[*output]);
            hash.numbers(
                "thresholds",
                &[it.warning, it.alarm, it.warning_ratio, it.alarm_ratio].map(|it| it.unwrap_or(0.0)),
            );
        }
        hash.dynamics(&self.dynamics);
        self.totals.iter().for_each(|it| hash.total(it));
        self.safety_functions.iter().for_each(|it| hash.counts("safety function", &[it.0]));
        hash.hasher.update(&hash.pending).finalize().to_hex()[..32].to_owned()
    }
}

/// Every field carries its length and every variant a word, so no two models share an encoding and a new
/// variant changes no existing identity.
#[derive(Default)]
struct Hash {
    hasher: blake3::Hasher,
    /// BLAKE3 is fast only on long runs.
    pending: Vec<u8>,
}

impl Hash {
    fn field(&mut self, length: usize, bytes: impl IntoIterator<Item = u8>) {
        self.pending.extend((length as u32).to_le_bytes());
        self.pending.extend(bytes);
        if self.pending.len() >= 1 << 16 {
            self.hasher.update(&self.pending);
            self.pending.clear();
        }
    }

    fn text(&mut self, text: &str) {
        self.field(text.len(), text.bytes());
    }

    fn ids(&mut self, ids: &[ElementId]) {
        self.field(ids.len(), ids.iter().flat_map(|id| id.0.to_le_bytes()));
    }

    fn numbers(&mut self, word: &str, values: &[f64]) {
        self.text(word);
        self.field(values.len(), values.iter().flat_map(|value| value.to_le_bytes()));
    }

    fn counts(&mut self, word: &str, values: &[u32]) {
        self.text(word);
        self.field(values.len(), values.iter().flat_map(|value| value.to_le_bytes()));
    }

    fn item(&mut self, item: &Item) {
        match item {
            Item::Initiator { per_year } => self.numbers("initiator", &[*per_year]),
            Item::Equipment { down, .. } => {
                self.counts("equipment", &down.iter().map(|it| it.0).collect::<Vec<_>>())
            }
            Item::Condition { effects, .. } => {
                self.text("condition");
                for &(id, effect) in effects {
                    match effect {
                        Effect::Multiply(factor) => self.numbers("multiply", &[id.0.into(), factor]),
                        Effect::Replace(per_year) => self.numbers("replace", &[id.0.into(), per_year]),
                    }
                }
            }
            Item::Alignment { phases, choices } => {
                self.counts("alignment", &choices.iter().map(|it| it.0).collect::<Vec<_>>());
                phases.iter().for_each(|it| self.text(it));
            }
        }
        item.switches().iter().for_each(|&(id, state)| self.counts("switch", &[id.0, state.into()]));
    }

    fn total(&mut self, Total { name, label, thresholds: it, outcomes }: &Total) {
        let levels = [it.warning, it.alarm, it.warning_ratio, it.alarm_ratio, it.accumulated_limit];
        self.numbers("total", &levels.map(|it| it.unwrap_or(0.0)));
        [name, label].into_iter().for_each(|it| self.text(it));
        outcomes
            .iter()
            .for_each(|it| self.counts("outcome", &[it.response.initiator.0, it.response.part, it.gate.0]));
    }

    fn law(&mut self, law: &Law) {
        match law {
            Law::Fixed(probability) => self.numbers("fixed", &[probability.failed, probability.working]),
            Law::Exponential { failure_rate } => self.numbers("exponential", &[*failure_rate]),
            Law::Weibull { scale, shape, location } => self.numbers("weibull", &[*scale, *shape, *location]),
            Law::Repairable { failure_rate, repair_rate, on_demand } => {
                self.numbers("repairable", &[*failure_rate, *repair_rate, *on_demand]);
            }
            Law::Lognormal(it) => self.numbers("lognormal", &[it.median, it.sigma, it.hazard_share]),
            Law::Tested(test) => {
                self.numbers("tested", &test.numbers());
                if !test.is_plain() {
                    self.numbers("proof tests", &[test.proof_coverage, test.overhaul]);
                    self.numbers("staggered", &test.other_first_tests);
                }
            }
            Law::Share { share, of } => {
                self.numbers("share", &[share.failed]);
                self.law(of);
            }
            Law::Expression(expression) => {
                self.counts("expression", &[expression.terms.len() as u32]);
                expression.terms.iter().for_each(|term| self.term(term));
            }
            Law::Evidence(evidence) => {
                self.text(&evidence.name);
                let (word, numbers) = evidence.history.numbers();
                self.numbers(word, &numbers);
                match evidence.prior {
                    Some(Prior::Explicit(prior)) => self.numbers("prior", &prior.numbers().1),
                    Some(Prior::Uniform) => self.text("uniform"),
                    Some(Prior::Jeffreys) => self.text("jeffreys"),
                    None => self.text("no prior"),
                }
            }
            Law::Uncertain { point, term } => {
                self.counts("uncertain", &[term.0]);
                self.law(point);
            }
            Law::Group(_) | Law::Unknown => self.text("unknown"),
        }
    }

    fn time(&mut self, law: Option<TimeLaw>) {
        let (word, numbers) = law.map_or(("none", [0.0; 2]), TimeLaw::numbers);
        self.numbers(word, &numbers);
    }

    fn dynamics(&mut self, dynamics: &Dynamics) {
        for (id, it) in &dynamics.behaviours {
            self.counts("behaviour", &[id.0, it.priority.cast_unsigned(), it.phases, it.threshold]);
            let age = it.replacement.map_or(0.0, |it| it.at_age);
            self.numbers(it.crew.as_deref().unwrap_or_default(), &[it.dormancy, it.fails_to_start, age]);
            self.text(it.spare.as_deref().unwrap_or_default());
            self.time(it.repair_time);
            self.time(it.replacement.map(|it| it.takes));
        }
        for crew in &dynamics.crews {
            self.counts("crew", &[crew.size]);
            self.text(&crew.name);
        }
        for shelf in &dynamics.shelves {
            self.counts("shelf", &[shelf.stock]);
            self.text(&shelf.name);
            self.time(Some(shelf.lead_time));
        }
        for coupling in &dynamics.couplings {
            match coupling.rule {
                CouplingRule::Dependency { probability } => self.numbers("dependency", &[probability]),
                CouplingRule::Sequence => self.text("sequence"),
                CouplingRule::Exclusion => self.text("exclusion"),
                CouplingRule::Inspection { phases, rate } => {
                    self.numbers("inspection", &[phases.into(), rate])
                }
            }
            self.text(&coupling.name);
            self.ids(&coupling.elements);
        }
    }

    fn term(&mut self, term: &Term) {
        match term {
            Term::Constant(Ok(number)) => self.numbers("number", &[number.value, number.complement]),
            Term::Constant(Err(_)) => self.text("flaw"),
            Term::Time => self.text("time"),
            Term::Law(law) => self.law(law),
            Term::Apply(operator, arguments) => {
                self.counts(operator.name(), &arguments.iter().map(|it| it.0).collect::<Vec<_>>());
            }
        }
    }

    fn logic(&mut self, logic: &Logic) {
        match logic {
            Logic::Or => self.text("or"),
            Logic::And => self.text("and"),
            Logic::AtLeast(k) => self.counts("at least", &[*k]),
            Logic::Cardinality { min, max } => self.counts("cardinality", &[*min, *max]),
            Logic::Xor => self.text("xor"),
            Logic::Not => self.text("not"),
            Logic::Nor => self.text("nor"),
            Logic::Nand => self.text("nand"),
            Logic::Iff => self.text("iff"),
            Logic::Imply => self.text("imply"),
            Logic::Constant(value) => self.counts("constant", &[u32::from(*value)]),
            Logic::Causes => self.text("causes"),
            Logic::InOrder => self.text("in order"),
            Logic::FailedFirst => self.text("failed first"),
            Logic::Spare => self.text("spare"),
            Logic::Standby(need) => self.counts("standby", &[*need]),
            Logic::Series => self.text("series"),
            Logic::Parallel => self.text("parallel"),
            Logic::KOfN(k) => self.counts("k of n", &[*k]),
            Logic::Paths(sizes) => self.counts("paths", sizes),
            Logic::Cuts(sizes) => self.counts("cuts", sizes),
            Logic::Meets(demand) => self
                .numbers("meets", &demand.0.iter().flat_map(|&it| <[f64; 2]>::from(it)).collect::<Vec<_>>()),
            Logic::Capacity(Flow::Minimum) => self.text("minimum"),
            Logic::Capacity(Flow::Sum) => self.text("sum"),
            Logic::Capacity(Flow::Maximum) => self.text("maximum"),
            Logic::Capacity(Flow::Unit { levels, degradation }) => {
                self.numbers("unit", levels);
                self.numbers(
                    "degradation",
                    degradation.map(|it| [it.scale, it.shape]).as_slice().as_flattened(),
                );
            }
            Logic::Diagram(graph) => {
                self.counts("diagram", &graph.edges().flat_map(<[u32; 2]>::from).collect::<Vec<_>>());
                self.counts("terminals", graph.terminals());
            }
        }
    }
}
