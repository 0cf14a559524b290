#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "physarum/black_box.h"

// The lines of JSON that pass to and from an evaluator.
namespace physarum::cli {

// With the candidate's id under `id_key`, unless that is empty.
std::string FormatRequest(const v1::Candidate& candidate, const std::string& id_key = "");

// Fails unless the line is one JSON object.
absl::StatusOr<Answer> ParseReply(std::string_view line);

}  // namespace physarum::cli
