//! The Aralia industrial fault trees.

use ninefold_server::proto::{EstimateKind, MinimalSetsRequest, Truncation};

use crate::support::engine::{estimate, minimal_sets};
use crate::support::models::{file, request, sent};
use crate::support::process::ninefold;
use crate::support::{assert_agrees, assert_close, data};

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

#[test]
#[ignore = "reads NINEFOLD_DATA"]
fn auto_gives_every_exact_value_and_samples_the_rest() {
    for row in data::expected("aralia") {
        let estimate = estimate(request(&file(&data::path("aralia").join(&row[0])), "auto", 0));
        let [truth, error] = [&row[1], &row[2]].map(|it| it.parse::<f64>().unwrap());
        if error == 0.0 {
            assert_eq!(estimate.kind(), EstimateKind::Exact, "{}", row[0]);
            assert_close(estimate.unavailability, truth, 1e-9);
            assert_close(estimate.availability, 1.0 - truth, 1e-9);
        } else {
            assert!(estimate.precision_reached && estimate.note.contains("is sampled"));
            assert!(
                (estimate.unavailability - truth).abs() < 4.0 * (error * error + estimate.variance).sqrt()
            );
        }
    }
}

#[test]
#[ignore = "reads NINEFOLD_DATA"]
fn cut_sets_have_their_published_counts() {
    let rows: Vec<_> = data::expected("aralia").into_iter().filter(|row| !row[3].is_empty()).collect();
    assert!(!rows.is_empty());
    for row in rows {
        let model = sent(&file(&data::path("aralia").join(&row[0])));
        let all = MinimalSetsRequest { model, limit: Some(u64::MAX), ..MinimalSetsRequest::default() };
        let replies = minimal_sets(all.clone()).unwrap();
        let sets: std::collections::BTreeSet<_> =
            replies.iter().flat_map(|it| &it.sets).map(|set| &set.failed).collect();
        assert_eq!((replies[0].count, sets.len() as u64), (row[3].parse().ok(), row[3].parse().unwrap()));
        // These come from a diagram of the states with few failures, which is another way to the same sets.
        let truncation = Some(Truncation { max_order: Some(3), min_probability: None });
        let short = minimal_sets(MinimalSetsRequest { truncation, ..all }).unwrap();
        assert_eq!(short[0].count, Some(sets.iter().filter(|set| set.len() <= 3).count() as u64));
    }
}
