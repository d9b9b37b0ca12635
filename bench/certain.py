"""Bounds that are certain, and the likeliest cuts, of models that have no exact solution."""

import json
import tempfile
from pathlib import Path

from bench import trees
from bench.processes import ninefold
from bench.report import Report

# The published values are sampled, and the least precise is within this share of the truth.
REFERENCE_ERROR = 0.01


def gap(report: Report) -> None:
    seconds: dict[tuple[str, float], float] = {}
    strays = 0
    report.heading("Model", "To 10%", "To 1%", "Bounds")
    with tempfile.TemporaryDirectory() as folder:
        for tree, truth in trees.large(Path(folder)):
            for wanted in (0.1, 0.01):
                run = ninefold("bounds", tree, "--gap", wanted)
                seconds[tree.stem, wanted] = run.seconds if run.last()["gap_reached"] else float("inf")
                low, high = (run.last()["guaranteed"][end] for end in ("low", "high"))
                strays += not low * (1 - REFERENCE_ERROR) <= truth <= high * (1 + REFERENCE_ERROR)
            times = (f"{seconds[tree.stem, wanted]:.2f} s" for wanted in (0.1, 0.01))
            report.row(tree.stem, *times, f"{low:.5e} to {high:.5e}")
    report.at_most("Seconds to a gap of 10% on nus9601", seconds["nus9601", 0.1], 2)
    report.at_most("Seconds to a gap of 1% on nus9601", seconds["nus9601", 0.01], 60)
    report.at_most("Bounds that miss the published value", strays, 0)


def cuts(report: Report) -> None:
    slowest, fewest = 0.0, 100
    report.heading("Model", "Time", "Listed", "Certainly the likeliest", "Share of Q")
    with tempfile.TemporaryDirectory() as folder:
        for tree, _ in trees.large(Path(folder)):
            run = ninefold("cuts", tree)
            listed = sum(len(json.loads(line)["sets"]) for line in run.output.splitlines())
            last = run.last()
            share = "{low:.2%} to {high:.2%}".format_map(last["listed_share"])
            report.row(tree.stem, f"{run.seconds:.2f} s", str(listed), str(last["certain_count"]), share)
            slowest, fewest = max(slowest, run.seconds), min(fewest, int(last["certain_count"]))
    report.at_most("Seconds to list the 100 likeliest cuts of the slowest", slowest, 5)
    report.at_least("Cuts that are certainly the likeliest, at the fewest", fewest, 10)
