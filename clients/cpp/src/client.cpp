#include "ninefold/client.hpp"

#include <fstream>

#include "ninefold/v1/engine.grpc.pb.h"
#include "ninefold/v1/live.grpc.pb.h"

namespace ninefold {
namespace {

using Engine = v1::EngineService::Stub;
using Live = v1::LiveService::Stub;

std::string read(const std::filesystem::path& path) {
    std::ifstream file(path, std::ios::binary);
    if (!file) throw std::runtime_error("cannot read " + path.string());
    return {std::istreambuf_iterator<char>(file), {}};
}

v1::Change change(const std::string& component, v1::Condition condition) {
    v1::Change change;
    change.set_component(component);
    change.set_condition(condition);
    return change;
}

/// Gathers every page of a listing.
template <class Request, class Call>
auto pages(Request request, Call call) {
    auto whole = call(request);
    while (!whole.next_page_token().empty()) {
        request.set_page_token(whole.next_page_token());
        whole.clear_next_page_token();
        whole.MergeFrom(call(request));
    }
    return whole;
}

template <class Request>
Request named(Request request, const v1::ModelChoice& choice) {
    request.set_name(choice.loaded());
    return request;
}

template <class Request>
Request about(Request request, const v1::ModelChoice& choice) {
    *request.mutable_model() = choice;
    return request;
}

template <class Request>
Request with(Request request, const std::vector<v1::Change>& changes) {
    request.mutable_changes()->Add(changes.begin(), changes.end());
    return request;
}

v1::ScheduleRequest with(v1::ScheduleRequest request, const std::vector<v1::Task>& tasks) {
    request.mutable_tasks()->Add(tasks.begin(), tasks.end());
    return request;
}

}  // namespace

v1::File file(const std::filesystem::path& path) {
    v1::File file;
    file.set_name(path.string());
    file.set_content(read(path));
    return file;
}

v1::ModelSource files(const std::vector<std::filesystem::path>& paths) {
    v1::ModelSource source;
    for (const auto& path : paths) *source.mutable_files()->add_files() = file(path);
    return source;
}

v1::ModelSource apply_units(v1::ModelSource source) {
    if (source.has_files()) source.mutable_files()->set_apply_units(true);
    return source;
}

v1::Change down(const std::string& component) { return change(component, v1::CONDITION_DOWN); }

v1::Change up(const std::string& component) { return change(component, v1::CONDITION_UP); }

v1::Change failed(const std::string& component) { return change(component, v1::CONDITION_FAILED); }

v1::Change renewed(const std::string& component) { return change(component, v1::CONDITION_RENEWED); }

v1::Change in_service(const std::string& component) { return change(component, v1::CONDITION_IN_SERVICE); }

v1::Change nominal(const std::string& component) { return change(component, v1::CONDITION_NOMINAL); }

v1::Change at(const std::string& component, double unavailability) {
    v1::Change change = nominal(component);
    change.set_unavailability(unavailability);
    return change;
}

v1::Change switched(const std::string& house_event, bool state) {
    v1::Change change = nominal(house_event);
    change.set_house_event(state);
    return change;
}

v1::Change per_year(const std::string& initiator, double frequency) {
    v1::Change change = nominal(initiator);
    change.set_frequency_per_year(frequency);
    return change;
}

v1::Change in_phase(const std::string& alignment, const std::string& phase) {
    v1::Change change = nominal(alignment);
    change.set_phase(phase);
    return change;
}

v1::Task task(v1::Change change, double start_hours, double end_hours) {
    v1::Task task;
    *task.mutable_change() = std::move(change);
    task.set_start_hours(start_hours);
    task.set_end_hours(end_hours);
    return task;
}

Client::Client(const std::string& address, Options options) : options_(std::move(options)) {
    const auto pem = [](const std::filesystem::path& path) { return path.empty() ? "" : read(path); };
    const bool is_encrypted = options_.tls || !options_.ca.empty() || !options_.cert.empty();
    grpc::ChannelArguments arguments;
    arguments.SetMaxReceiveMessageSize(-1);
    arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
    arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 2000);
    arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 20000);
    const auto credentials = is_encrypted
                                 ? grpc::SslCredentials({pem(options_.ca), pem(options_.key), pem(options_.cert)})
                                 : grpc::InsecureChannelCredentials();
    channel_ = grpc::CreateCustomChannel(address, credentials, arguments);
}

