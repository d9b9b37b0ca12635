"""Tables and verdicts."""

import os
import platform
import re
from pathlib import Path


def machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    facts = re.findall(r"^(?:model name|cpu family)\s*: (.*)", cpuinfo.read_text(), re.M)[:2]
    return f"{' family '.join(reversed(facts)) or platform.machine()}, {os.cpu_count()} cores"


class Report:
    def __init__(self) -> None:
        self.missed = False

    def heading(self, *titles: str) -> None:
        print()
        self.row(*titles)
        self.row(*["---"] * len(titles))

    def row(self, *cells: str) -> None:
        print(f"| {' | '.join(cells)} |", flush=True)

    def at_least(self, what: str, value: float, target: float) -> None:
        self._verdict(f"{what}: {value:,.4g}, target at least {target:g}", value >= target)

    def at_most(self, what: str, value: float, target: float) -> None:
        self._verdict(f"{what}: {value:,.4g}, target at most {target:g}", value <= target)

    def _verdict(self, text: str, is_met: bool) -> None:
        self.missed |= not is_met
        print(f"\n{text} ({'met' if is_met else 'MISSED'})", flush=True)
