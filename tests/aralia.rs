//! The Aralia industrial fault trees.

use crate::support::engine::estimate;
use crate::support::models::{file, request};
use crate::support::process::ninefold;
use crate::support::{assert_agrees, data};

#[test]
#[ignore = "reads NINEFOLD_DATA"]
fn sampling_agrees_with_every_expected_value() {
    for row in data::expected("aralia") {
        let (model, truth) = (file(&data::path("aralia").join(&row[0])), row[1].parse().unwrap());
        for method in ["direct", "dagger"] {
            // The standard error of `nus9601`'s expected value is a twentieth of this run's.
            let estimate = estimate(request(&model, method, 30_000_000));
            assert_agrees(&estimate, truth, &format!("{} by {method}", row[0]));
            assert!((estimate.unavailability - truth).abs() < 5.0 * estimate.variance.sqrt(), "{estimate:?}");
        }
    }
}

#[test]
#[ignore = "reads NINEFOLD_DATA"]
fn a_rare_tree_gets_an_upper_bound_and_says_that_precision_was_not_reached() {
    let tree = data::path("aralia/das9209.xml");
    let run = ninefold(&format!("estimate {} --method direct --trials 1e7 --seed 1", tree.display()));
    assert_eq!(run.status, 0);
    for words in ["unavailability  at most 3.", "no failure seen", "precision not reached"] {
        assert!(run.stdout.contains(words), "{}", run.stdout);
    }
    assert!(run.stderr.contains("only an upper bound"));
}