Client Client::with_timeout(std::chrono::milliseconds timeout) const {
    Client copy = *this;
    copy.options_.timeout = timeout;
    return copy;
}

std::unique_ptr<grpc::ClientContext> Client::context(bool has_deadline) const {
    auto context = std::make_unique<grpc::ClientContext>();
    if (!options_.token.empty()) context->AddMetadata("authorization", "Bearer " + options_.token);
    if (has_deadline && options_.timeout) context->set_deadline(std::chrono::system_clock::now() + *options_.timeout);
    return context;
}

template <class Stub, class Request, class Reply>
Reply Client::unary(grpc::Status (Stub::*call)(grpc::ClientContext*, const Request&, Reply*),
                    const Request& request) const {
    Reply reply;
    if (const grpc::Status status = (Stub(channel_).*call)(context(true).get(), request, &reply); !status.ok())
        throw Error(status);
    return reply;
}

template <class Stub, class Request, class Reply>
Stream<Reply> Client::stream(std::unique_ptr<grpc::ClientReader<Reply>> (Stub::*call)(grpc::ClientContext*,
                                                                                      const Request&),
                             const Request& request) const {
    auto own = context(!std::is_same_v<Request, v1::WatchRequest>);
    auto reader = (Stub(channel_).*call)(own.get(), request);
    return {channel_, std::move(own), std::move(reader)};
}

Stream<v1::WatchResponse> Client::watch(const v1::WatchRequest& request) const { return stream(&Live::Watch, request); }

v1::GetEngineResponse Client::engine() const { return unary(&Engine::GetEngine, v1::GetEngineRequest()); }

Model Client::load(v1::ModelSource source, const std::string& name) const {
    v1::LoadModelRequest request;
    request.set_name(name);
    *request.mutable_source() = std::move(source);
    const auto reply = unary(&Engine::LoadModel, request);
    Model loaded = model(name.empty() ? reply.model().id() : name);
    loaded.is_live_ = !name.empty();
    loaded.warnings = {reply.warnings().begin(), reply.warnings().end()};
    loaded.dropped_states = {reply.dropped_states().begin(), reply.dropped_states().end()};
    return loaded;
}

v1::CheckModelResponse Client::check(v1::ModelSource source) const {
    v1::CheckModelRequest request;
    *request.mutable_source() = std::move(source);
    return unary(&Engine::CheckModel, request);
}

Model Client::model(const std::string& name) const {
    Model model(*this);
    model.choice.set_loaded(name);
    model.is_live_ = true;
    return model;
}

Model Client::inline_model(v1::ModelSource source) const {
    Model model(*this);
    *model.choice.mutable_source() = std::move(source);
    return model;
}

std::vector<v1::ModelInfo> Client::models() const {
    const auto whole = pages(v1::ListModelsRequest(), [&](const auto& it) { return unary(&Engine::ListModels, it); });
    return {whole.models().begin(), whole.models().end()};
}

v1::PlanRunResponse Client::plan_run(const v1::PlanRunRequest& request) const {
    return unary(&Engine::PlanRun, request);
}

v1::RunBlocksResponse Client::run_blocks(const v1::RunBlocksRequest& request) const {
    return unary(&Engine::RunBlocks, request);
}

v1::MergeShardsResponse Client::merge_shards(const v1::MergeShardsRequest& request) const {
    return unary(&Engine::MergeShards, request);
}

v1::GetModelResponse Model::info() const {
    v1::GetModelRequest request;
    request.set_model(choice.loaded());
    return client_.unary(&Engine::GetModel, request);
}

void Model::remove() const {
    v1::DeleteModelRequest request;
    request.set_model(choice.loaded());
    client_.unary(&Engine::DeleteModel, request);
}

Stream<v1::EstimateResponse> Model::estimates(v1::EstimateRequest request) const {
    return client_.stream(&Engine::Estimate, about(request, choice));
}

v1::Estimate Model::estimate(v1::EstimateRequest request) const {
    const auto last = estimates(std::move(request)).last();
    if (last.estimates_size() != 1)
        throw std::invalid_argument("there are several outputs; name one, or use estimates()");
    return last.estimates(0);
}

