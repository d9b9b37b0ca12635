"""Repairable and dynamic systems: chains against Storm, and histories against Storm and RePyability."""

import csv
import json
import random
import statistics
import sys
import tempfile
from pathlib import Path

from bench import trees
from bench.processes import Argument, ninefold, run
from bench.report import Report

UNSOLVED = ["mcs.1-1-6-false.dft", "mcs.1-1-10-false.dft", "mcs.1-1-14-false.dft"]
SIMULATED = [
    "hecs.false-2-1.dft",
    "mcs.1-1-6-false.dft",
    "sf.3-4.dft",
    "cabinets.2-1-false.dft",
    "ftpp.2-1-false.dft",
]
RARE = {"repair_rate = 0.1": 9.367970508e-11, "repair_time = 10": 1.562402158e-11}
STORM_SECONDS = 15
SEEDS = 200


def _peer(*arguments: Argument, limit: float = 600) -> dict[str, float]:
    return run(sys.executable, "-m", "bench.repairable_peers", *arguments, limit=limit).last()


def _best_of_storm(path: Path, hours: str) -> float | None:
    """Its seconds without Python's start, or none if it refuses the tree."""
    try:
        return min(_peer("solve", path, hours, limit=STORM_SECONDS)["seconds"] for _ in range(3))
    except (RuntimeError, TimeoutError):
        return None


def galileo(report: Report) -> None:
    folder = trees.data("galileo")
    with (folder / "expected.tsv").open() as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    report.heading(
        "Tree", "Unreliability", "Relative error", "`ram`, whole process", "Storm, without its start"
    )
    totals, worst, unsolved = [0.0, 0.0], 0.0, 0.0
    for row in rows:
        path, published = folder / row["file"], row["unreliability"]
        runs = [ninefold("ram", path, "--time", row["time"]) for _ in range(3)]
        seconds, found = min(it.seconds for it in runs), runs[0].last()["unreliability"]
        assert found["exact"], row["file"]
        error = abs(found["value"] / float(published) - 1) if published else None
        storm = _best_of_storm(path, row["time"]) if published else None
        # One value is published to three digits only.
        if error is not None and len(published) > 10:
            worst = max(worst, error)
        if storm is not None:
            totals = [totals[0] + seconds, totals[1] + storm]
        if row["file"] in UNSOLVED:
            unsolved = max(unsolved, seconds)
        cells = [
            f"{error:.0e}" if error is not None else "",
            f"{seconds:.3f} s",
            f"{storm:.3f} s" if storm else "",
        ]
        report.row(row["file"], f"{found['value']:.9e}", *cells)
    report.at_most("Worst relative error", worst, 1e-6)
    report.at_most("Seconds for the trees that Storm solves, against Storm's", totals[0], round(totals[1], 3))
    report.at_most("Seconds for the slowest of mcs.1-1-6, -10 and -14", unsolved, 2)


def _rate(*model: Argument) -> float:
    """Of histories as they come, like the peers'. A biased one takes longer, and is worth more."""
    result = ninefold("ram", *model, "--method", "plain", "--threads", 1, "--max-seconds", 2).last()
    return float(result["histories"]) / float(result["elapsed_seconds"])


def _crewed(folder: Path, pairs: int) -> Path:
    """Pairs in parallel, in series with each other, as the peer's are. One crew repairs them all."""
    names = [[f"u{pair}_{side}" for side in "ab"] for pair in range(pairs)]
    units = [f"components.{it} = {{ mttf = 500, mttr = 20, crew = 'c' }}" for pair in names for it in pair]
    blocks = ", ".join(f"{{ parallel = {json.dumps(pair)} }}" for pair in names)
    path = folder / "crewed.toml"
    path.write_text("\n".join([*units, "crews.c.size = 1", f"blocks.plant.series = [{blocks}]"]))
    return path


