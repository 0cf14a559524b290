#include "server/record/candidate_id.h"

#include <fmt/core.h>

#include <charconv>

#include "core/random.h"

namespace physarum::server {

CandidateKey KeyOf(core::CellView cell, uint64_t repeat) {
  CandidateKey key = repeat == 0 ? 0 : core::Random::Scramble(repeat);
  for (const int64_t index : cell) key = core::Random::Scramble(key + index + 0x9E3779B97F4A7C15);
  return key;
}

std::string FormatCandidateId(std::string_view job_id, CandidateKey key) {
  return fmt::format("{}-{:016x}", job_id, key);
}

std::optional<CandidateKey> ParseCandidateId(std::string_view job_id, std::string_view id) {
  if (id.size() != job_id.size() + 17 || !id.starts_with(job_id)) return std::nullopt;
  CandidateKey key = 0;
  if (std::from_chars(id.end() - 16, id.end(), key, 16).ptr != id.end()) return std::nullopt;
  return key;
}

}  // namespace physarum::server
