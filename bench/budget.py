"""What happens on a model that has no exact solution within the budget."""

import subprocess
import time

from bench import trees
from bench.processes import NINEFOLD, ninefold, server
from bench.report import Report


def hard_model(report: Report) -> None:
    tree = trees.data("aralia") / "nus9601.xml"
    report.heading("Call on nus9601", "Ends after", "With", "The engine's memory then")
    with server() as engine:
        ninefold("load", tree, "--name", "hard", "--server", engine.address)
        before = engine.resident_mib()
        report.row("load", "", "", f"{before:.0f} MiB")

        def start(arguments: str) -> subprocess.Popen[str]:
            command = [str(NINEFOLD), *arguments.split(), "hard", "--json", "--server", engine.address]
            return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)

        first_update = 0.0
        for arguments in ["estimate --method exact", "cuts --count", "estimate"]:
            started = time.perf_counter()
            with start(arguments) as client:
                assert client.stdout
                client.stdout.readline()
                first_update = time.perf_counter() - started
                client.communicate()
            outcome = "a result" if client.returncode == 0 else "a refusal"
            report.row(
                arguments,
                f"{time.perf_counter() - started:.1f} s",
                outcome,
                f"{engine.resident_mib():.0f} MiB",
            )
        growth = engine.resident_mib() - before

        delays = []
        for seconds in (0.5, 1, 1.5, 2, 2.5, 3):
            with start("estimate --method exact") as client:
                time.sleep(seconds)
                client.kill()
            dropped = last_seen = time.perf_counter()
            while time.perf_counter() < min(last_seen + 0.05, dropped + 10):
                last_seen = time.perf_counter() if engine.is_computing() else last_seen
            delays.append(1000 * (last_seen - dropped))
    report.at_most("auto's first update, in seconds", first_update, 2)
    report.at_most("Memory kept, in MiB", growth, 16)
    report.at_most("The longest that a dropped solution went on, in ms", max(delays), 100)
