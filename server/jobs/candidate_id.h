#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "core/problem/grid.h"

// A candidate's id comes from its job and its cell alone. So a result that arrives days later, past
// restarts and upgrades, can be counted for no other cell. Workers hold ids: never change this.
namespace physarum::server {

using CandidateKey = uint64_t;

CandidateKey KeyOf(core::CellView cell);

std::string FormatCandidateId(std::string_view job_id, CandidateKey key);

// Unset unless the id is well-formed and of this job.
std::optional<CandidateKey> ParseCandidateId(std::string_view job_id, std::string_view id);

}  // namespace physarum::server
