"""The engine under more load than it can take, and under a long mixed one with clients that behave badly."""

import statistics

from bench.processes import load, server
from bench.report import Report

ANY_ERRORS = ("--max-error-share", 1)
WATCH = "change to watcher"
ROUNDS = 7
FLOOD_SECONDS = 15


def _round(report: Report) -> list[float]:
    """Saturates a new engine, floods it and saturates it again. Prints a row, and gives what is judged."""
    with server() as engine:
        common = ("estimate", "live", "--server", engine.address, "--change-rate", 50, "--trials", 10**8)
        closed = (*common, "--concurrency", 8, "--seconds", 5)
        peak = load(*closed)["measures"]["estimate"]["per_second"]
        flood = load(*common, "--rate", 10 * peak, "--seconds", FLOOD_SECONDS, *ANY_ERRORS)["measures"]
        after = load(*closed)["measures"]["estimate"]["per_second"]
    kept, errors = flood["estimate"]["per_second"], flood["estimate"]["errors"]
    p99s = [flood[it]["latency_ms"]["p99"] for it in ("estimate", "refusal", WATCH)]
    report.row(*(f"{it:,.1f}" for it in (peak, kept, after, *p99s)), f"{flood['refusal']['count']:,}")
    others = sum(count for code, count in errors.items() if code != "RESOURCE_EXHAUSTED")
    return [kept / peak, after / peak, p99s[1], others, flood[WATCH]["count"] / (500 * FLOOD_SECONDS)]


def tenfold(report: Report) -> None:
    print("\nRight estimates a second in a closed loop, at ten times that rate, and straight afterwards.")
    report.heading("Peak", "Overloaded", "Afterwards", "p99 ms", "Of refusals", "Of live updates", "Refused")
    # The machine's speed drifts between two phases, so one round says little.
    kept, after, refusals, others, delivered = zip(*(_round(report) for _ in range(ROUNDS)), strict=True)
    report.at_least("Throughput under overload over the peak, the median", statistics.median(kept), 0.8)
    report.at_most("The greatest p99 of a refusal, in ms", max(refusals), 100)
    report.at_most("Errors other than refusals", sum(others), 0)
    report.at_least("The least share of live updates that was delivered", min(delivered), 0.999)
    report.at_least("Throughput afterwards over the peak, the median", statistics.median(after), 0.8)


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
