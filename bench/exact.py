"""Exact solution, as a whole process, against SCRAM."""

import statistics
from collections.abc import Callable
from functools import cache
from pathlib import Path

from bench import trees
from bench.processes import Run, ninefold, run, server
from bench.report import Report

SCRAM_SECONDS = 60
ROUNDS = 5


def _median(command: Callable[[], Run]) -> Run:
    """A long run is not repeated, as its noise is a small share of it."""
    runs = [command()]
    runs += [command() for _ in range(ROUNDS - 1 if runs[0].seconds < 5 else 0)]
    return sorted(runs, key=lambda it: it.seconds)[len(runs) // 2]


@cache
def scram(model: Path) -> Run | None:
    """None if it refuses the model or does not finish."""
    try:
        return _median(
            lambda: run("scram", "--bdd", "--probability", "true", "-l", 1, model, limit=SCRAM_SECONDS)
        )
    except (TimeoutError, RuntimeError):
        return None


def _ours(model: Path) -> Run:
    return _median(lambda: ninefold("estimate", model, "--method", "exact"))


def _cells(result: Run | None) -> tuple[str, str]:
    return (f"{result.seconds:.3f} s", f"{result.peak_mib:,.0f} MiB") if result else ("no result", "")


def against_scram(report: Report) -> None:
    report.heading("Tree", "Ninefold", "Memory", "SCRAM", "Memory", "Ratio")
    pairs = []
    for tree in (tree for tree in trees.aralia() if tree.stem != "nus9601"):
        ours, theirs = _ours(tree), scram(tree)
        pairs += [(tree.stem, ours, theirs)] if theirs else []
        report.row(
            tree.stem,
            *_cells(ours),
            *_cells(theirs),
            f"{theirs.seconds / ours.seconds:.1f}" if theirs else "",
        )
    # One tree is most of the total, and a slower machine does not finish it.
    for title, chosen in [("", pairs), (", without das9701", [it for it in pairs if it[0] != "das9701"])]:
        total = sum(it[2].seconds for it in chosen) / sum(it[1].seconds for it in chosen)
        report.at_least(f"The ratio of the totals{title}", total, 4)
    report.at_least("The least ratio", min(theirs.seconds / ours.seconds for _, ours, theirs in pairs), 1)
    report.at_most(
        "The greatest share of SCRAM's memory", max(a.peak_mib / b.peak_mib for _, a, b in pairs), 1
    )


def reactor(report: Report) -> None:
    folder = trees.data("pwr")
    report.heading("File", "Time", "Memory")
    theirs = scram(folder / "EQK-BIN1-4.xml")
    report.row("EQK-BIN1-4, by SCRAM", *_cells(theirs))
    slowest = 0.0
    for model in sorted(folder.glob("*.xml")):
        ours = _ours(model)
        slowest = max(slowest, ours.seconds)
        report.row(model.stem, *_cells(ours))
    report.at_least(
        "SCRAM's time over the slowest", (theirs.seconds if theirs else SCRAM_SECONDS) / slowest, 20
    )


def importance(report: Report) -> None:
    print("\nThe engine's own time on a loaded model whose tape is kept, as the median of 21 calls.")
    report.heading("Tree", "Probability", "Importance of all components", "Ratio")
    ratios = []
    with server() as engine:
        for tree in (tree for tree in trees.aralia() if tree.stem != "nus9601"):
            flags = ["--method", "exact", "--server", engine.address]
            ninefold("load", tree, "--name", "tree", "--server", engine.address)
            calls = [
                (ninefold("estimate", "tree", *flags), ninefold("importance", "tree", *flags))
                for _ in range(21)
            ]
            one = statistics.median(a.last()["elapsed_seconds"] for a, _ in calls)
            every = statistics.median(b.last()["estimate"]["elapsed_seconds"] for _, b in calls)
            ratios.append(every / one)
            report.row(tree.stem, f"{1e3 * one:.3f} ms", f"{1e3 * every:.3f} ms", f"{every / one:.1f}")
    report.at_most("The greatest ratio", max(ratios), 4)
