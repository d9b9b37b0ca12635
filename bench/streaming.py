"""What gRPC adds to a run."""

import statistics
import subprocess
import time
from pathlib import Path

from bench import trees
from bench.processes import NINEFOLD, ninefold, rate, server
from bench.report import Report

# One run on a shared machine varies by more than the target, so it takes many pairs to resolve.
PAIRS = 61
ROUNDS = 9


def _first_update(model: str | Path, address: str) -> float:
    """Milliseconds from starting the client's process until it prints an update."""
    command = [
        str(NINEFOLD),
        "estimate",
        str(model),
        "--method",
        "direct",
        "--max-seconds",
        "0.1",
        "--server",
        address,
    ]
    started = time.perf_counter()
    with subprocess.Popen([*command, "--json"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as client:
        if not (client.stdout and client.stdout.readline()):
            raise RuntimeError(f"{command} gave no update")
        waited = time.perf_counter() - started
        client.communicate()
    return 1000 * waited


def cost(report: Report) -> None:
    print(f"\nA client's wall time for half a second of trials. Medians over {PAIRS} pairs of runs.")
    report.heading("Tree", "In process", "Over gRPC", "Cost", "First update, loaded", "With the file sent")
    costs, waits = [], []
    with server() as engine:
        address = engine.address
        for name in ["chinese", "edfpa14b", "nus9601"]:
            tree = trees.data("aralia") / f"{name}.xml"
            command = ["estimate", str(tree), "--method", "direct", "--trials", str(int(rate(tree) / 2))]
            runs = [
                (ninefold(*command).seconds, ninefold(*command, "--server", address).seconds)
                for _ in range(PAIRS)
            ]
            local, remote = map(statistics.median, zip(*runs, strict=True))
            ninefold("load", tree, "--name", name, "--server", address)
            models: list[str | Path] = [name, tree]
            first = [max(_first_update(model, address) for _ in range(ROUNDS)) for model in models]
            costs.append(100 * (statistics.median(b / a for a, b in runs) - 1))
            waits += first
            report.row(
                name,
                f"{local:.3f} s",
                f"{remote:.3f} s",
                f"{costs[-1]:+.1f}%",
                *(f"{it:.1f} ms" for it in first),
            )
    report.at_most("The greatest cost, in percent", max(costs), 3)
    report.at_most("The slowest first update, in ms", max(waits), 50)
