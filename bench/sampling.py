"""Direct sampling's speed."""

import math
import os
import statistics
import tempfile
from pathlib import Path

from bench import trees
from bench.processes import ninefold, rate
from bench.report import Report

SECONDS = 0.5
# A shared machine drifts by a third from one second to the next, so runs are compared in close pairs.
PAIRS = 31
SIZES = ["chinese", "baobab1", "edfpa14b", "das9701", "nus9601"]


def _nextstat(tree: Path) -> tuple[float, float, int]:
    """Trials per second, the estimate, and the trials."""
    os.environ["RAYON_NUM_THREADS"] = "1"
    import nextstat

    model = trees.for_nextstat(tree)
    pilot = nextstat.fault_tree_mc(model, 20_000, seed=1)
    trials = max(int(pilot["scenarios_per_sec"] * SECONDS), 100_000)
    result = nextstat.fault_tree_mc(model, trials, seed=2)
    return result["scenarios_per_sec"], result["p_failure"], trials


def _pair(tree: Path) -> tuple[float, float]:
    theirs, their_estimate, trials = _nextstat(tree)
    ours = ninefold("estimate", tree, "--method", "direct", "--threads", 1, "--max-seconds", SECONDS).last()
    # A race between two different trees would mean nothing.
    error = math.sqrt(ours["unavailability"] * ours["availability"] / trials) + 1 / trials
    if abs(their_estimate - ours["unavailability"]) > 6 * error:
        raise RuntimeError(f"{tree.stem}: nextstat gives {their_estimate}, Ninefold {ours['unavailability']}")
    return ours["trials_per_second"], theirs


def against_nextstat(report: Report) -> None:
    print("\nMillions of trials a second on one thread. Redrawn: probabilities log-uniform from 1e-9 to 0.9.")
    report.heading("Tree", "Ninefold", "nextstat", "Ratio", "Ninefold, redrawn", "nextstat, redrawn", "Ratio")
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        for tree in filter(trees.has_only_and_or, trees.aralia()):
            pairs = [_pair(tree), _pair(trees.redrawn(tree, 1e-9, 0.9, Path(folder)))]
            ratios.append([ours / theirs for ours, theirs in pairs])
            cells = [(f"{a / 1e6:,.0f}", f"{b / 1e6:.3f}", f"{a / b:,.0f}") for a, b in pairs]
            report.row(tree.stem, *cells[0], *cells[1])
    for title, column in zip(["as published", "redrawn"], zip(*ratios, strict=True), strict=True):
        report.at_least(f"Geometric mean of the ratio, {title}", statistics.geometric_mean(column), 500)


def _sizes() -> list[Path]:
    return [trees.data("aralia") / f"{name}.xml" for name in SIZES]


def threads(report: Report) -> None:
    print(f"\nMillions of trials a second. Medians over {PAIRS} pairs of runs.")
    report.heading("Tree", "One thread", "Two threads", "Ratio")
    ratios = []
    for tree in _sizes():
        runs = [[rate(tree, "--threads", count, seconds=0.15) for count in (1, 2)] for _ in range(PAIRS)]
        one, two = map(statistics.median, zip(*runs, strict=True))
        ratios.append(statistics.median(b / a for a, b in runs))
        report.row(tree.stem, f"{one / 1e6:,.1f}", f"{two / 1e6:,.1f}", f"{ratios[-1]:.2f}")
    report.at_least("The least ratio", min(ratios), 1.8)


def vector_paths(report: Report) -> None:
    print("\nMillions of trials a second on one thread.")
    flags = Path("/proc/cpuinfo").read_text().split()
    paths = [path for path, flag in [("avx512", "avx512_vbmi2"), ("avx2", "avx2")] if flag in flags] + [
        "portable"
    ]
    report.heading("Tree", *paths)
    for tree in _sizes():
        report.row(tree.stem, *(f"{rate(tree, '--threads', 1, '--vector', it) / 1e6:,.1f}" for it in paths))
