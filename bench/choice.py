"""Whether the default is ever the slow choice."""

import statistics
import tempfile
from pathlib import Path

from bench import trees
from bench.processes import ninefold, release, run
from bench.report import Report

ROUNDS = 7


def against_sample(report: Report) -> None:
    print(f"\nWhole processes to ±1%, the median of {ROUNDS} close pairs.")
    report.heading("Tree", "sample s", "auto s", "Ratio", "auto over the expected value")
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        for tree, expected in trees.large(Path(folder)):
            pairs = [
                [
                    ninefold("estimate", tree, "--method", method, "--seed", seed)
                    for method in ("sample", "auto")
                ]
                for seed in range(ROUNDS)
            ]
            if not all(it.last()["precision_reached"] for pair in pairs for it in pair):
                raise RuntimeError(f"a run on {tree.name} fell short of its precision")
            ratios.append(statistics.median(auto.seconds / sample.seconds for sample, auto in pairs))
            times = [statistics.median(it.seconds for it in runs) for runs in zip(*pairs, strict=True)]
            value = statistics.mean(auto.last()["unavailability"] for _, auto in pairs)
            report.row(tree.stem, *(f"{it:.3f}" for it in (*times, ratios[-1], value / expected)))
    report.at_most("The most of auto's time over sample's", max(ratios), 2)


def against_release(report: Report) -> None:
    print(f"\nWhole processes of `estimate`, the median of {ROUNDS} close pairs.")
    report.heading("Tree", "The release s", "Now s", "Ratio")
    ratios, lost = [], 0
    for tree in trees.aralia():
        if not run(release(), "estimate", tree, "--json").last()["exact"]:
            continue
        pairs = [
            (run(release(), "estimate", tree, "--json"), ninefold("estimate", tree)) for _ in range(ROUNDS)
        ]
        lost += not pairs[0][1].last()["exact"]
        ratios.append(statistics.median(now.seconds / then.seconds for then, now in pairs))
        times = [statistics.median(it.seconds for it in runs) for runs in zip(*pairs, strict=True)]
        report.row(tree.stem, *(f"{it:.3f}" for it in (*times, ratios[-1])))
    report.at_most(f"Of {len(ratios)} trees that were exact, those that no longer are", lost, 0)
    report.at_most("The most of the time over the release's", max(ratios), 1.5)
