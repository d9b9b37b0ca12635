#pragma once

#include <grpcpp/grpcpp.h>
#include <grpcpp/impl/codegen/proto_utils.h>
#include <grpcpp/support/sync_stream.h>

#include <memory>
#include <optional>

#include "ninefold/error.hpp"

namespace ninefold {

/// Lets a range-based for loop walk anything that has `next()`.
template <class Source, class Reply>
class Range {
  public:
    struct End {};
    struct Iterator {
        Source* source;
        std::optional<Reply> reply;
        const Reply& operator*() const { return *reply; }
        void operator++() { reply = source->next(); }
        bool operator!=(End) const { return reply.has_value(); }
    };

    Iterator begin() { return {static_cast<Source*>(this), static_cast<Source*>(this)->next()}; }
    End end() { return {}; }
};

/// The replies of one call. Destroying it cancels the work in the engine.
template <class Reply, class Reader = grpc::ClientReader<Reply>>
class Stream : public Range<Stream<Reply, Reader>, Reply> {
  public:
    Stream(std::shared_ptr<grpc::Channel> channel, std::unique_ptr<grpc::ClientContext> context,
           std::unique_ptr<Reader> reader)
        : channel_(std::move(channel)), context_(std::move(context)), reader_(std::move(reader)) {}
    Stream(Stream&&) = default;

    ~Stream() {
        if (!reader_ || has_ended_) return;
        cancel();
        for (Reply rest; reader_->Read(&rest);) {
        }
        static_cast<void>(reader_->Finish());
    }

    /// Waits for a reply, and gives none at the end. It throws if the call fails.
    std::optional<Reply> next() {
        if (has_ended_) return std::nullopt;
        if (Reply reply; reader_->Read(&reply)) return reply;
        has_ended_ = true;
        if (const grpc::Status status = reader_->Finish(); !status.ok()) throw Error(status);
        return std::nullopt;
    }

    /// Waits for the end, and gives the last reply.
    Reply last() {
        Reply last;
        while (auto reply = next()) last = std::move(*reply);
        return last;
    }

    /// It may be called from any thread. `next` then throws, with the code CANCELLED.
    void cancel() { context_->TryCancel(); }

  protected:
    std::shared_ptr<grpc::Channel> channel_;
    std::unique_ptr<grpc::ClientContext> context_;
    std::unique_ptr<Reader> reader_;
    bool has_ended_ = false;
};

}  // namespace ninefold
