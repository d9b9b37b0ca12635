"""Importance and live state where the model is sampled."""

import json
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from bench import trees
from bench.processes import NINEFOLD, ninefold, server
from bench.report import Report

LEADERS = 10
# Components that matter greatly, a little and not at all, each taken down on top of those before it.
DOWN = ["e100", "e700", "e1300", "e1", "e6", "e1566", "e1557", "e555", "e1562", "e1559"]


def _error(component: dict[str, Any], measure: str) -> float:
    interval = component["intervals"][measure]
    return float((interval["high"] - interval["low"]) / 2 / abs(component[measure]))


def _by_worth(ranking: dict[str, Any]) -> list[dict[str, Any]]:
    clear = [it for it in ranking["components"] if not it["within_noise"] and it.get("intervals")]
    return sorted(clear, key=lambda it: -it["risk_achievement_worth"])[:LEADERS]


def top_ten(report: Report) -> None:
    print("\n`importance` with no flags but a seed, as a whole process. Errors are the worst of the top ten.")
    report.heading("Tree", "Q", "Seconds", "Criticality", "Birnbaum", "RAW", "Tenth criticality")
    seconds, errors = [], []
    with tempfile.TemporaryDirectory() as folder:
        generated = [
            tree
            for tree, _ in trees.synthetic(Path(folder))
            if "1000" in tree.stem.replace("_", "-").split("-")
        ]
        for tree in [trees.data("aralia") / "nus9601.xml", *generated]:
            run = ninefold("importance", tree, "--seed", 1)
            ranking, worst = run.last(), [0.0] * 3
            leaders = ranking["components"][:LEADERS]
            if not ranking["estimate"]["exact"]:
                worst = [
                    max(_error(it, measure) for it in leaders) for measure in ("criticality", "birnbaum")
                ]
                worst.append(max(_error(it, "risk_achievement_worth") for it in _by_worth(ranking)))
            seconds.append(run.seconds)
            errors.append(max(worst))
            cells = [f"{ranking['estimate']['unavailability']:.2e}", f"{run.seconds:.2f}"]
            report.row(
                tree.stem, *cells, *(f"±{it:.1%}" for it in worst), f"{leaders[-1]['criticality']:.1e}"
            )
    report.at_most("The most seconds", max(seconds), 5)
    report.at_most("The worst relative error", max(errors), 0.1)


def _outputs(updates: Iterator[dict[str, Any]], revision: int) -> Iterator[tuple[float, dict[str, Any]]]:
    """Each value of a revision, with the milliseconds since the engine took its change."""
    taken = None
    for update in (it for it in updates if int(it["revision"]) == revision):
        taken = taken or time.perf_counter()
        if not update["pending"]:
            yield 1e3 * (time.perf_counter() - taken), update


def _is_within(output: dict[str, Any], error: float) -> bool:
    width = output["interval"]["high"] - output["interval"]["low"]
    return bool(width / 2 <= error * min(output["unavailability"], output["availability"]))


def live(report: Report) -> None:
    print(
        "\nnus9601, with ever more components down. Times are from the pending update to the watcher's value."
    )
    report.heading("Also down", "Q", "ms to ±5%", "ms to the advice", "Restore first", "Protect now")
    tree, times = trees.data("aralia") / "nus9601.xml", []
    with server() as engine:
        flags = ["--server", engine.address]
        ninefold("load", tree, "--name", "plant", *flags)
        command = [str(NINEFOLD), "watch", "plant", "--json", *flags]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as watcher:
            try:
                assert watcher.stdout
                updates = map(json.loads, watcher.stdout)
                nominal = next(output for _, output in _outputs(updates, 0) if output["final"])
                for revision, name in enumerate(DOWN, 1):
                    change = [str(NINEFOLD), "set", "plant", f"{name}=down", *flags]
                    with subprocess.Popen(change, stdout=subprocess.DEVNULL):
                        values = []
                        for value in _outputs(updates, revision):
                            values.append(value)
                            if value[1]["final"]:
                                break
                    times.append(next(ms for ms, output in values if _is_within(output, 0.05)))
                    ms, last = values[-1]
                    lists = [
                        " ".join(it["component"] for it in last[key][:2])
                        for key in ("restore_first", "protect_now")
                    ]
                    report.row(name, f"{last['unavailability']:.2e}", f"{times[-1]:.0f}", f"{ms:.0f}", *lists)
            finally:
                watcher.terminate()
    print(f"\nThe median time to ±5% is {statistics.median(times):.0f} ms.")
    report.at_most("The most milliseconds to ±5%", max(times), 100)
    ranking = ninefold("importance", tree, "--seed", 1).last()
    worth = {it["component"]: it["risk_achievement_worth"] for it in ranking["components"]}
    ratios = [
        it["unavailability"] / nominal["unavailability"] / worth[it["component"]]
        for it in nominal["protect_now"]
    ]
    report.at_most("The most that protect now differs from RAW", max(abs(it - 1) for it in ratios), 0.1)
    leading = {it["component"] for it in nominal["protect_now"][:2]}
    report.at_least("Of e1557 and e1558, those that lead protect now", len(leading & {"e1557", "e1558"}), 2)
