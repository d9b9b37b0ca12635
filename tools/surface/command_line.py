"""The commands with their flags, and the fields of what they write as JSON and CSV."""

import json
import os
import re
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

PLANT = "examples/cooling-plant.toml"
BRIDGE = "examples/bridge.toml"
PUMPS = "examples/pumping-station.toml"
CAMPAIGN = "examples/test-campaign.toml"
BRIEFLY = "--trials 20000 --seed 1"
METHODS = (
    "auto exact enumerate inclusion-exclusion sample direct dagger bound coverage destruction "
    "less-information envelope"
)

# Values that the help does not list. The parser checks each before it comes to --help.
VALUES = {
    "estimate --vector": "auto portable",
    "estimate --time": "720 30d inf",
    "estimate --trials": "1000 1_000 1e3",
    "estimate --rel-error": "0.01 1%",
    "cuts --limit": "5 all",
    "assess --prior": "uniform jeffreys beta:9,1 gamma:1,100",
    "capacity --demand": "3 3:0.6,5:0.4",
    "serve --executor": "auto cpu cuda",
    "serve --log-level": "off error warn info debug trace",
    "set --since": "2h 2026-03-01T08:00:00Z",
}
LOCAL = [
    *(f"estimate {BRIDGE} --method {it} {BRIEFLY}" for it in METHODS.split()),
    *(f"estimate {PLANT} --executor {it}" for it in ("auto", "cpu")),
    "estimate examples/metro-ring.csv --terminals all",
    f"compare {BRIDGE} --method exact,direct {BRIEFLY}",
    f"cuts {PLANT}",
    f"cuts {BRIDGE} --paths --polynomial",
    f"bounds {PLANT} --max-order 2",
    *(f"importance {BRIDGE} --method {it} {BRIEFLY}" for it in ("auto", "exact", "sample", "direct")),
    f"importance {PLANT} --by-cuts",
    "curve examples/fire-detector.toml --to 100 --points 3",
    "curve examples/high-pressure-trip.toml --points 3",
    f"curve {PUMPS} --points 3",
    f"curve {PLANT} --points 3 --method direct {BRIEFLY}",
    f"assess {CAMPAIGN} --target 0.9 {BRIEFLY}",
    f"capacity {PUMPS}",
    f"check {PLANT}",
    "doctor",
]
# In this order, on one server.
REMOTE = [
    f"load {PLANT} --name plant",
    "models",
    "models plant",
    "estimate --model plant",
    "set plant pump_a=down pump_b=up pump_c=0.5 bus=nominal diesel_in_maintenance=true --note work",
    "watch plant --count 1",
    "state plant",
    "what-if plant grid=down",
    "forecast plant --outage grid=2h..8h",
    "history plant",
    "delete plant",
]
TABLES = [f"importance {BRIDGE}", f"curve {PLANT}", f"capacity {PUMPS}", f"capacity {PUMPS} --curve"]
MISTAKES = ["estimate --no-such-flag", "estimate tests/conformance/wrong.toml"]

ENTRY = re.compile(r"^ {2,6}(?=[-<\[])", re.M)
FLAG = re.compile(r"(?:(-\w), )?(--[\w-]+)( ?\[?=?<[^>]+>\]?)?(\.\.\.)?")


@dataclass
class Program:
    binary: Path
    folder: Path

    @staticmethod
    def _environment() -> dict[str, str]:
        return {key: it for key, it in os.environ.items() if not key.startswith(("NINEFOLD_", "OTEL_"))}

    def run(self, arguments: str) -> subprocess.CompletedProcess[str]:
        command = [str(self.binary), *arguments.split()]
        return subprocess.run(
            command, cwd=self.folder, env=self._environment(), capture_output=True, text=True, timeout=120
        )

    @contextmanager
    def serving(self) -> Iterator[str]:
        """The address of a server on a free loopback port."""
        flags = ["--listen", "127.0.0.1:0", "--log-level", "error", "--drain-seconds", "0"]
        command, pipe = [str(self.binary), "serve", "--until-stdin-closes", *flags], subprocess.PIPE
        with subprocess.Popen(command, env=self._environment(), stdin=pipe, stdout=pipe, text=True) as server:
            assert server.stdout
            yield server.stdout.readline().split()[-1]


