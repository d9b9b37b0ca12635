"""Runs the benchmarks that are named, and fails if one misses its target."""

import argparse
import sys
from collections.abc import Callable

from bench import (
    assessment,
    budget,
    capacity,
    certain,
    choice,
    cluster,
    exact,
    hard,
    live,
    overload,
    plant,
    ranking,
    rare,
    refusals,
    repairable,
    sampling,
    scale,
    streaming,
)
from bench.report import Report, machine

BENCHMARKS: dict[str, Callable[[Report], None]] = {
    "sampling": sampling.against_nextstat,
    "threads": sampling.threads,
    "vectors": sampling.vector_paths,
    "streaming": streaming.cost,
    "memory": scale.memory,
    "scale": scale.growth,
    "exact": exact.against_scram,
    "reactor": exact.reactor,
    "importance": exact.importance,
    "ranking": ranking.top_ten,
    "budget": budget.hard_model,
    "auto": choice.against_sample,
    "auto-exact": choice.against_release,
    "gap": certain.gap,
    "cuts": certain.cuts,
    "rare": rare.speed,
    "coverage": rare.coverage,
    "hard": hard.to_five_percent,
    "assess": assessment.against_scram,
    "assess-scale": assessment.large_system,
    "capacity": capacity.growth,
    "galileo": repairable.galileo,
    "histories": repairable.histories,
    "rare-outages": repairable.rare_outages,
    "large-plant": repairable.large_plant,
    "live": live.latency,
    "live-sampled": ranking.live,
    "live-busy": live.beside_batch_work,
    "watchers": live.watchers,
    "plant": plant.monitor,
    "cluster": cluster.two_engines,
    "refusals": refusals.past_each_limit,
    "overload": overload.tenfold,
    "soak": overload.soak,
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="bench/run", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"{', '.join(BENCHMARKS)}; all by default")
    names = parser.parse_args().names or list(BENCHMARKS)
    for name in set(names) - set(BENCHMARKS):
        parser.error(f"there is no benchmark named {name!r}")
    print(machine())
    report = Report()
    for name in names:
        print(f"\n## {name}")
        BENCHMARKS[name](report)
    return 1 if report.missed else 0


sys.exit(main())
