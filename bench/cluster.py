"""One estimate on two engines through Dask, and the sizes and times from which its scaling follows."""

import statistics
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import distributed

import ninefold
from bench import trees
from bench.processes import server
from bench.report import Report
from ninefold import api
from ninefold.dask import Cluster

LOOPBACK = {"host": "127.0.0.1", "protocol": "tcp://", "processes": True, "dashboard_address": "127.0.0.1:0"}
RUN_SECONDS = 8
ROUNDS = 7
TASK_SECONDS = 0.5


def _timed(work: Callable[[], Any]) -> tuple[float, Any]:
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def _round(cluster: Cluster, path: Path, models: list[ninefold.Model], trials: int) -> list[float]:
    one, whole = _timed(lambda: models[0].estimate(method="direct", trials=trials, seed=1))
    two, sharded = _timed(lambda: cluster.estimate(path, method="direct", trials=trials, seed=1))
    if (whole.unavailability, whole.variance) != (sharded.unavailability, sharded.variance):
        raise RuntimeError(f"the cluster gave {sharded}, and one engine {whole}")
    with ThreadPoolExecutor() as threads:
        halves = partial(threads.map, lambda it: it.estimate(method="direct", trials=trials // 2), models)
        apart, _ = _timed(lambda: list(halves()))
    return [one, two, one / two, one / apart]


def two_engines(report: Report) -> None:
    dask: Any = distributed
    with (
        server("--threads", 1) as first,
        server("--threads", 1) as second,
        dask.LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as workers,
        dask.Client(workers) as scheduler,
        ninefold.Client(first.address) as client,
        ninefold.Client(second.address) as other,
    ):
        cluster, ratios = Cluster(scheduler, [first.address, second.address]), []
        paths = [trees.data("aralia") / f"{name}.xml" for name in ("baobab1", "edfpa14b", "nus9601")]
        print(f"\nMedians of {ROUNDS} rounds. For comparison, two engines also run half each, with no Dask.")
        report.heading("Tree", "One engine with no Dask, s", "Two engines, s", "Ratio", "Ratio with no Dask")
        for path in paths:
            models = [client.inline(path), other.inline(path)]
            rate = models[0].estimate(method="direct", max_seconds=0.5).trials_per_second
            cluster.estimate(path, method="direct", trials=int(rate / 10))
            rounds = [_round(cluster, path, models, int(RUN_SECONDS * rate)) for _ in range(ROUNDS)]
            medians = [statistics.median(column) for column in zip(*rounds, strict=True)]
            ratios.append(medians[2])
            report.row(path.stem, *(f"{it:.2f}" for it in medians))
        report.at_least("Two engines over one, the least", min(ratios), 1.7)
        report.heading("Tree", "Plan", "A block", "A task's shard", "Merging it")
        for path in paths:
            report.row(path.stem, *_costs(client, client.inline(path)))
        seconds, _ = _timed(lambda: scheduler.gather(scheduler.map(abs, range(2000))))
        print(f"\nDask schedules {2000 / seconds:,.0f} empty tasks a second, beside its workers.")


def _costs(client: ninefold.Client, model: ninefold.Model) -> list[str]:
    question = api.EstimateRequest(model=model.choice, method="direct", stopping=api.Stopping(trials=10**12))
    plan = client.plan_run(api.RunQuestion(estimate=question)).plan
    block = client.run_blocks(plan, 0, 100).elapsed_seconds / 100
    shard = client.run_blocks(plan, 0, int(TASK_SECONDS / block)).shard
    merge = partial(client.merge_shards, api.MergeShardsRequest(plan=plan, shards=[shard]))
    merging = statistics.median(_timed(merge)[0] for _ in range(21))
    sizes = [f"{it.ByteSize() / 1024:.1f} KiB" for it in (plan, shard)]
    return [sizes[0], f"{1e3 * block:.2f} ms", sizes[1], f"{1e3 * merging:.2f} ms"]
