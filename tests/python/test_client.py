"""What the Python client has beyond the conformance scenario."""

import asyncio
import inspect
import math
import os
import pickle
import signal
import subprocess
import sys
import time
from datetime import datetime, timedelta

import matplotlib
import pytest
import trustme
from conftest import NINEFOLD, ROOT

import ninefold
from ninefold import api, plots, tables

PLANT = ROOT / "examples/cooling-plant.toml"
STANDBY = ROOT / "tests/cases/standby-pair.toml"
PAIR = {
    "components": {"a": {"unavailability": 0.1}, "$b$\\x": {"unavailability": 1}},
    "faults": {"top": {"all_failed": ["a", "$b$\\x"]}},
}


@pytest.fixture(scope="module")
def client():
    with ninefold.LocalEngine(binary=NINEFOLD) as client:
        yield client


def test_a_model_comes_from_files_a_dictionary_or_a_message(client, tmp_path):
    message = api.Model(
        components=[{"name": "a", "unavailability": 0.1}],
        faults=[{"name": "top", "any_failed": {"names": ["a"]}}],
    )
    assert (
        client.load(PAIR).estimate().unavailability == client.load(message).estimate().unavailability == 0.1
    )
    (tmp_path / "data.csv").write_text("component,passed,failed\na,7,1")
    assert client.inline(PAIR, data=[tmp_path / "data.csv"]).estimate().unavailability == pytest.approx(0.2)
    (tmp_path / "net.csv").write_text("from,to\nx,y\ny,z")
    for terminals, truth in [("all", 0.19), (["x", "y"], 0.1)]:
        network = client.inline(tmp_path / "net.csv", terminals=terminals, link_unavailability=0.1)
        assert network.estimate().unavailability == pytest.approx(truth)


def test_slips_are_refused_and_errors_keep_their_type(client):
    plant = client.load(PLANT, name="plant")
    with pytest.raises(TypeError, match="rel_error"):
        plant.estimate(rel_error=0.1)
    with pytest.raises(TypeError, match="not both"):
        plant.curve(times=[1], points=3)
    with pytest.raises(ValueError, match="2 outputs"):
        plant.estimate(outputs=["pumps", "no_power"])
    with pytest.raises(ninefold.InvalidRequest, match="did you mean `pump_a`"):
        plant.set({"pmup_a": "down"})
    with pytest.raises(ninefold.Unauthenticated):
        ninefold.Client(client.address).engine()
    with pytest.raises(ninefold.InvalidModel) as caught:
        client.load(ROOT / "tests/conformance/wrong.toml")
    assert pickle.loads(pickle.dumps(caught.value)).line == 2


def test_options_reach_their_fields(client):
    plant, pumps = client.load(PLANT, name="options"), client.inline(ROOT / "examples/pumping-station.toml")
    assert [it.time_hours for it in plant.curve(to_hours=10, points=3, output="pumps").points] == [0, 5, 10]
    assert next(plant.minimal_sets(max_order=1)).count == 2
    assert pumps.capacity(time_hours=500, demand={3: 0.5, 0: 0.5}).availability == pytest.approx(
        0.5 + 0.778800783071 / 2
    )
    result = client.inline(ROOT / "examples/test-campaign.toml").assess(
        prior="jeffreys", levels=[0.9], target_mtbf_hours=1
    )
    assert (len(result.levels), result.target.confidence) == (1, 1)
    plant.set({"bus": 1, "grid": 0})
    assert [
        it.revision
        for it in plant.history(start_time=datetime.now() - timedelta(minutes=5), newest_first=True)
    ][0] == 1
    assert list(plant.history(start_time=datetime.now() + timedelta(minutes=5))) == []


def test_tables_plots_and_the_progress_bar(client, capsys):
    matplotlib.use("agg")
    plant = client.load(PLANT)
    assert (
        plant.estimate(method="direct", trials=1e7, progress=True).final and "100%" in capsys.readouterr().err
    )
    curve = plant.curve(points=5)
    table = tables.table(curve.points)
    assert list(table["interval_high"]) == [it.unavailability for it in curve.points]
    assert table["kind"][0] == "ESTIMATE_KIND_EXACT"
    assert list(plots.curve(curve).lines[0].get_ydata()) == list(table["unavailability"])
    for axes in [
        plots.importance(client.inline(PAIR).importance()),
        plots.convergence(plant.estimate_updates(method="direct")),
        plots.posterior(client.inline(ROOT / "examples/test-campaign.toml").assess()),
        plots.distribution(client.inline(ROOT / "examples/pumping-station.toml").capacity()),
    ]:
        axes.figure.canvas.draw()
        assert axes.has_data()