def _listed(title: str, text: str) -> list[str]:
    return [it for found in re.findall(rf"\[{title}: ([^\]]*)\]", text) for it in found.split(", ")]


def _command(name: str, text: str) -> Iterator[str]:
    yield f"{name}: exists"
    usage = re.search(r"^Usage: .*", text, re.M)
    yield from (f"{name}: requires {it}" for it in re.findall(r" (--[\w-]+)", usage[0] if usage else ""))
    place = 0
    for entry in ENTRY.split(text)[1:]:
        entry = " ".join(entry.split())
        if not (flag := FLAG.match(entry)):
            place, word = place + 1, entry.split()[0]
            yield f"{name}: takes argument {place}"
            if word.startswith("<"):
                yield f"{name}: requires argument {place}"
            if word.endswith("..."):
                yield f"{name}: repeats argument {place}"
            continue
        short, long, value, repeats = flag.groups()
        statements = ["takes a value" if value else "is a switch", *(["takes several"] if repeats else [])]
        statements += [f"reads {it.partition('=')[0]}" for it in _listed("env", entry)]
        statements += [f"accepts {it}" for it in _listed("possible values", entry)]
        # A default of several words is prose, which may be reworded.
        statements += [f"defaults to {it}" for it in re.findall(r"\[default: (\S+)\]", entry)]
        for spelling in filter(None, [short, long, *_listed("alias(?:es)?", entry)]):
            yield from (f"{name} {spelling}: {it}" for it in statements)


def flags(program: Program) -> Iterator[str]:
    text = program.run("--help").stdout
    yield from _command("ninefold", text)
    for name in re.findall(r"^  ([a-z][\w-]*) ", text.partition("Commands:")[2].partition("\n\n")[0], re.M):
        if name != "help":
            yield from _command(name, program.run(f"{name} --help").stdout)
    for flag, values in VALUES.items():
        accepted = (it for it in values.split() if program.run(f"{flag} {it} --help").returncode == 0)
        yield from (f"{flag}: accepts {it}" for it in accepted)


def fields(value: object, path: str = "") -> Iterator[str]:
    """The path and the type of everything in a JSON value."""
    match value:
        case dict():
            for key, part in value.items():
                yield from fields(part, f"{path}.{key}")
        case list():
            yield f"{path} is a list"
            for part in value:
                yield from fields(part, f"{path}[]")
        case bool():
            yield f"{path} is a truth value"
        case int() | float():
            yield f"{path} is a number"
        case str():
            yield f"{path} is a string"


def _written(program: Program, call: str, flag: str = "") -> Iterator[str]:
    run = program.run(f"{call} --json {flag}")
    yield f"{call}: exits with {run.returncode}"
    for line in map(json.loads, run.stdout.splitlines()):
        # The clock decides whether there are earlier updates.
        if line.get("final", True):
            yield from (f"{call.split()[0]} --json: {it}" for it in fields(line))


def results(program: Program) -> Iterator[str]:
    for call in LOCAL + MISTAKES:
        # What the doctor finds depends on the machine, apart from its keys.
        if call == "doctor":
            yield from (f"doctor --json: has {it}" for it in json.loads(program.run("doctor --json").stdout))
        else:
            yield from _written(program, call)
    with program.serving() as address:
        for call in REMOTE:
            yield from _written(program, call, f"--server {address}")
    for call in TABLES:
        header = program.run(f"{call} --csv").stdout.partition("\n")[0].split(",")
        yield from (f"{call} --csv: column {place:02} is {it}" for place, it in enumerate(header, 1))
