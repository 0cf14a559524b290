#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "physarum/black_box.h"

// The lines of JSON that pass to and from an evaluator.
namespace physarum::cli {

std::string FormatRequest(const v1::Candidate& candidate);

// Fails unless the line is one JSON object.
absl::StatusOr<Answer> ParseReply(std::string_view line);

}  // namespace physarum::cli
