"""Runs the engine and its peers as whole processes."""

import json
import os
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

NINEFOLD = Path(os.environ.get("CARGO_TARGET_DIR", "target")) / "release" / "ninefold"
BASELINE = "4ee5d84"
# A child of this process would report this process's peak memory as its own, if that were the larger.
GNU_TIME = "/usr/bin/time"

Argument = str | int | float | Path


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_mib: float
    output: str

    def last(self) -> dict[str, Any]:
        """The last line of JSON output."""
        line: dict[str, Any] = json.loads(self.output.splitlines()[-1])
        return line


def run(*command: Argument, limit: float = 600) -> Run:
    """Raises TimeoutError after `limit` seconds."""
    with tempfile.NamedTemporaryFile("r") as peak:
        started = time.perf_counter()
        process = subprocess.Popen(
            [GNU_TIME, "--format=%M", f"--output={peak.name}", *map(str, command)],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        # A timeout on the wait itself would poll, and blur short times.
        timer = threading.Timer(limit, os.killpg, [process.pid, signal.SIGKILL])
        timer.start()
        output, errors = process.communicate()
        seconds = time.perf_counter() - started
        timer.cancel()
        if seconds >= limit:
            raise TimeoutError(command)
        if process.returncode != 0:
            raise RuntimeError(f"{command} failed: {errors}")
        return Run(seconds, int(peak.read()) / 1024, output)


@cache
def release() -> Path:
    """The program of the commit that speeds are compared with. It is built once, from the git history."""
    folder = NINEFOLD.parent.parent.resolve() / BASELINE
    if not (folder / "release/ninefold").exists():
        with tempfile.TemporaryDirectory() as source:
            archive = subprocess.run(["git", "archive", BASELINE], check=True, stdout=subprocess.PIPE).stdout
            subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
            build = ["cargo", "build", "--release", "--locked", "--quiet", "--target-dir", str(folder)]
            subprocess.run(build, cwd=source, check=True)
    return folder / "release/ninefold"


def ninefold(*arguments: Argument) -> Run:
    return run(NINEFOLD, *arguments, "--json")


def load(*arguments: Argument) -> dict[str, Any]:
    """The report of the load-testing harness. A wrong answer is an error."""
    return run(NINEFOLD.with_name("ninefold-load"), "--json", *arguments, limit=900).last()


def rate(model: Argument, *flags: Argument, seconds: float = 0.5) -> float:
    """Direct sampling's trials per second."""
    result = ninefold("estimate", model, "--method", "direct", "--max-seconds", seconds, *flags)
    return float(result.last()["trials_per_second"])


@dataclass(frozen=True)
class Server:
    address: str
    pid: int

    def resident_mib(self) -> float:
        pages = int(Path(f"/proc/{self.pid}/statm").read_text().split()[1])
        return pages * os.sysconf("SC_PAGE_SIZE") / 2**20

    def is_computing(self) -> bool:
        stats = (task.joinpath("stat").read_text() for task in Path(f"/proc/{self.pid}/task").iterdir())
        return any(stat.rpartition(") ")[2].startswith("R") for stat in stats)


@contextmanager
def server(*flags: Argument, wrapper: Sequence[str] = ()) -> Iterator[Server]:
    """An engine on a free loopback port."""
    command = [*wrapper, str(NINEFOLD), "serve", "--listen", "127.0.0.1:0", *map(str, flags)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            assert process.stdout
            yield Server(process.stdout.readline().split()[-1], process.pid)
        finally:
            process.terminate()
