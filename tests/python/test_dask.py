"""A run over a Dask cluster on loopback equals the run of one engine."""

import os
import signal

import distributed
import pytest
from conftest import NINEFOLD, ROOT

import ninefold
from ninefold.dask import Cluster

PLANT, CAMPAIGN = ROOT / "examples/cooling-plant.toml", ROOT / "examples/test-campaign.toml"
PAIR = ROOT / "tests/cases/standby-pair.toml"


@pytest.fixture(scope="module")
def dask():
    os.environ["NINEFOLD_BINARY"] = str(NINEFOLD)
    loopback = {
        "host": "127.0.0.1",
        "protocol": "tcp://",
        "processes": True,
        "dashboard_address": "127.0.0.1:0",
    }
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def single():
    with ninefold.LocalEngine(binary=NINEFOLD) as client:
        yield client


def numbers(it):
    return it.unavailability, it.variance, it.interval, it.trials, it.stop_reason, it.method


def test_private_engines_give_the_single_engines_digits(dask, single):
    cluster = Cluster(dask, flags=["--threads", "1"])
    for options in [{"method": "dagger"}, {"method": "sample", "relative_error": 1e-4}, {"method": "exact"}]:
        assert numbers(cluster.estimate(PLANT, seed=5, **options)) == numbers(
            single.inline(PLANT).estimate(seed=5, **options)
        )
    sharded, whole = cluster.assess(CAMPAIGN, seed=5), single.inline(CAMPAIGN).assess(seed=5)
    assert (sharded.levels, sharded.histogram, numbers(sharded.mean)) == (
        whole.levels,
        whole.histogram,
        numbers(whole.mean),
    )
    assert (
        cluster.estimate(PLANT, method="direct", max_seconds=0.3).stop_reason == ninefold.api.STOP_REASON_TIME
    )
    with pytest.raises(ninefold.InvalidModel):
        cluster.estimate(ROOT / "tests/conformance/wrong.toml")


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (PAIR, {"relative_error": 0.02}),
        (PAIR, {"method": "simulate", "trials": 100_000}),
        (ROOT / "examples/fire-detector.toml", {}),
    ],
)
def test_histories_give_the_single_engines_digits(dask, single, model, options):
    sharded = Cluster(dask, flags=["--threads", "1"]).ram(model, time_hours=1000, seed=5, **options)
    whole = single.inline(model).ram(time_hours=1000, seed=5, **options)
    sharded.elapsed_seconds = whole.elapsed_seconds
    assert sharded.final and sharded == whole


def test_a_sweep_gives_each_scenario_its_result(dask, single):
    results = dict(Cluster(dask).sweep([([PLANT], {"time_hours": hours}) for hours in range(6)]))
    assert [numbers(results[it][0]) for it in range(6)] == [
        numbers(single.inline(PLANT).estimate(time_hours=it)) for it in range(6)
    ]


@pytest.mark.parametrize("victim", [0, 1])
def test_a_worker_and_an_engine_may_be_killed_in_mid_run(dask, single, start_engine, victim):
    dask.wait_for_workers(2)
    engines = [start_engine("--threads", 1) for _ in range(2)]
    options, workers = {"method": "dagger", "trials": 6e9, "seed": 5}, sorted(dask.run(os.getpid).values())
    for count, update in enumerate(
        Cluster(dask, [it.address for it in engines]).estimate_updates(PLANT, **options)
    ):
        if count == 1:
            assert not update.estimates[0].final
            os.kill(workers[0], signal.SIGKILL)
            engines[victim].kill()
    assert count > 2 and numbers(update.estimates[0]) == numbers(single.inline(PLANT).estimate(**options))
