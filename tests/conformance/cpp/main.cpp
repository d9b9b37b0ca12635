// The conformance scenario: ADDRESS AUTHORITY TOKEN LARGE_MODEL. test_conformance.py describes it.

#include <iostream>
#include <ninefold/client.hpp>

using namespace ninefold;
using namespace std::chrono_literals;

template <class... Words>
void say(const Words&... words) {
    std::cout.precision(17);
    ((std::cout << words << ' '), ...) << std::endl;
}

template <class Call>
Error refusal(Call call) {
    try {
        call();
    } catch (const Error& error) {
        return error;
    }
    throw std::logic_error("the call was not refused");
}

int main(int, char** arguments) {
    const auto dial = [&](const char* token) {
        Options options;
        options.ca = arguments[2];
        options.token = token;
        return Client(arguments[1], options);
    };
    const Client client = dial(arguments[3]);
    say("engine", client.engine().limits().models());
    say("token", refusal([&] { dial("wrong").engine(); }).reason);
    const Error wrong = refusal([&] { client.check(files({"tests/conformance/wrong.toml"})); });
    say("mistake", wrong.reason, wrong.diagnostics.at(0).file(), wrong.diagnostics.at(0).line());
    say("large", client.inline_model(files({arguments[4]})).estimate().unavailability());
    const Model plant = client.load(files({"examples/cooling-plant.toml"}), "plant");
    say("loaded", plant.info().model().component_count(), client.models().size());
    v1::EstimateRequest question;
    question.set_method("direct");
    question.set_seed(7);
    v1::EstimateRequest endless = question;
    question.mutable_stopping()->set_trials(10'000'000);
    endless.mutable_stopping()->set_max_seconds(600);
    const auto sample = [&] {
        const auto it = plant.estimate(question);
        say("estimate", it.unavailability(), it.variance(), it.trials());
    };
    sample();
    v1::EstimateRequest planned;
    planned.set_method("sample");
    planned.mutable_stopping()->set_relative_error(0.05);
    const auto explanation = plant.plan(planned);
    say("plan", explanation.outputs(0).method(), explanation.outputs(0).sampling_seconds());
    v1::CompareRequest comparison;
    comparison.mutable_question()->set_seed(7);
    for (const char* method : {"exact", "dagger"}) comparison.add_methods(method);
    for (const auto& reply : plant.compare(comparison))
        say("compare", reply.method(), reply.estimates(0).unavailability());
    say("cuts", plant.minimal_sets().last().count());
    say("bounds", plant.bounds().last().bounds(0).unavailability());
    v1::BoundsRequest tightening;
    tightening.set_gap(0.01);
    say("gap", plant.bounds(tightening).last().guaranteed().high());
    say("importance", plant.importance().last().components(0).birnbaum());
    say("curve", plant.curve().last().summary().mean_unavailability());
    v1::AssessRequest assessment;
    assessment.set_seed(7);
    say("assess",
        client.inline_model(files({"examples/test-campaign.toml"})).assess(assessment).last().levels(7).reliability());
    say("capacity", client.inline_model(files({"examples/pumping-station.toml"})).capacity().last().availability());
    v1::RamRequest histories;
    histories.set_time_hours(500);
    histories.set_method("simulate");
    histories.mutable_stopping()->set_trials(20'000);
    histories.set_seed(7);
    const auto pair = client.inline_model(files({"tests/cases/standby-pair.toml"})).ram(histories).last();
    say("ram", pair.mean_unavailability().value(), pair.unreliability().high(), pair.crew_loads(0).crew(),
        pair.histories());
    v1::PlanRunRequest planning;
    *question.mutable_model() = plant.choice;
    *planning.mutable_question()->mutable_estimate() = question;
    v1::RunBlocksRequest blocks;
    v1::MergeShardsRequest merge;
    *merge.mutable_plan() = *blocks.mutable_plan() = client.plan_run(planning).plan();
    blocks.set_block_count(blocks.plan().block_count());
    *merge.add_shards() = client.run_blocks(blocks).shard();
    say("shards", client.merge_shards(merge).result().estimate().estimates(0).unavailability());

    say("deadline",
        refusal([&] { client.with_timeout(200ms).model("plant").estimate(endless); }).code == grpc::DEADLINE_EXCEEDED);
    plant.estimates(endless).next();
    while (client.engine().load().jobs() > 0) std::this_thread::sleep_for(10ms);
    say("cancelled");

    v1::ApplyChangesRequest once, early, unknown, sound;
    once.set_request_id("one");
    for (int attempt = 0; attempt < 2; attempt++) {
        const auto applied = plant.set({down("pump_a"), switched("diesel_in_maintenance", true)}, once);
        say("set", applied.revision(), applied.duplicate());
    }
    early.set_expected_revision(0);
    say("conflict", refusal([&] { plant.set({up("grid")}, early); }).reason);
    *unknown.add_changes() = down("nothing");
    *sound.add_changes() = at("bus", 0.25);
    *sound.add_changes() = nominal("pump_a");
    Feed feed = plant.feed();
    feed.send(unknown);
    feed.send(sound);
    feed.close();
    say("streamed", feed.next()->refused().reason());
    say("streamed", feed.last().applied().revision());
    v1::GetStateRequest paging;
    paging.set_page_size(5);
    say("state", plant.state(paging).components_size());
    say("what-if", plant.what_if({down("grid")}).outputs(0).unavailability());
    say("suppose", plant.what_if({failed("pump_a"), renewed("pump_b"), in_service("bus")}).outputs(0).unavailability());
    v1::ForecastRequest plan;
    plan.set_hours(10);
    v1::Outage* outage = plan.add_outages();
    outage->set_component("grid");
    outage->set_start_hours(1);
    outage->set_end_hours(3);
    say("forecast", plant.forecast(plan).outputs(0).expected_downtime_hours());

    const Model station = client.load(files({"tests/conformance/station.toml"}), "station");
    const auto total =
        station.risk({per_year("trip", 4), switched("storm", true), in_phase("line_up", "a_only")}).totals(0);
    say("risk", total.frequency_per_year(), total.nominal_frequency_per_year(), total.initiators(0).initiator());
    const auto ranking = station.importance().last();
    say("total-importance", ranking.total().frequency_per_year(), ranking.components_size());
    const auto cut = station.minimal_sets().last().sets(0);
    say("total-cut", cut.initiator(), cut.frequency_per_year());
    station.set({switched("storm", true)});
    const std::vector<v1::Task> tasks = {task(down("pump_b"), 20, 40), task(per_year("trip", 3), 50, 60)};
    v1::ScheduleRequest work;
    *work.mutable_table() = file("tests/conformance/work.csv");
    for (const auto& reply : {station.schedule(tasks), station.schedule_from_nominal({}, work),
                              client.inline_model(files({"tests/conformance/station.toml"})).schedule(tasks)})
        say("schedule", reply.tasks_size(), reply.profiles(0).peak().frequency_per_year());
    const auto years = station.history_by(v1::CALENDAR_PERIOD_YEAR);
    say("year", years.at(years.size() - 1).output(), years.back().start_time().seconds());
    station.remove();

    v1::WatchRequest watching;
    watching.set_heartbeat_seconds(0.5);
    Watch watch = plant.watch(watching);
    std::thread canceller;
    uint64_t seen = 0, losses = 0, changes = 0;
    for (const auto& update : watch) {
        if (!update.problem().empty()) {
            say("lost", update.revision(), update.outputs(0).unavailability());
            losses++;
        } else if (update.revision() > seen) {
            say("update", seen = update.revision(), update.skipped_revisions(), update.outputs(0).unavailability());
        } else if (losses == 2 && !canceller.joinable()) {
            canceller = std::thread([&] { watch.cancel(); });
        }
    }
    canceller.join();
    sample();
    const auto history = plant.history();
    for (const auto& entry : history.entries()) changes += entry.changes_size();
    say("history", changes);
    plant.remove();
    say("deleted", refusal([&] { plant.info(); }).reason);
}
