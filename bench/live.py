"""How fast a change reaches a watcher: idle, durable, beside batch work, and with many watchers."""

import statistics
import tempfile
from pathlib import Path
from typing import Any

from bench import exact, trees
from bench.processes import Argument, load
from bench.report import Report

WATCH = "change to watcher"
ALONE = ("--concurrency", 1, "--connections", 1, "--watchers", 1)


def _ms(result: dict[str, Any], measure: str, percentile: str = "p50") -> float:
    return float(result["measures"][measure]["latency_ms"][percentile])


def _change(tree: Path, *flags: Argument) -> float:
    return _ms(load("live", "--model", tree, *ALONE, "--seconds", 0.7, "--", *flags), WATCH)


def latency(report: Report) -> None:
    print("\nMedians in ms, with one call at a time.")
    report.heading("Tree", "Health check", "Change to watcher", "Ratio", "Durable", "SCRAM", "Ratio to SCRAM")
    rows, leads = [], []
    for tree in (tree for tree in trees.aralia() if tree.stem != "nus9601"):
        health, change = _ms(load("health", *ALONE, "--seconds", 0.5), "health check"), _change(tree)
        with tempfile.TemporaryDirectory(dir="target") as folder:
            durable = _change(tree, "--data-dir", folder)
        scram = exact.scram(tree)
        theirs = 1e3 * (scram.seconds if scram else exact.SCRAM_SECONDS)
        leads += [theirs / change] if theirs > 300 else []
        rows.append((health, change, change / health, durable))
        report.row(tree.stem, *(f"{it:.3f}" for it in rows[-1]), f"{theirs:,.0f}", f"{theirs / change:,.0f}")
    medians = [statistics.median(column) for column in zip(*rows, strict=True)]
    report.row("The median", *(f"{it:.3f}" for it in medians), "", "")
    report.at_most("Change to watcher over a health check, the median of the trees", medians[2], 3)
    report.at_least(
        f"SCRAM over that, the least of the {len(leads)} trees that take it over 0.3 s", min(leads), 50
    )


def beside_batch_work(report: Report) -> None:
    report.heading("200 changes a second", "p50 ms", "p99 ms", "Estimates a second")
    results = []
    for title, scenarios in [("Idle", ["live"]), ("Beside four estimates", ["live", "estimate"])]:
        result = load(*scenarios, "--change-rate", 200, "--watchers", 1, "--trials", 2_000_000_000)
        results.append(_ms(result, WATCH, "p99"))
        estimates = result["measures"].get("estimate", {"per_second": 0})["per_second"]
        report.row(title, f"{_ms(result, WATCH):.2f}", f"{results[-1]:.2f}", f"{estimates:.1f}")
    report.at_most("The p99 beside batch work, in ms", results[1], max(5, 5 * results[0]))


def watchers(report: Report) -> None:
    flags = ("--change-rate", 100, "--watchers", 1000, "--connections", 20, "--seconds", 60)
    result = load("live", *flags, "--", "--history-entries", 1000)
    memory = [it["engine"]["memory_mib"] for it in result["timeline"]]
    early, late = (statistics.median(memory[start : start + 20]) for start in (30, len(memory) - 20))
    report.heading("Watchers", "Updates a second", "Skipped", "p50 ms", "p99 ms", "Memory at 25 s", "At 55 s")
    updates = result["measures"][WATCH]
    cells = [f"{it:.1f}" for it in (_ms(result, WATCH), _ms(result, WATCH, "p99"), early, late)]
    report.row(
        "1,000 on 20 connections", f"{updates['per_second']:,.0f}", str(result["skipped_revisions"]), *cells
    )
    report.at_least("The share of the updates that was delivered", updates["count"] / 6e6, 0.999)
    report.at_most("The growth of memory, in MiB", late - early, 2)