v1::ExplainPlanResponse Model::plan(v1::EstimateRequest question) const {
    v1::ExplainPlanRequest request;
    *question.mutable_model() = choice;
    *request.mutable_question() = std::move(question);
    return client_.unary(&Engine::ExplainPlan, request);
}

Stream<v1::CompareResponse> Model::compare(v1::CompareRequest request) const {
    *request.mutable_question()->mutable_model() = choice;
    return client_.stream(&Engine::Compare, request);
}

Stream<v1::MinimalSetsResponse> Model::minimal_sets(v1::MinimalSetsRequest request) const {
    return client_.stream(&Engine::MinimalSets, about(request, choice));
}

Stream<v1::BoundsResponse> Model::bounds(v1::BoundsRequest request) const {
    return client_.stream(&Engine::Bounds, about(request, choice));
}

Stream<v1::ImportanceResponse> Model::importance(v1::ImportanceRequest request) const {
    return client_.stream(&Engine::Importance, about(request, choice));
}

Stream<v1::CurveResponse> Model::curve(v1::CurveRequest request) const {
    return client_.stream(&Engine::Curve, about(request, choice));
}

Stream<v1::AssessResponse> Model::assess(v1::AssessRequest request) const {
    return client_.stream(&Engine::Assess, about(request, choice));
}

Stream<v1::CapacityResponse> Model::capacity(v1::CapacityRequest request) const {
    return client_.stream(&Engine::Capacity, about(request, choice));
}

Stream<v1::RamResponse> Model::ram(v1::RamRequest request) const {
    return client_.stream(&Engine::Ram, about(request, choice));
}

v1::RiskResponse Model::risk(const std::vector<v1::Change>& changes, v1::RiskRequest request) const {
    return client_.unary(&Engine::Risk, with(about(request, choice), changes));
}

v1::ApplyChangesResponse Model::set(const std::vector<v1::Change>& changes, v1::ApplyChangesRequest request) const {
    return client_.unary(&Live::ApplyChanges, with(named(request, choice), changes));
}

Feed Model::feed() const {
    auto context = client_.context(false);
    auto both = Live(client_.channel_).StreamChanges(context.get());
    Feed feed(client_.channel_, std::move(context), std::move(both));
    feed.name_ = choice.loaded();
    return feed;
}

void Feed::send(v1::ApplyChangesRequest batch) {
    v1::StreamChangesRequest request;
    *request.mutable_batch() = std::move(batch);
    request.mutable_batch()->set_name(name_);
    reader_->Write(request);
}

void Feed::close() { reader_->WritesDone(); }

Watch Model::watch(v1::WatchRequest request) const { return {client_, named(request, choice)}; }

v1::WhatIfResponse Model::what_if(const std::vector<v1::Change>& changes, v1::WhatIfRequest request) const {
    return client_.unary(&Live::WhatIf, with(named(request, choice), changes));
}

v1::ForecastResponse Model::forecast(v1::ForecastRequest request) const {
    return client_.unary(&Live::Forecast, named(request, choice));
}

v1::ScheduleResponse Model::schedule(const std::vector<v1::Task>& tasks, v1::ScheduleRequest request) const {
    if (!is_live_) return schedule_from_nominal(tasks, std::move(request));
    return client_.unary(&Live::Schedule, with(named(request, choice), tasks));
}

v1::ScheduleResponse Model::schedule_from_nominal(const std::vector<v1::Task>& tasks,
                                                  v1::ScheduleRequest request) const {
    return client_.unary(&Live::Schedule, with(about(request, choice), tasks));
}

v1::GetStateResponse Model::state(v1::GetStateRequest request) const {
    return pages(named(request, choice), [&](const auto& it) { return client_.unary(&Live::GetState, it); });
}

v1::GetHistoryResponse Model::history(v1::GetHistoryRequest request) const {
    return pages(named(request, choice), [&](const auto& it) { return client_.unary(&Live::GetHistory, it); });
}

std::vector<v1::PeriodRisk> Model::history_by(v1::CalendarPeriod by, v1::GetHistoryRequest request) const {
    request.set_by(by);
    const auto reply = history(std::move(request));
    return {reply.periods().begin(), reply.periods().end()};
}

}  // namespace ninefold
