"""How fast input past a limit is refused, by a process that may take no more than 512 MiB."""

import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from bench.processes import NINEFOLD, Argument, ninefold, server
from bench.report import Report

CAP = ("prlimit", f"--data={512 << 20}")
PLANT = "examples/cooling-plant.toml"
DEEP = 1_000_000


def _open_psa(definitions: str) -> str:
    return f"<opsa-mef>{definitions}</opsa-mef>"


def _groups(count: int, members: int) -> str:
    names = [[f"c{group}_{member}" for member in range(members)] for group in range(count)]
    lines = [f"components.{name}.unavailability = 0.01" for group in names for name in group]
    factors = [0.5] * (members - 1)
    lines += [f"common_cause.g{it[0]} = {{ members = {it}, mgl = {factors} }}" for it in names]
    return "\n".join([*lines, f"faults.top.all_failed = {[it[0] for it in names]}"])


def _files() -> Iterator[tuple[str, str, str]]:
    """Each with its title and its extension."""
    entities = "".join(f'<!ENTITY e{it + 1} "{f"&e{it};" * 10}">' for it in range(9))
    for root, suffix in [("opsa-mef", "xml"), ("graphml", "graphml")]:
        yield (
            f"Entity expansion in {root}",
            suffix,
            f'<!DOCTYPE a [<!ENTITY e0 "x">{entities}]><{root}>&e9;</{root}>',
        )
        yield f"A million open elements in {root}", suffix, f"<{root}>" + "<a>" * DEEP
    yield "A million nested elements", "xml", _open_psa("<a>" * DEEP + "</a>" * DEEP)
    yield "A million nested arrays in JSON", "json", '{"outputs": ' + "[" * DEEP + "]" * DEEP + "}"
    yield "A million nested tables in TOML", "toml", "a = " + "{a = " * DEEP + "1" + "}" * DEEP
    yield "A key of a million parts in TOML", "toml", "a." * DEEP + "a = 1"
    yield "Sets of a common-cause group", "toml", _groups(1, 60)
    yield "Elements in a model", "toml", _groups(400, 16)
    onward = (
        "<path state='{}'><collect-formula><event name='a'/></collect-formula><branch name='b{}'/></path>"
    )
    branches = "".join(
        f"<define-functional-event name='f{it}'/><define-branch name='b{it}'><fork functional-event='f{it}'>"
        f"{onward.format('yes', it + 1)}{onward.format('no', it + 1)}</fork></define-branch>"
        for it in range(60)
    )
    last = "<define-sequence name='s'/><define-branch name='b60'><sequence name='s'/></define-branch>"
    tree = f"<define-event-tree name='t'>{branches}{last}<initial-state><branch name='b0'/></initial-state>"
    event = "</define-event-tree><define-basic-event name='a'><float value='0.1'/></define-basic-event>"
    yield "Steps through an event tree", "xml", _open_psa(tree + event)
    terms = "<float value='1e-9'/>" * 5000 + "<mul><float value='1e-9'/><system-mission-time/></mul>" * 2000
    uses = "".join(
        f"<define-basic-event name='e{it}'><mul><float value='0.{it}'/><parameter name='p'/></mul>"
        "</define-basic-event>"
        for it in range(5000)
    )
    yield (
        "Terms in expressions",
        "xml",
        _open_psa(f"<define-parameter name='p'><add>{terms}</add></define-parameter>{uses}"),
    )


def _refuse(report: Report, title: str, *arguments: Argument) -> float:
    """The seconds that it took, or infinity if it was not a plain refusal."""
    started = time.perf_counter()
    process = subprocess.run(
        [*CAP, NINEFOLD, *map(str, arguments)], capture_output=True, text=True, timeout=120
    )
    seconds, message = time.perf_counter() - started, process.stderr.partition("\n")[0]
    report.row(title, f"{seconds:.3f} s", message[:130])
    return seconds if process.returncode in (1, 2) and message.startswith("error") else float("inf")


def past_each_limit(report: Report) -> None:
    report.heading("Input", "Refused in", "With")
    times = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for title, suffix, text in _files():
            (folder / f"model.{suffix}").write_text(text)
            times.append(_refuse(report, title, "check", folder / f"model.{suffix}"))
        model = folder / "model.toml"
        outputs = (f"faults.f{it}.any_failed = ['a']" for it in range(5001))
        model.write_text("\n".join(["components.a.unavailability = 0.1", *outputs]))
        times.append(_refuse(report, "Outputs in a call", "estimate", model))
        times.append(_refuse(report, "Points on a curve", "curve", PLANT, "--points", 10**9))
        with server("--max-request-mib", 1, "--max-models", 1, "--max-nodes", 1000, wrapper=CAP) as engine:
            remote = ("--server", engine.address)
            ninefold("load", PLANT, "--name", "plant", *remote)
            os.truncate(model, 100 << 20)
            changes = (f"c{it}=down" for it in range(10_001))
            times.append(_refuse(report, "Size of a request", "check", model, *remote))
            times.append(_refuse(report, "Loaded models", "load", "examples/bridge.toml", *remote))
            times.append(_refuse(report, "Nodes", "estimate", "plant", "--max-nodes", 10**9, *remote))
            times.append(_refuse(report, "Changes in a batch", "set", "plant", *changes, *remote))
        os.truncate(model, 2 << 30)
        times.append(_refuse(report, "Size of a file", "check", model))
    report.at_most("The slowest refusal, in seconds", max(times), 1)
