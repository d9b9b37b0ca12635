"""How the universal generating function's time grows with the size of the system."""

import random
import tempfile
from pathlib import Path

from bench.processes import ninefold
from bench.report import Report


def _system(subsystems: int) -> str:
    """Subsystems in series. No two units are alike, so each subsystem has 1,024 levels of its own."""
    generator, lines = random.Random(1), ["mission_time = 100"]
    for subsystem in range(subsystems):
        units = [f"u{subsystem}_{unit}" for unit in range(10)]
        for unit in units:
            rate, capacity = generator.uniform(1e-4, 1e-3), generator.uniform(5, 15)
            law = f"failure_rate = {rate}, capacity = {capacity}, degradation = {{ scale = 1000, shape = 3 }}"
            lines.append(f"components.{unit} = {{ {law} }}")
        lines.append(f"capacities.s{subsystem}.parallel = {units}")
    lines.append(f"capacities.flow.series = {[f's{subsystem}' for subsystem in range(subsystems)]}")
    return "\n".join(lines)


def growth(report: Report) -> None:
    report.heading("Subsystems of 10 units", "Composition", "Whole process", "Peak memory", "Availability")
    times = []
    with tempfile.TemporaryDirectory() as folder:
        for subsystems in (100, 300, 1000):
            model = Path(folder) / "plant.toml"
            model.write_text(_system(subsystems))
            runs = [ninefold("capacity", model, "--demand", 45) for _ in range(5)]
            best, result = min(runs, key=lambda it: it.seconds), runs[0].last()
            if not result["exact"]:
                raise RuntimeError(result["note"])
            times.append(min(it.last()["elapsed_seconds"] for it in runs))
            cells = f"{times[-1] * 1e3:.1f} ms", f"{best.seconds:.3f} s", f"{best.peak_mib:.0f} MiB"
            report.row(f"{subsystems:,}", *cells, f"{result['availability']:.6f}")
    report.at_most("The composition's time for ten times the size", times[-1] / times[0], 15)
