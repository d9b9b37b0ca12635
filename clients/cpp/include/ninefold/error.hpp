#pragma once

#include <grpcpp/support/status.h>

#include <stdexcept>
#include <string>
#include <vector>

#include "ninefold/v1/source.pb.h"

namespace ninefold {

/// A failed call.
class Error : public std::runtime_error {
  public:
    explicit Error(const grpc::Status& status);

    /// Whether the same call may succeed later.
    bool is_temporary() const;

    grpc::StatusCode code;
    /// The engine's, such as INVALID_MODEL. It is empty if no engine answered.
    std::string reason;
    /// Each mistake in a model, with its file and line.
    std::vector<v1::Diagnostic> diagnostics;
};

}  // namespace ninefold