def histories(report: Report) -> None:
    report.heading("Model", "Ninefold, a second", "Peer, a second", "Ratio")
    storm, repyability = [], []
    for name in SIMULATED:
        path = trees.data("galileo") / name
        life = ninefold("ram", path, "--time", 1).last()["mttf_hours"]["value"]
        # To the published time, and to the mean time to failure, by when most histories have had many events.
        for hours in [1] if life == "Infinity" else [1, life]:
            own, peer = _rate(path, "--time", hours), _peer("traces", path, hours)["rate"]
            storm.append(own / peer)
            cells = [f"{own:,.0f}", f"Storm {peer:,.0f}", f"{own / peer:,.1f}"]
            report.row(f"{name} to {hours:.3g} h", *cells)
    with tempfile.TemporaryDirectory() as folder:
        for pairs, hours in [(1, 1000), (1, 8760), (5, 8760)]:
            model = _crewed(Path(folder), pairs)
            own, other = _rate(model, "--time", hours), _peer("plant", pairs, hours)
            truth = ninefold("ram", model, "--time", hours).last()["mean_unavailability"]["value"]
            assert abs(other["unavailability"] / truth - 1) < 0.1, "the peer's model is another"
            repyability.append(own / other["rate"])
            cells = [f"{own:,.0f}", f"RePyability {other['rate']:,.0f}", f"{repyability[-1]:,.1f}"]
            report.row(f"{2 * pairs} units and a crew, to {hours} h", *cells)
    report.at_least("Over Storm's simulator, the geometric mean", statistics.geometric_mean(storm), 100)
    report.at_least(
        "Over RePyability's numba engine, the geometric mean", statistics.geometric_mean(repyability), 10
    )


def rare_outages(report: Report) -> None:
    report.heading(
        "Repair", "Steady unavailability", "Slowest of the runs to ±5%", "95% intervals that hold it"
    )
    slowest, least = 0.0, 1.0
    with tempfile.TemporaryDirectory() as folder:
        for repair, truth in RARE.items():
            path = Path(folder) / "triple.toml"
            units = [f"components.{it} = {{ failure_rate = 2.5e-5, {repair}, crew = 'c' }}" for it in "abc"]
            path.write_text("\n".join([*units, "crews.c.size = 1", "blocks.s.parallel = ['a', 'b', 'c']"]))
            flags: list[Argument] = ["--time", 1000, "--method", "simulate", "--rel-error", 0.05]
            runs = [ninefold("ram", path, *flags, "--seed", seed) for seed in range(SEEDS)]
            assert all(it.last()["precision_reached"] for it in runs)
            figures = [it.last()["steady_unavailability"] for it in runs]
            held, seconds = (
                sum(it["low"] <= truth <= it["high"] for it in figures),
                max(it.seconds for it in runs),
            )
            slowest, least = max(slowest, seconds), min(least, held / SEEDS)
            report.row(repair, f"{truth:.3e}", f"{seconds:.2f} s", f"{held} of {SEEDS}")
    report.at_most("Seconds to ±5%", slowest, 2)
    # Three standard errors below the level.
    report.at_least("Share of intervals that hold", least, 0.904)


def large_plant(report: Report) -> None:
    """500 pairs in series, half on standby, with lognormal repairs. A crew is busy a third of the time."""
    draw = random.Random(1).uniform
    lines = [f"crews.c{crew}.size = 1" for crew in range(5)]
    for unit in range(1000):
        repair = f"repair_time.lognormal = {{ median = {draw(8, 30):.1f}, sigma = 0.6 }}"
        lines.append(
            f"components.u{unit} = {{ mttf = {draw(5e3, 2e4):.0f}, {repair}, crew = 'c{unit % 5}' }}"
        )
    pairs = [
        f"{{ {'standby' if it % 2 else 'parallel'} = ['u{2 * it}', 'u{2 * it + 1}'] }}" for it in range(500)
    ]
    report.heading("Precision", "Mean unavailability", "Histories", "Seconds", "Peak memory")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "plant.toml"
        path.write_text("\n".join([*lines, f"blocks.plant.series = [{', '.join(pairs)}]"]))
        runs = {
            error: ninefold("ram", path, "--time", "1 y", "--rel-error", error, "--seed", 1)
            for error in (0.05, 0.01)
        }
    for error, it in runs.items():
        assert it.last()["precision_reached"]
        cells = [f"{it.last()['mean_unavailability']['value']:.4e}", f"{int(it.last()['histories']):,}"]
        report.row(f"±{error:.0%}", *cells, f"{it.seconds:.2f}", f"{it.peak_mib:.1f} MiB")
    report.at_most("Seconds to ±1%", runs[0.01].seconds, 10)
    report.at_most("Memory at ±1% over that at ±5%", runs[0.01].peak_mib / runs[0.05].peak_mib, 1.2)
