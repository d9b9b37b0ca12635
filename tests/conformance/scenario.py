"""The conformance scenario: scenario.py ADDRESS AUTHORITY TOKEN LARGE_MODEL.

`test_conformance.py` describes it.
"""

import sys
import time

import ninefold
from ninefold import api

address, ca, token, large = sys.argv[1:]
client = ninefold.Client(address, ca=ca, token=token, timeout=120)


def say(*words):
    print(*words, flush=True)


def refusal(call):
    try:
        call()
    except ninefold.Error as error:
        return error
    raise AssertionError("the call was not refused")


def sample():
    it = plant.estimate(method="direct", trials=10_000_000, seed=7)
    say("estimate", it.unavailability, it.variance, it.trials)


say("engine", client.engine().limits.models)
say("token", refusal(ninefold.Client(address, ca=ca, token="wrong").engine).reason)
wrong = refusal(lambda: client.check("tests/conformance/wrong.toml"))
say("mistake", wrong.reason, wrong.file, wrong.line)
say("large", client.inline(large).estimate().unavailability)
plant = client.load("examples/cooling-plant.toml", name="plant")
say("loaded", plant.info().component_count, len(list(client.models())))
sample()
explained = plant.plan(method="sample", relative_error=0.05)
say("plan", explained.outputs[0].method, explained.outputs[0].sampling_seconds)
for reply in plant.compare(["exact", "dagger"], seed=7):
    say("compare", reply.method, reply.estimates[0].unavailability)
say("cuts", next(plant.minimal_sets()).count)
say("bounds", plant.bounds()[0].bounds[0].unavailability)
say("gap", plant.bounds(gap=0.01, max_seconds=60)[0].guaranteed.high)
say("importance", plant.importance().components[0].birnbaum)
say("curve", plant.curve().summary.mean_unavailability)
say("assess", client.inline("examples/test-campaign.toml").assess(seed=7).levels[7].reliability)
say("capacity", client.inline("examples/pumping-station.toml").capacity().availability)
pair = client.inline("tests/cases/standby-pair.toml").ram(
    time_hours=500, method="simulate", trials=20_000, seed=7
)
say("ram", pair.mean_unavailability.value, pair.unreliability.high, pair.crew_loads[0].crew, pair.histories)
question = api.EstimateRequest(model=plant.choice, method="direct", seed=7, stopping={"trials": 10_000_000})
plan = client.plan_run(api.RunQuestion(estimate=question)).plan
merged = client.merge_shards(
    api.MergeShardsRequest(plan=plan, shards=[client.run_blocks(plan, 0, plan.block_count).shard])
)
say("shards", merged.result.estimate.estimates[0].unavailability)

say(
    "deadline",
    int(
        refusal(lambda: plant.estimate(method="direct", max_seconds=600, timeout=0.2)).code
        == "DEADLINE_EXCEEDED"
    ),
)
for _ in plant.estimate_updates(method="direct", max_seconds=600):
    break
while client.engine().load.jobs:
    time.sleep(0.01)
say("cancelled")

for _ in range(2):
    applied = plant.set({"pump_a": "down", "diesel_in_maintenance": True}, request_id="one")
    say("set", applied.revision, int(applied.duplicate))
say("conflict", refusal(lambda: plant.set({"grid": "up"}, expected_revision=0)).reason)
for reply in plant.set_each([{"nothing": "down"}, {"bus": 0.25, "pump_a": "nominal"}]):
    say("streamed", reply.refused.reason or reply.applied.revision)
say("state", len(plant.state().components))
say("what-if", plant.what_if({"grid": "down"}).outputs[0].unavailability)
supposed = {"pump_a": "failed", "pump_b": "renewed", "bus": "in-service"}
say("suppose", plant.what_if(supposed).outputs[0].unavailability)
say("forecast", plant.forecast(hours=10, outages=[("grid", 1, 3)]).outputs[0].expected_downtime_hours)

station = client.load("tests/conformance/station.toml", name="station")
configuration = {"trip": ninefold.Frequency(4), "storm": True, "line_up": ninefold.Phase("a_only")}
total = station.risk(configuration).totals[0]
say("risk", total.frequency_per_year, total.nominal_frequency_per_year, total.initiators[0].initiator)
ranking = station.importance(output="damage")
say("total-importance", ranking.total.frequency_per_year, len(ranking.components))
cut = next(it for it in station.minimal_sets(output="damage") if it.sets).sets[0]
say("total-cut", cut.initiator, cut.frequency_per_year)
station.set({"storm": True})
work, tasks = "tests/conformance/work.csv", [("pump_b", 20, 40), ("trip", 50, 60, ninefold.Frequency(3))]
for reply in (
    station.schedule(tasks),
    station.schedule(work, from_nominal=True),
    client.inline("tests/conformance/station.toml").schedule(tasks),
):
    say("schedule", len(reply.tasks), reply.profiles[0].peak.frequency_per_year)
period = station.history_by("year")[-1]
say("year", period.output, period.start_time.seconds)
station.delete()

seen, losses = -1, 0
for update in plant.watch(heartbeat_seconds=0.5):
    if update.problem:
        say("lost", update.revision, update.outputs[0].unavailability)
        losses += 1
    elif update.revision > seen:
        say("update", seen := update.revision, update.skipped_revisions, update.outputs[0].unavailability)
    elif losses == 2:
        break
sample()
say("history", sum(len(it.changes) for it in plant.history()))
plant.delete()
say("deleted", refusal(plant.info).reason)