def test_a_repairable_system_has_its_bar_table_and_plot(client, capsys):
    matplotlib.use("agg")
    result = client.inline(STANDBY).ram(method="simulate", trials=20_000, seed=1, progress=True)
    assert result.final and result.time_hours == 1000 and "100%" in capsys.readouterr().err
    table = tables.table(result.downtime_shares)
    assert sorted(table["component"]) == ["duty", "standby"]
    assert [bar.get_width() for bar in plots.downtime(result).patches] == list(table["share_value"])[::-1]
    with pytest.raises(ninefold.InvalidRequest, match="auto, exact, simulate or plain"):
        client.inline(STANDBY).ram(method="direct")


def test_mutual_tls(start_engine, tmp_path):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(ca := tmp_path / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(
        own := tmp_path / "own.pem"
    )
    address = start_engine("--tls-cert", own, "--tls-key", own, "--tls-client-ca", ca).address
    assert ninefold.Client(address, ca=ca, cert=own, key=own.read_bytes()).engine().may_write
    with pytest.raises(ninefold.Unavailable):
        ninefold.Client(address, ca=ca).engine()


def test_a_local_engine_ends_with_its_owner():
    script = f"import ninefold, os; e = ninefold.LocalEngine(binary={str(NINEFOLD)!r})"
    script += "; print(e.address, flush=True); os._exit(0)"
    client = ninefold.Client(subprocess.check_output([sys.executable, "-c", script], text=True).strip())

    def is_gone():
        time.sleep(0.01)
        with pytest.raises(ninefold.Error) as caught:
            client.engine()
        return caught.type is ninefold.Unavailable

    assert any(is_gone() for _ in range(3000))
    with pytest.raises(RuntimeError, match="--no-such-flag"):
        ninefold.LocalEngine("--no-such-flag", binary=os.fspath(NINEFOLD))


def test_the_asyncio_client_has_the_same_methods():
    def shape(kind):
        return {
            name: list(inspect.signature(it).parameters) for name, it in vars(kind).items() if name[0] != "_"
        }

    assert (shape(ninefold.AsyncClient), shape(ninefold.AsyncModel)) == (
        shape(ninefold.Client),
        shape(ninefold.Model),
    )


def test_the_asyncio_client_gives_the_same_results_and_resumes(start_engine):
    engine = start_engine()
    blocking = ninefold.Client(engine.address).load(PLANT, name="plant")

    async def batches():
        yield {"bus": 0.5}

    async def main():
        async with ninefold.AsyncClient(engine.address) as client:
            plant = await client.load(PLANT, name="plant")
            for name in ("info", "bounds", "curve"):
                found, expected = await getattr(plant, name)(), getattr(blocking, name)()
                if name == "curve":
                    found.summary.seed = expected.summary.seed
                assert found == expected
            assert (await plant.importance()).components == blocking.importance().components
            assert (await plant.estimate(method="dagger", seed=3)).variance == blocking.estimate(
                method="dagger", seed=3
            ).variance
            assert (await client.inline(ROOT / "examples/test-campaign.toml").assess()).final
            assert (await client.inline(ROOT / "examples/pumping-station.toml").capacity()).exact
            simulated = await client.inline(STANDBY).ram(trials=5000, seed=3)
            assert (
                simulated.unreliability
                == blocking.client.inline(STANDBY).ram(trials=5000, seed=3).unreliability
            )
            assert [it.applied.revision async for it in plant.set_each(batches())] == [1]
            assert (
                len((await plant.state(changed_only=True)).components)
                == len([it async for it in client.models()])
                == 1
            )
            assert [it async for it in plant.history()] == list(blocking.history())
            with pytest.raises(ninefold.DeadlineExceeded):
                await plant.estimate(method="direct", max_seconds=60, timeout=0.1)
            updates = plant.watch(heartbeat_seconds=0.5)
            assert (await anext(updates)).revision == 1
            engine.process.send_signal(signal.SIGSTOP)
            assert math.isnan((await anext(updates)).outputs[0].availability)
            engine.process.send_signal(signal.SIGCONT)
            assert (await anext(updates)).outputs[0].availability < 0.5
            await plant.delete()
            with pytest.raises(ninefold.NotFound):
                await anext(updates)

    asyncio.run(main())
