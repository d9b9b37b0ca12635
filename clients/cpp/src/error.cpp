#include "ninefold/error.hpp"

#include <google/protobuf/any.pb.h>
#include <google/protobuf/unknown_field_set.h>

namespace ninefold {
namespace {

/// The values of one field of a message. Few systems have google.rpc's own types installed.
std::vector<std::string> strings(const std::string& message, int number) {
    google::protobuf::UnknownFieldSet fields;
    std::vector<std::string> found;
    if (!fields.ParseFromString(message)) return found;
    for (int index = 0; index < fields.field_count(); index++) {
        const auto& field = fields.field(index);
        if (field.number() == number && field.type() == field.TYPE_LENGTH_DELIMITED)
            found.emplace_back(field.length_delimited());
    }
    return found;
}

constexpr int details_of_status = 3, reason_of_info = 1;

}  // namespace

Error::Error(const grpc::Status& status) : std::runtime_error(status.error_message()), code(status.error_code()) {
    for (const std::string& bytes : strings(status.error_details(), details_of_status)) {
        google::protobuf::Any detail;
        if (!detail.ParseFromString(bytes)) continue;
        if (v1::Diagnostic diagnostic; detail.UnpackTo(&diagnostic)) diagnostics.push_back(diagnostic);
        if (detail.type_url() != "type.googleapis.com/google.rpc.ErrorInfo") continue;
        for (const std::string& text : strings(detail.value(), reason_of_info)) reason = text;
    }
}

bool Error::is_temporary() const {
    const bool is_transport = (code == grpc::INTERNAL || code == grpc::UNKNOWN) && reason.empty();
    return code == grpc::UNAVAILABLE || (code == grpc::RESOURCE_EXHAUSTED && reason != "OVER_BUDGET") || is_transport;
}

}  // namespace ninefold
