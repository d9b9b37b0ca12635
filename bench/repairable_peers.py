"""Runs Storm or RePyability in a process of its own, and prints what it found and how long that took."""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

SECONDS = 2


def _rate(simulate: Callable[[int], Any]) -> tuple[float, Any]:
    """The first call is not timed, as it may compile."""
    count = 1000
    simulate(count)
    while True:
        started = time.perf_counter()
        result = simulate(count)
        seconds = time.perf_counter() - started
        if seconds > SECONDS / 2:
            return count / seconds, result
        count = int(count * min(10, SECONDS / seconds))


def solve(path: str, hours: str) -> dict[str, float]:
    import stormpy
    import stormpy.dft

    started = time.perf_counter()
    tree = stormpy.dft.prepare_for_analysis(stormpy.dft.load_dft_galileo_file(path))
    settings = stormpy.dft.DftEnvironment()
    settings.analysis_environment.use_modularisation = True
    settings.model_builder_environment.use_symmetry_reduction = True
    settings.model_builder_environment.allow_dc_for_relevant_events = True
    question = stormpy.parse_properties(f'P=? [F<={hours} "failed"]')
    (value,) = stormpy.dft.analyze_dft(tree, question, environment=settings)
    return {"value": value, "seconds": time.perf_counter() - started}


def traces(path: str, hours: str) -> dict[str, float]:
    import stormpy.dft

    tree = stormpy.dft.prepare_for_analysis(stormpy.dft.load_dft_galileo_file(path))
    simulator = stormpy.dft.DFTSimulator(tree)
    return {"rate": _rate(lambda count: simulator.simulate_traces(float(hours), count))[0]}


def plant(pairs: str, hours: str) -> dict[str, float]:
    from repyability import RepairableRBD
    from surpyval import Exponential

    layers = [["in"], *([f"u{pair}_{side}" for side in "ab"] for pair in range(int(pairs))), ["out"]]
    edges = [(a, b) for first, second in zip(layers, layers[1:], strict=False) for a in first for b in second]
    unit = {
        "reliability": Exponential.from_params([1 / 500]),
        "repairability": Exponential.from_params([1 / 20]),
    }
    model = RepairableRBD(
        edges, {name: dict(unit) for layer in layers[1:-1] for name in layer}, repair_crews=1
    )
    settings = {
        "engine": "numba",
        "curve_points": 2,
        "seed": 1,
        "control_variate": False,
        "conditional": False,
    }

    def simulate(count: int) -> float:
        uptime: float = model.availability(float(hours), mc_samples=count, **settings).system_uptime
        return 1 - uptime / count / float(hours)

    rate, unavailability = _rate(simulate)
    return {"rate": rate, "unavailability": unavailability}


if __name__ == "__main__":
    print(json.dumps({"solve": solve, "traces": traces, "plant": plant}[sys.argv[1]](*sys.argv[2:])))
