#include <limits>
#include <random>
#include <utility>

#include "ninefold/client.hpp"

namespace ninefold {
namespace {

using namespace std::chrono_literals;

/// The engine may have to solve the model first.
constexpr std::chrono::duration<double> first_patience = 60s;
constexpr std::chrono::milliseconds first_pause = 100ms, longest_pause = 5s;

v1::WatchResponse withdrawn(const v1::WatchResponse& last, const std::string& cause) {
    v1::WatchResponse notice;
    notice.set_revision(last.revision());
    notice.set_state_id(last.state_id());
    notice.set_model_id(last.model_id());
    *notice.mutable_time() = last.time();
    notice.set_problem("the engine is lost: " + cause);
    for (const auto& output : last.outputs()) {
        v1::LiveOutput* blank = notice.add_outputs();
        blank->set_output(output.output());
        blank->set_label(output.label());
        blank->set_kind(v1::ESTIMATE_KIND_UNRELIABLE);
        blank->set_unavailability(std::numeric_limits<double>::quiet_NaN());
        blank->set_availability(blank->unavailability());
        blank->set_variance(blank->unavailability());
        blank->mutable_interval()->set_high(1);
        blank->mutable_availability_interval()->set_high(1);
        if (!output.is_total()) continue;
        // Unset, they would read as no risk at all.
        blank->set_is_total(true);
        blank->set_frequency_per_year(blank->unavailability());
        blank->set_accumulated_probability(blank->unavailability());
        blank->set_allowed_hours(blank->unavailability());
    }
    return notice;
}

}  // namespace

Watch::Watch(Client client, v1::WatchRequest request) : client_(std::move(client)), request_(std::move(request)) {
    if (!request_.has_heartbeat_seconds()) request_.set_heartbeat_seconds(2);
    guard_ = std::thread([this] { guard(); });
}

Watch::~Watch() {
    cancel();
    guard_.join();
}

void Watch::cancel() {
    const std::lock_guard held(mutex_);
    is_cancelled_ = true;
    if (stream_) stream_->cancel();
    changed_.notify_all();
}

/// Breaks a read that has waited too long.
void Watch::guard() {
    for (std::unique_lock held(mutex_); !is_cancelled_;) {
        if (silent_at_ && Clock::now() >= *silent_at_) {
            silent_at_.reset();
            if (stream_) stream_->cancel();
        }
        changed_.wait_until(held, silent_at_.value_or(Clock::now() + 1h));
    }
}

v1::WatchResponse Watch::receive() {
    std::unique_lock held(mutex_);
    const auto patience = stream_ ? 3s * request_.heartbeat_seconds() : first_patience;
    if (!stream_) {
        // With jitter, so that a room full of watchers does not come back at once.
        std::random_device entropy;
        changed_.wait_for(held, pause_ * std::uniform_real_distribution(0.5, 1.0)(entropy),
                          [this] { return is_cancelled_; });
        if (is_cancelled_) throw Error(grpc::Status::CANCELLED);
        held.unlock();
        auto opened = client_.watch(request_);
        held.lock();
        stream_.emplace(std::move(opened));
        if (is_cancelled_) stream_->cancel();
    }
    silent_at_ = Clock::now() + std::chrono::duration_cast<Clock::duration>(patience);
    changed_.notify_all();
    held.unlock();
    auto update = stream_->next();
    held.lock();
    silent_at_.reset();
    if (!update) throw Error({grpc::UNAVAILABLE, "it ended the watch"});
    return std::move(*update);
}

std::optional<v1::WatchResponse> Watch::next() {
    for (;;) {
        try {
            v1::WatchResponse update = receive();
            request_.set_after_revision(update.revision());
            request_.set_state_id(update.state_id());
            pause_ = 0ms;
            if (update.cause() != v1::UPDATE_CAUSE_HEARTBEAT) return last_ = std::move(update);
        } catch (const Error& error) {
            const std::lock_guard held(mutex_);
            stream_.reset();
            silent_at_.reset();
            if (is_cancelled_) return std::nullopt;
            const bool is_silent = error.code == grpc::CANCELLED;
            if (!(is_silent || error.is_temporary()) || !request_.has_after_revision()) throw;
            pause_ = std::clamp(2 * pause_, first_pause, longest_pause);
            if (const auto last = std::exchange(last_, std::nullopt))
                return withdrawn(*last, is_silent ? "it has gone silent" : error.what());
        }
    }
}

}  // namespace ninefold
