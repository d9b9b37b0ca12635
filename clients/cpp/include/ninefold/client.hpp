// A client of the Ninefold engine. Requests and results are the messages of proto/ninefold/v1.
#pragma once

#include <chrono>
#include <condition_variable>
#include <filesystem>
#include <mutex>
#include <thread>

#include "ninefold/stream.hpp"
#include "ninefold/v1/engine.pb.h"
#include "ninefold/v1/live.pb.h"

namespace ninefold {

struct Options {
    std::string token;
    /// PEM files. Either of the first two turns TLS on, and so does `tls` with the system's authorities.
    std::filesystem::path ca, cert, key;
    bool tls = false;
    /// The deadline of each call but a watch or a stream of changes.
    std::optional<std::chrono::milliseconds> timeout;
};

/// Reads the files of one model.
v1::ModelSource files(const std::vector<std::filesystem::path>& paths);
/// The same files, with Open-PSA's parameters converted from their units, which are otherwise only labels.
v1::ModelSource apply_units(v1::ModelSource source);

v1::Change down(const std::string& component);
/// Unlike `down`, it makes a common cause likelier.
v1::Change failed(const std::string& component);
/// Its law restarts, unless it is up already. With `renewed` it restarts in any case.
v1::Change up(const std::string& component);
v1::Change renewed(const std::string& component);
/// Back on its law, with the age that it had.
v1::Change in_service(const std::string& component);
v1::Change nominal(const std::string& component);
v1::Change at(const std::string& component, double unavailability);
/// Also for a condition of the plant.
v1::Change switched(const std::string& house_event, bool state);
/// The frequency may be above 1.
v1::Change per_year(const std::string& initiator, double frequency);
v1::Change in_phase(const std::string& alignment, const std::string& phase);

/// A state that holds between two times, in hours from a schedule's origin.
v1::Task task(v1::Change change, double start_hours, double end_hours);
/// Reads one file, such as a schedule's table.
v1::File file(const std::filesystem::path& path);

class Model;

/// Copies share one connection, and any thread may use them. A call that fails throws `Error`.
class Client {
  public:
    explicit Client(const std::string& address, Options options = {});

    /// The same connection, with another deadline for each call.
    Client with_timeout(std::chrono::milliseconds timeout) const;

    v1::GetEngineResponse engine() const;
    /// A model has a live state only if it has a name.
    Model load(v1::ModelSource source, const std::string& name = "") const;
    v1::CheckModelResponse check(v1::ModelSource source) const;
    /// One that is loaded already, by its name or its id.
    Model model(const std::string& name) const;
    /// One that travels with each question, so that any replica can answer and none keeps it.
    Model inline_model(v1::ModelSource source) const;
    std::vector<v1::ModelInfo> models() const;

    v1::PlanRunResponse plan_run(const v1::PlanRunRequest& request) const;
    v1::RunBlocksResponse run_blocks(const v1::RunBlocksRequest& request) const;
    v1::MergeShardsResponse merge_shards(const v1::MergeShardsRequest& request) const;

  private:
    friend class Model;
    friend class Watch;

    std::unique_ptr<grpc::ClientContext> context(bool has_deadline) const;
    template <class Stub, class Request, class Reply>
    Reply unary(grpc::Status (Stub::*call)(grpc::ClientContext*, const Request&, Reply*), const Request& request) const;
    template <class Stub, class Request, class Reply>
    Stream<Reply> stream(std::unique_ptr<grpc::ClientReader<Reply>> (Stub::*call)(grpc::ClientContext*, const Request&),
                         const Request& request) const;
    Stream<v1::WatchResponse> watch(const v1::WatchRequest& request) const;

    std::shared_ptr<grpc::Channel> channel_;
    Options options_;
};

/// Batches over one stream.
class Feed : public Stream<v1::StreamChangesResponse,
                           grpc::ClientReaderWriter<v1::StreamChangesRequest, v1::StreamChangesResponse>> {
  public:
    /// `next` gives the answers in order, and throws if the stream has failed.
    void send(v1::ApplyChangesRequest batch);
    /// Says that no more will be sent, so that the answers come to an end.
    void close();

  private:
    friend class Model;
    using Stream::Stream;
    std::string name_;
};

/// A snapshot, and then every update.
///
/// If the engine is lost, the next update has a `problem` and NaN for every value. The watch then reconnects, and
/// resumes from its revision.
class Watch : public Range<Watch, v1::WatchResponse> {
  public:
    Watch(Client client, v1::WatchRequest request);
    ~Watch();

