//! The methods, by name. Only the plan turns one into work.

use std::fmt;
use std::str::FromStr;

use super::text::{quote, suggest};
use super::{Error, Result};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    /// Exact where that is affordable, and otherwise the best sampler.
    #[default]
    Auto,
    Exact,
    Enumerate,
    InclusionExclusion,
    /// The best sampler, with nothing solved exactly.
    Sample,
    Direct,
    Dagger,
    Bound,
    Coverage,
    Destruction,
    LessInformation,
    Envelope,
    Tilting,
    Partition,
    Annealing,
    /// A mean of exact values at drawn times. It cannot be asked for.
    RandomTimes,
    /// A mean of values at drawn probabilities. It cannot be asked for.
    Assess,
    /// Histories of components that interact. It cannot be asked for.
    Simulation,
}

impl Method {
    /// Those that a request may name.
    const NAMED: &[Self] = &[
        Self::Auto,
        Self::Exact,
        Self::Enumerate,
        Self::InclusionExclusion,
        Self::Sample,
        Self::Direct,
        Self::Dagger,
        Self::Bound,
        Self::Coverage,
        Self::Destruction,
        Self::LessInformation,
        Self::Envelope,
        Self::Tilting,
        Self::Partition,
        Self::Annealing,
    ];

    /// Every method that makes no choice of another.
    pub fn distinct() -> impl Iterator<Item = Self> {
        Self::NAMED.iter().copied().filter(|method| !matches!(method, Self::Auto | Self::Sample))
    }

    /// Whether it has a kernel, or may choose a method that has.
    pub(crate) fn has_kernel(self) -> bool {
        matches!(self, Self::Auto | Self::Sample | Self::Direct | Self::Dagger | Self::Enumerate)
    }

    /// Whether its scores have no known limit, so that its interval rests on independent replicates.
    pub(crate) fn is_replicated(self) -> bool {
        matches!(self, Self::Partition | Self::Annealing)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Exact => "exact",
            Self::Enumerate => "enumerate",
            Self::InclusionExclusion => "inclusion-exclusion",
            Self::Sample => "sample",
            Self::Direct => "direct",
            Self::Dagger => "dagger",
            Self::Bound => "bound",
            Self::Coverage => "coverage",
            Self::Destruction => "destruction",
            Self::LessInformation => "less-information",
            Self::Envelope => "envelope",
            Self::Tilting => "tilting",
            Self::Partition => "partition",
            Self::Annealing => "annealing",
            Self::Assess => "assess",
            Self::Simulation => "simulation",
            Self::RandomTimes => "random-times",
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::NAMED.iter().copied().find(|method| method.name() == name).ok_or_else(|| {
            let names: Vec<&str> = Self::NAMED.iter().map(|method| method.name()).collect();
            let (known, hint) = (names.join(", "), suggest(name, names));
            Error::InvalidRequest(format!(
                "{} is not one of this engine's methods ({known}){hint}",
                quote(name)
            ))
        })
    }
}
