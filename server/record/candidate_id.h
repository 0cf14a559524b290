#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "core/problem/grid.h"

// A candidate's id is its job's and its key, which the record holds. Results from format 1 and from
// warm starts hold none, and have their cell's first: so never change KeyOf.
namespace physarum::server {

using CandidateKey = uint64_t;

// A cell that is a candidate more than once has another key each time.
CandidateKey KeyOf(core::CellView cell, uint64_t repeat = 0);

std::string FormatCandidateId(std::string_view job_id, CandidateKey key);

// Unset unless the id is well-formed and of this job.
std::optional<CandidateKey> ParseCandidateId(std::string_view job_id, std::string_view id);

}  // namespace physarum::server