    /// Gives none once it is cancelled, and throws at an error that will not pass.
    std::optional<v1::WatchResponse> next();
    /// It may be called from any thread.
    void cancel();

  private:
    using Clock = std::chrono::steady_clock;

    v1::WatchResponse receive();
    void guard();

    Client client_;
    v1::WatchRequest request_;
    std::optional<v1::WatchResponse> last_;
    std::chrono::milliseconds pause_{0};
    std::mutex mutex_;
    std::condition_variable changed_;
    std::optional<Stream<v1::WatchResponse>> stream_;
    std::optional<Clock::time_point> silent_at_;
    bool is_cancelled_ = false;
    std::thread guard_;
};

/// A model in an engine. Each method fills in the request's `model` or `name`.
class Model {
  public:
    v1::GetModelResponse info() const;
    void remove() const;

    Stream<v1::EstimateResponse> estimates(v1::EstimateRequest request = {}) const;
    /// The final result. If the model has several outputs, the request must name one.
    v1::Estimate estimate(v1::EstimateRequest request = {}) const;
    /// How `estimate` would answer each module, why, and at what cost.
    v1::ExplainPlanResponse plan(v1::EstimateRequest question = {}) const;
    Stream<v1::CompareResponse> compare(v1::CompareRequest request = {}) const;
    Stream<v1::MinimalSetsResponse> minimal_sets(v1::MinimalSetsRequest request = {}) const;
    Stream<v1::BoundsResponse> bounds(v1::BoundsRequest request = {}) const;
    Stream<v1::ImportanceResponse> importance(v1::ImportanceRequest request = {}) const;
    Stream<v1::CurveResponse> curve(v1::CurveRequest request = {}) const;
    Stream<v1::AssessResponse> assess(v1::AssessRequest request = {}) const;
    Stream<v1::CapacityResponse> capacity(v1::CapacityRequest request = {}) const;
    /// A figure that is left out reads as zeros, so ask its `has_` first.
    Stream<v1::RamResponse> ram(v1::RamRequest request = {}) const;
    /// A plant's totals per year, with changes to its nominal state. The live state plays no part.
    v1::RiskResponse risk(const std::vector<v1::Change>& changes = {}, v1::RiskRequest request = {}) const;

    v1::ApplyChangesResponse set(const std::vector<v1::Change>& changes, v1::ApplyChangesRequest request = {}) const;
    Feed feed() const;
    Watch watch(v1::WatchRequest request = {}) const;
    v1::WhatIfResponse what_if(const std::vector<v1::Change>& changes, v1::WhatIfRequest request = {}) const;
    v1::ForecastResponse forecast(v1::ForecastRequest request = {}) const;
    /// The risk profile of planned work, which changes nothing. It starts from the live state, or from nominal for a
    /// model that is inline or was loaded with no name.
    v1::ScheduleResponse schedule(const std::vector<v1::Task>& tasks, v1::ScheduleRequest request = {}) const;
    v1::ScheduleResponse schedule_from_nominal(const std::vector<v1::Task>& tasks,
                                               v1::ScheduleRequest request = {}) const;
    /// These two gather every page.
    v1::GetStateResponse state(v1::GetStateRequest request = {}) const;
    v1::GetHistoryResponse history(v1::GetHistoryRequest request = {}) const;
    /// What each total came to in each day, week or year, in UTC.
    std::vector<v1::PeriodRisk> history_by(v1::CalendarPeriod by, v1::GetHistoryRequest request = {}) const;

    /// What stands for it in a request, and the warnings from its loading.
    v1::ModelChoice choice;
    std::vector<v1::Diagnostic> warnings;
    /// The live states that its loading found no place for.
    std::vector<v1::Change> dropped_states;

  private:
    friend class Client;
    explicit Model(Client client) : client_(std::move(client)) {}

    Client client_;
    bool is_live_ = false;
};

}  // namespace ninefold
