"""Hard models: how soon the default reaches ±5%, and whether its interval holds."""

import json
import statistics
import tempfile
from pathlib import Path
from typing import Any

from bench import families
from bench.processes import ninefold
from bench.report import Report

SEEDS = 20
MAX_SECONDS = 10


def _estimate(model: Path, seed: int) -> dict[str, Any]:
    """The final estimate, with the whole process's time as `wall`."""
    flags = ["--rel-error", "5%", "--max-seconds", f"{MAX_SECONDS}", "--threads", "2", "--seed", f"{seed}"]
    run = ninefold("estimate", model, *flags)
    return run.last() | {"wall": run.seconds}


def _holds(run: dict[str, Any], truth: float) -> bool:
    """An exact result may differ by rounding."""
    return bool(run["interval"]["low"] * (1 - 1e-9) <= truth <= run["interval"]["high"] * (1 + 1e-9))


def to_five_percent(report: Report) -> None:
    print(f"\n`auto` to ±5% on {SEEDS} seeds and two threads, as a whole process.")
    report.heading("Model", "Q", "Method", "Hold the truth", "Reach ±5%", "Median s", "Longest s")
    held, reached, longest = [], [], []
    with tempfile.TemporaryDirectory() as folder:
        for family, size, q in families.STANDARD:
            case, model = family(size, q), Path(folder) / "model.json"
            model.write_text(json.dumps(case.model))
            runs = [_estimate(model, seed) for seed in range(SEEDS)]
            held.append(statistics.mean(_holds(run, case.unavailability) for run in runs))
            reached.append(statistics.mean(run["precision_reached"] for run in runs))
            longest.append(max(run["wall"] for run in runs))
            report.row(
                f"{family.__name__} {size}",
                f"{case.unavailability:.2e}",
                runs[0]["method"],
                f"{held[-1]:.0%}",
                f"{reached[-1]:.0%}",
                f"{statistics.median(run['wall'] for run in runs):.2f}",
                f"{longest[-1]:.2f}",
            )
    report.at_least("The share of all runs that holds the truth", statistics.mean(held), 0.93)
    # A true 95% falls below this in three rows of a thousand.
    report.at_least("The least share that holds the truth", min(held), 0.8)
    report.at_least("The least share that reaches the precision", min(reached), 1)
    report.at_most("The longest run in seconds", max(longest), MAX_SECONDS)
