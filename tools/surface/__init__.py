"""What programs may rely on in a release, as facts that can be recorded and compared.

A fact is one line, `SUBJECT: STATEMENT`. A release breaks no program if it keeps every recorded fact. A
statement that starts with `requires` counts the other way: it may go, and no recorded subject may gain one.
"""

from collections.abc import Iterable


def _is_demand(fact: str) -> bool:
    return fact.partition(": ")[2].startswith("requires ")


def breaks(recorded: Iterable[str], current: Iterable[str]) -> list[str]:
    old, new = set(recorded), set(current)
    subjects = {fact.partition(": ")[0] for fact in old}
    gone = [f"gone: {it}" for it in old - new if not _is_demand(it)]
    demanded = [f"new: {it}" for it in new - old if _is_demand(it) and it.partition(": ")[0] in subjects]
    return sorted(gone + demanded)
