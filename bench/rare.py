"""Rare events: whether intervals hold the truth, and how soon they are narrow."""

import csv
import math
import os
import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from bench import trees
from bench.processes import Argument, ninefold
from bench.report import Report

SEEDS = 200
RARE = ["das9204", "das9209", "edf9206", "baobab1"]
RUNS = 21


def _rows(folder: str) -> list[dict[str, str]]:
    with (trees.data(folder) / "expected.tsv").open() as table:
        return list(csv.DictReader(table, delimiter="\t"))


def _tree(name: str) -> tuple[Path, float, float]:
    """Its file, its unavailability, and the standard error of that."""
    (row,) = (row for row in _rows("aralia") if row["file"] == f"{name}.xml")
    return trees.data("aralia") / row["file"], float(row["unavailability"]), float(row["std_error"])


def _network(name: str, terminals: str, unavailability: Argument) -> list[Argument]:
    return [trees.data("networks") / name, "--terminals", terminals, "--link-unavailability", unavailability]


def _sample(model: list[Argument], error: float, seed: int, method: str = "sample") -> dict[str, Any]:
    """The final estimate, with the whole process's time as `wall`."""
    flags: list[Argument] = ["--rel-error", error, "--seed", seed, "--threads", 1, "--max-seconds", 300]
    run = ninefold("estimate", *model, "--method", method, *flags)
    return run.last() | {"wall": run.seconds}


def _median(runs: list[dict[str, Any]], field: str) -> float:
    return statistics.median(float(run[field]) for run in runs)


def _cases(folder: Path) -> Iterator[tuple[str, list[Argument], float]]:
    for name in RARE:
        yield name, [_tree(name)[0]], _tree(name)[1]
    for row in _rows("networks"):
        if row["link_unavailability"] in ("1e-3", "1e-6"):
            model = _network(row["file"], row["terminals"], row["link_unavailability"])
            yield (
                f"{Path(row['file']).stem} at {row['link_unavailability']}",
                model,
                float(row["unavailability"]),
            )
    for name in [*RARE, "baobab2", "das9601", "edfpa14r", "isp9603"]:
        tree = trees.redrawn(_tree(name)[0], 1e-7, 1e-2, folder)
        yield (
            f"{name}, redrawn",
            [tree],
            ninefold("estimate", tree, "--method", "exact").last()["unavailability"],
        )


def coverage(report: Report) -> None:
    print(f"\n`sample` to ±5% on {SEEDS} seeds. Redrawn: probabilities log-uniform from 1e-7 to 1e-2.")
    report.heading("Model", "Q", "Method", "Hold the truth", "Reach ±5%", "Worst error", "Median ms")
    held, reached = [], []
    with tempfile.TemporaryDirectory() as folder:
        for title, model, truth in _cases(Path(folder)):
            runs = [_sample(model, 0.05, seed) for seed in range(SEEDS)]
            held.append(
                statistics.mean(it["interval"]["low"] <= truth <= it["interval"]["high"] for it in runs)
            )
            reached.append(statistics.mean(it["precision_reached"] for it in runs))
            worst = max(abs(it["unavailability"] / truth - 1) for it in runs)
            shares = [f"{share:.1%}" for share in (held[-1], reached[-1], worst)]
            report.row(
                title,
                f"{truth:.2e}",
                runs[0]["method"],
                *shares,
                f"{1e3 * _median(runs, 'elapsed_seconds'):.1f}",
            )
    report.at_least("The least share that holds the truth", min(held), 0.9)
    report.at_least("The least share that reaches the precision", min(reached), 0.99)


def _against_nextstat(report: Report) -> None:
    os.environ["RAYON_NUM_THREADS"] = "1"
    import nextstat

    print("\n`sample` to ±5% as a whole process, against one call of `fault_tree_mc_ce_is`. One thread each.")
    report.heading("Tree", "Ninefold s", "over the truth", "nextstat s", "over the truth", "Ratio")
    ratios = []
    for tree, truth, _ in (it for it in map(_tree, RARE) if trees.has_only_and_or(it[0])):
        runs, model = [_sample([tree], 0.05, seed) for seed in range(RUNS)], trees.for_nextstat(tree)
        started = time.perf_counter()
        theirs = nextstat.fault_tree_mc_ce_is(model, n_per_level=100_000, seed=1)["p_failure"]
        seconds, ours = time.perf_counter() - started, _median(runs, "wall")
        ratios.append(seconds / ours)
        cells = [ours, runs[0]["unavailability"] / truth, seconds, theirs / truth]
        report.row(tree.stem, *(f"{cell:.3g}" for cell in cells), f"{ratios[-1]:,.0f}")
    report.at_least("The least ratio to nextstat", min(ratios), 20)


def _against_direct(report: Report) -> None:
    tree, published, error = _tree("nus9601")
    runs, direct = [_sample([tree], 0.01, seed) for seed in range(RUNS)], _sample([tree], 0.01, 1, "direct")
    if not all(run["precision_reached"] for run in [*runs, direct]):
        raise RuntimeError("a run on nus9601 fell short of its precision")
    print(f"\nnus9601 to ±1% in all: {_median(runs, 'wall'):.3f} s; by `direct`, {direct['wall']:.1f} s.")
    report.at_least("The ratio to direct", direct["wall"] / _median(runs, "wall"), 20)
    mean = statistics.mean(run["unavailability"] for run in runs)
    distance = abs(mean - published) / math.sqrt(error**2 + _median(runs, "variance") / RUNS)
    report.at_most(f"Standard errors from the mean of {mean:.4e} to the published value", distance, 3)


def _as_q_falls(report: Report) -> None:
    print("\nThe dodecahedron to ±1%, with preparation and without the process's start.")
    report.heading("q", "Median ms")
    models = {q: _network("dodecahedron.graphml", "0,15", q) for q in (1e-2, 1e-3, 1e-4, 1e-5, 1e-6)}
    rounds = [[_sample(model, 0.01, seed) for model in models.values()] for seed in range(RUNS)]
    times = [_median(list(runs), "elapsed_seconds") for runs in zip(*rounds, strict=True)]
    for q, seconds in zip(models, times, strict=True):
        report.row(f"{q:.0e}", f"{1e3 * seconds:.2f}")
    report.at_most("The most time over that at 1e-2", max(times[1:]) / times[0], 2)


def speed(report: Report) -> None:
    _against_nextstat(report)
    _against_direct(report)
    _as_q_falls(report)
    run = ninefold("estimate", *_network("Kdl.graphml", "all", 1e-4))
    if not run.last()["precision_reached"]:
        raise RuntimeError("Kdl fell short of its precision")
    print(
        f"\nKdl, all-terminal at 1e-4, by `auto`: {run.last()['unavailability']:.4e} in {run.seconds:.2f} s."
    )
    report.at_most("Its peak memory in MiB", run.peak_mib, 1024)
