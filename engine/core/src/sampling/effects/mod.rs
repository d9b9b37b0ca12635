//! The value with each component failed, and working, from one sample.
//!
//! A component is critical in a state if changing it alone changes the outcome. Birnbaum's measure is the
//! probability of that, so a weighted sample of the rarer outcome's states gives it for every component at once.

pub(crate) mod counted;
mod critical;
mod effect;
mod leaders;
mod mixture;
mod outcome;
mod run;
mod tiers;

pub use effect::Measure;
pub(crate) use effect::{Effect, Measures};
pub(crate) use leaders::{Aim, Guesses, Ranked};
pub(crate) use mixture::{Mixture, Space, Sums};
pub(crate) use outcome::{Enclosed, Fineness, Outcome};
pub(crate) use run::start;
pub(crate) use tiers::{Allotment, Mixtures, Tiers};

use crate::base::{Probability, Result};
use crate::run::Update;

/// Takes each update of a run, with the measures by variable.
pub(crate) type Observer = std::sync::Arc<dyn Fn(Result<(Update, Vec<Measures>)>) + Send + Sync>;

/// For the other methods, none of which takes a variable that is certain.
fn uncertain(probabilities: &[Probability]) -> Vec<Probability> {
    let side = |it: f64| if it == 0.0 { 1e-100 } else { it };
    probabilities
        .iter()
        .map(|it| Probability { failed: side(it.failed), working: side(it.working) })
        .collect()
}
