"""The engine under more load than it can take, and under a long mixed one with clients that behave badly."""

import statistics
from typing import Any

from bench.processes import load, server
from bench.report import Report

ANY_ERRORS = ("--max-error-share", 1)
WATCH = "change to watcher"


def _phase(report: Report, title: str, result: dict[str, Any]) -> float:
    """Prints its row, and gives its right estimates a second."""
    measures = result["measures"]
    estimates, refusals = measures["estimate"], measures.get("refusal", {"count": 0, "latency_ms": {}})
    p99s = (it["latency_ms"].get("p99", 0) for it in (estimates, refusals, measures[WATCH]))
    cells = [f"{estimates['per_second']:.1f}", f"{refusals['count']:,}", *(f"{it:,.1f}" for it in p99s)]
    report.row(title, *cells)
    return float(estimates["per_second"])


def tenfold(report: Report) -> None:
    report.heading("Phase", "Estimates a second", "Refused", "p99 ms", "Of refusals", "Of live updates")
    with server() as engine:
        common = ("estimate", "live", "--server", engine.address, "--change-rate", 50, "--trials", 10**8)
        peak = _phase(report, "Saturated, closed loop", load(*common, "--concurrency", 8))
        flood = load(*common, "--rate", 10 * peak, "--seconds", 30, *ANY_ERRORS)
        kept = _phase(report, "Ten times that rate, open loop", flood)
        after = _phase(report, "Straight afterwards, as at first", load(*common, "--concurrency", 8))
    measures = flood["measures"]
    others = sum(
        count for code, count in measures["estimate"]["errors"].items() if code != "RESOURCE_EXHAUSTED"
    )
    report.at_least("Useful throughput under overload, as a share of the peak", kept / peak, 0.8)
    report.at_most("The p99 of a refusal, in ms", measures["refusal"]["latency_ms"]["p99"], 100)
    report.at_most("Errors other than refusals", others, 0)
    report.at_least("The share of live updates that was delivered", measures[WATCH]["count"] / 15_000, 0.999)
    report.at_least("Throughput afterwards, as a share of the peak", after / peak, 0.8)


def soak(report: Report) -> None:
    flags = ("--seconds", 600, "--rate", 20, "--change-rate", 50, "--watchers", 100, "--rude-rate", 5)
    # With TLS, a token and a short history, which fills in the first minutes.
    result = load("mix", *flags, "--trials", 10**7, "--secure", "--", "--history-entries", 200)
    samples = [it["engine"] for it in result["timeline"]]
    report.heading("The engine's", "In minutes 3 and 4", "In minutes 9 and 10", "At most")
    growths = {}
    for key in ("memory_mib", "threads", "descriptors"):
        values = [it[key] for it in samples]
        early, late = statistics.median(values[20:40]), statistics.median(values[80:])
        report.row(key, *(f"{it:.1f}" for it in (early, late, max(values))))
        growths[key] = late / early
    print(f"\nRight answers: { {name: it['count'] for name, it in result['measures'].items()} }")
    report.at_most("The greatest growth, as a factor", max(growths.values()), 1.1)
