//! The laws of a common-cause group whose factors divide the failure rate, as in IEC 61508-6.
//!
//! A cause with the share s has s times the members' hazard, so a member keeps exactly its own law of failure. The
//! cause is repaired as a member is, and a test of any of its members finds it.

use super::{Law, PeriodicTest};

impl Law {
    /// Whether they differ in nothing but the time of their first test.
    pub(super) fn is_staggered_with(&self, other: &Self) -> bool {
        let (Self::Tested(own), Self::Tested(other)) = (self, other) else { return false };
        **own == PeriodicTest { first_test: own.first_test, ..(**other).clone() }
    }

    /// Whether a member goes down for its tests, whatever its share of the failures.
    pub(super) fn is_down_in_test(&self) -> bool {
        matches!(self, Self::Tested(test) if test.is_down_in_test())
    }
}

/// The law of the cause that fails exactly the members with these laws.
pub(super) fn cause(members: &[&Law], share: f64) -> Result<Law, String> {
    Ok(match *members[0] {
        Law::Exponential { failure_rate } => Law::Exponential { failure_rate: share * failure_rate },
        Law::Weibull { scale, shape, location } => {
            let scale = Some(scale / libm::pow(share, 1.0 / shape)).filter(|it| it.is_finite());
            Law::Weibull {
                scale: scale.ok_or("a factor is too small for this Weibull shape")?,
                shape,
                location,
            }
        }
        Law::Lognormal(life) => Law::Lognormal(life.with_hazard_share(share)),
        Law::Repairable { failure_rate, repair_rate, on_demand } => {
            Law::Repairable { failure_rate: share * failure_rate, repair_rate, on_demand: share * on_demand }
        }
        Law::Tested(ref test) => Law::Tested(Box::new(tested(test, members, share))),
        _ => {
            return Err("its members have no failure rate to divide, as their law is a fixed probability, test data, \
                        an expression or a deviate; leave out `split`"
                .into());
        }
    })
}

fn tested(test: &PeriodicTest, members: &[&Law], share: f64) -> PeriodicTest {
    let shared = PeriodicTest {
        failure_rate: share * test.failure_rate,
        failure_rate_in_test: share * test.failure_rate_in_test,
        failure_at_start: share * test.failure_at_start,
        // It is each member's own cause that takes it down for its test.
        available_in_test: test.available_in_test || members.len() > 1,
        ..test.clone()
    };
    let first_test = |law: &&Law| if let Law::Tested(it) = law { Some(it.first_test) } else { None };
    let mut starts: Vec<f64> = members.iter().filter_map(first_test).collect();
    starts.sort_by(f64::total_cmp);
    // Tests at one instant are one test of the cause.
    let mut distinct: Vec<f64> = Vec::new();
    for start in starts {
        let periods = |earlier: &f64| (start - earlier) / test.interval;
        if distinct.iter().map(periods).all(|it| (it - it.round()).abs() > 1e-9) {
            distinct.push(start);
        }
    }
    if let [first_test] = distinct[..] {
        return PeriodicTest { first_test, ..shared };
    }
    // Tests of several members may overlap, so each counts at its end, when what it has found goes to repair.
    PeriodicTest {
        first_test: distinct[0] + test.duration,
        other_first_tests: distinct[1..].iter().map(|start| start + test.duration).collect(),
        failure_at_start: shared.failure_at_start / distinct.len() as f64,
        duration: 0.0,
        ..shared
    }
}
