#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/problem/problem.h"
#include "server/record/candidate_id.h"
#include "server/store/fact.h"

namespace physarum::server {

// What a black-box job's facts add up to: for each number, its candidate and its result as it now
// stands. Errors and details stay in the store. Not thread-safe.
class Ledger {
 public:
  enum class State : uint8_t { kUnused, kOpen, kStanding, kWithdrawn };

  explicit Ledger(const core::Problem& problem)
      : cell_size_(problem.variables().size()), output_count_(problem.outputs().size()) {}

  void Apply(const Fact& fact);

  State state(uint64_t number) const {
    return number < rows_.size() ? rows_[number].state : State::kUnused;
  }
  std::optional<uint64_t> NumberOf(CandidateKey key) const;

  // These require a number that is in use.
  CandidateKey key(uint64_t number) const { return rows_[number].key; }
  core::CellView cell(uint64_t number) const { return {&cells_[number * cell_size_], cell_size_}; }
  core::Evaluation evaluation(uint64_t number) const;

  uint64_t end_number() const { return rows_.size(); }  // Above all that are in use.

  const std::set<uint64_t>& amended() const { return amended_; }  // Corrected or withdrawn, ever.

  // The lowest above `number`. Format 1 left gaps for its open cells, which are thus filled again.
  uint64_t FreeNumber(uint64_t number = 0) const;
  CandidateKey FreeKey(core::CellView cell) const;

  uint64_t result_count() const { return result_count_; }  // Of every kind, even withdrawn.
  uint64_t paid_count() const { return paid_count_; }      // Those that count towards the budget.
  size_t bytes() const;

 private:
  struct Row {
    CandidateKey key = 0;
    core::EvaluationStatus status = core::EvaluationStatus::kOk;
    State state = State::kUnused;
    bool imported = false;

    bool is_paid() const { return state == State::kStanding && !imported; }
  };

  void Put(const Fact& fact, State state);

  const size_t cell_size_;
  const size_t output_count_;
  std::vector<Row> rows_;  // These three are by number.
  std::vector<int64_t> cells_;
  std::vector<double> outputs_;
  absl::flat_hash_map<CandidateKey, uint64_t> numbers_;
  std::set<uint64_t> amended_;
  uint64_t first_free_number_ = 1;
  uint64_t result_count_ = 0;
  uint64_t paid_count_ = 0;
};

// The fact's key, spelt out.
inline CandidateKey KeyOf(const Fact& fact) {
  return fact.key != 0 ? fact.key : KeyOf(fact.evaluation.cell);
}

}  // namespace physarum::server
