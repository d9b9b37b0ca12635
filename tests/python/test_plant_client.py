"""A plant's totals through the Python client. The model's file works out the values."""

import asyncio
import math
from datetime import UTC, datetime, timedelta

import matplotlib
import pytest
from conftest import ROOT
from pytest import approx

import ninefold
from ninefold import Frequency, Phase, api, plots, tables

STATION = ROOT / "tests/conformance/station.toml"
WORK = ROOT / "tests/conformance/work.csv"


@pytest.fixture
def engine(start_engine):
    return start_engine()


@pytest.fixture
def station(engine):
    with ninefold.Client(engine.address) as client:
        yield client.load(STATION, name="station")


@pytest.mark.parametrize(
    ("changes", "per_year"),
    [
        ({}, 2.5 * 0.02),
        ({"pump_a": "down", "pump_b": "down"}, 2.5),
        ({"trip": Frequency(7)}, 7.5 * 0.02),
        ({"trip": 7}, 7.5 * 0.02),
        ({"storm": True}, 7 * 0.02),
        ({"line_up": Phase("a_only")}, 2.5 * 0.1),
    ],
)
def test_each_kind_of_state_reaches_the_total(station, changes, per_year):
    assert station.risk(changes).totals[0].frequency_per_year == approx(per_year)
    if changes:
        assert station.what_if(changes).outputs[0].frequency_per_year == approx(per_year)
        station.set(changes)
    assert next(station.watch()).outputs[0].frequency_per_year == approx(per_year)
    assert station.risk().totals[0].frequency_per_year == approx(0.05)


def test_slips_are_refused(station):
    with pytest.raises(ValueError, match=r"Phase\('a_only'\)"):
        station.set({"line_up": "a_only"})
    with pytest.raises(ninefold.InvalidRequest, match="b_only"):
        station.set({"line_up": Phase("b_only")})
    with pytest.raises(ValueError, match="day or week or year"):
        station.history_by("month")
    with pytest.raises(ValueError, match="a task is"):
        station.schedule([("pump_a", 1)])
    with pytest.raises(ninefold.InvalidModel) as caught:
        station.schedule(api.File(name="work.csv", content=b"equipment,start,end\npump_a,soon,5 h"))
    assert (caught.value.file, caught.value.line) == ("work.csv", 2)


def test_a_schedule_starts_from_the_right_state_and_leaves_it_alone(station):
    station.set({"storm": True})
    tasks = [("pump_a", 10, 30), ("pump_b", 20, 40)]
    (profile,) = station.schedule(tasks).profiles
    assert [it.frequency_per_year for it in profile.steps] == approx([7 * 0.2, 7, 7 * 0.1])
    assert profile.accumulated_probability == approx((1.4 + 7 + 0.7 - 3 * 0.05) * 10 / 8760)
    assert [it.task for it in profile.overlaps[0].tasks] == [0, 1]
    origin = datetime.now(UTC).replace(microsecond=0) + timedelta(days=1)
    for reply in (
        station.schedule(WORK, from_nominal=True, origin=origin),
        station.client.load(STATION).schedule(str(WORK), origin=origin),
        station.client.inline(STATION).schedule(WORK, origin=origin),
    ):
        assert reply.profiles[0].peak.frequency_per_year == approx(2.5 * 0.2)
        assert reply.origin.ToDatetime(UTC) == origin and not reply.HasField("revision")
    assert station.state().revision == 1


def test_history_by_the_calendar(station):
    station.set({"pump_a": "down"})
    next(it for it in station.watch() if it.outputs[0].accumulated_probability > 0)
    station.set({"pump_a": "nominal"})
    for by in ("day", "week", "year"):
        periods = station.history_by(by)
        assert max(it.peak_frequency_per_year for it in periods) == approx(0.5)
        assert sum(it.accumulated_probability for it in periods) > 0
    assert station.history_by("week")[0].start_time.ToDatetime().weekday() == 0
    assert station.history_by("day", end_time=datetime.now() - timedelta(days=3)) == []


def test_a_frequency_is_never_labelled_a_probability(station):
    matplotlib.use("agg")
    ranking = station.importance()
    assert ranking.total.frequency_per_year == approx(0.05)
    assert {it.component: it.risk_achievement_worth for it in ranking.components} == approx(
        {"a_start": 10, "b_start": 5}
    )
    cuts = tables.table(it for reply in station.minimal_sets() for it in reply.sets)
    assert list(cuts["initiator"]) == ["trip", "grid_loss"]
    assert list(cuts["frequency_per_year"]) == approx([0.04, 0.01])
    assert list(cuts["probability"]) == approx([0.02, 0.02])
    live = next(it.outputs[0] for it in station.watch() if it.outputs[0].ranked)
    total = station.risk().totals[0]
    for rows in ([ranking], [live], live.protect_now, [total]):
        columns = " ".join(tables.table(rows).columns)
        assert "frequency_per_year" in columns and "availability" not in columns
    assert plots.importance(ranking).get_title() == "damage"
    shares = plots.initiators(total)
    assert [it.get_width() for it in shares.patches] == approx([0.01, 0.04])
    profile = plots.schedule(station.schedule([("pump_a", 1, 3), ("pump_b", 2, 4)]).profiles[0])
    assert list(profile.patches[0].get_data().values) == approx([0.5, 2.5, 0.25])
    assert shares.get_xlabel() == profile.get_ylabel() == "frequency per year"


def test_a_lost_engine_leaves_no_frequency(engine, station):
    updates = station.watch()
    next(updates)
    engine.kill()
    total = next(it for it in updates if it.problem).outputs[0]
    assert total.is_total
    assert all(
        map(math.isnan, [total.frequency_per_year, total.accumulated_probability, total.allowed_hours])
    )


def test_the_asyncio_client_gives_the_same_results(engine, station):
    station.set({"storm": True})

    async def main():
        async with ninefold.AsyncClient(engine.address) as client:
            model, changes = client.model("station"), {"line_up": Phase("a_only")}
            assert (await model.risk(changes)).totals[0].initiators == station.risk(changes).totals[
                0
            ].initiators
            assert (await model.schedule(WORK)).profiles[0].peak.frequency_per_year == approx(7 * 0.2)
            unnamed = await client.load(STATION)
            assert (await unnamed.schedule(WORK)).profiles[0].peak.frequency_per_year == approx(2.5 * 0.2)
            assert (await model.importance()).total.frequency_per_year == approx(0.05)
            assert (await model.history_by("year"))[-1].output == "damage"

    asyncio.run(main())
