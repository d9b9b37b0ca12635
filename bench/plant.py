"""The generic reactor as one live model: its load, each change, the ranked lists and a schedule."""

import random
import statistics
import tarfile
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import ninefold
from bench import processes, trees
from bench.report import Report
from ninefold import api

VALUES: list[tuple[dict[str, ninefold.State], float]] = [
    ({}, 5.07723423453e-5),
    ({"EPS-DGN-FS-DGNA": "down"}, 1.17524732820e-4),
    ({"AFW-MDP-FS-A": "down"}, 6.49307358208e-5),
    ({"EPS-DGN-FS-DGNA": "down", "IE-LOOPWR": 0.0637}, 1.76167358068e-4),
]
STATES: list[ninefold.State] = ["down", "nominal"]
TASKS = 200


def _follow(updates: Iterator[api.WatchResponse], revision: int, started: float) -> list[float]:
    """The seconds until a watcher has the revision's total, its ranked lists, and its leading sequences."""
    seconds: list[float] = []
    for update in updates:
        if update.revision == revision and update.outputs and not update.pending:
            reached = 1 + update.outputs[0].ranked + update.outputs[0].final
            seconds += [time.perf_counter() - started] * (reached - len(seconds))
            if reached == 3:
                return seconds
    raise RuntimeError("the watch ended")


def _schedule(events: list[str], folder: Path) -> Path:
    """A month of work, with about four tasks under way at a time."""
    generator, path = random.Random(1), folder / "schedule.csv"
    rows = [
        f"{generator.choice(events)},{generator.uniform(1, 720)} h,{generator.uniform(2, 28)} h"
        for _ in range(TASKS)
    ]
    path.write_text("\n".join(["equipment,start,duration", *rows]))
    return path


def _peak_mib(pid: int) -> float:
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) / 1024


def monitor(report: Report) -> None:
    with (
        tempfile.TemporaryDirectory() as name,
        processes.server() as server,
        ninefold.Client(server.address) as client,
    ):
        folder = Path(name)
        with tarfile.open(trees.data("plant") / "saphsolve.tar.xz") as archive:
            archive.extractall(folder, filter="data")
        started = time.perf_counter()
        plant = client.load(*sorted(folder.glob("plant/*.JSInp")), name="plant")
        updates = plant.watch()
        ready, listed, _ = _follow(updates, 0, started)
        print(f"\nThe first ranked lists came after {listed:.2f} s.")
        report.at_most("Seconds from the load until a watcher has the total", ready, 5)

        errors = []
        for changes, value in VALUES:
            found = plant.risk(changes, sequences=0)
            errors.append(abs(found.totals[0].frequency_per_year / value - 1))
        report.at_most("Worst relative error", max(errors), 1e-9)

        events = [it.component for it in plant.state().components if it.kind == api.COMPONENT_KIND_COMPONENT]
        times = []
        for event in events:
            for state in STATES:
                started = time.perf_counter()
                revision = plant.set({event: state}).revision
                seconds = _follow(updates, revision, started)
                times += [(seconds, event)] if state == "down" else []
        report.heading(
            f"Each of {len(times)} events down, in ms", "Median", "95%", "Worst", "The worst event"
        )
        columns = [sorted((1e3 * it[column], event) for it, event in times) for column in range(3)]
        for what, own in zip(
            ["The total", "The ranked lists", "The leading sequences"], columns, strict=True
        ):
            report.row(
                what, *(f"{own[int(it * (len(own) - 1))][0]:.1f}" for it in (0.5, 0.95, 1)), own[-1][1]
            )
        report.at_most("Until the total, the median in ms", statistics.median(it[0] for it in columns[0]), 20)
        report.at_most("Until the total, the worst in ms", columns[0][-1][0], 100)
        report.at_most("Until the ranked lists, the worst in ms", columns[1][-1][0], 250)

        tasks, started = _schedule(events, folder), time.perf_counter()
        profile = plant.schedule(tasks).profiles[0]
        report.at_most(
            f"Seconds for {TASKS} tasks in {len(profile.steps)} steps", time.perf_counter() - started, 5
        )
        report.at_most("The engine's peak memory in MiB", _peak_mib(server.pid), 500)
