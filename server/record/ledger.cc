#include "server/record/ledger.h"

#include <algorithm>

namespace physarum::server {

void Ledger::Apply(const Fact& fact) {
  switch (fact.kind) {
    case Fact::Kind::kProposal:
    case Fact::Kind::kQueued:
      if (state(fact.evaluation.number) == State::kUnused) Put(fact, State::kOpen);
      break;
    case Fact::Kind::kResult:
      ++result_count_;
      [[fallthrough]];
    case Fact::Kind::kAmendment:
      if (fact.kind == Fact::Kind::kAmendment) amended_.insert(fact.evaluation.number);
      Put(fact, fact.withdrawn ? State::kWithdrawn : State::kStanding);
      break;
    default:
      break;
  }
}

void Ledger::Put(const Fact& fact, State state) {
  const core::Evaluation& evaluation = fact.evaluation;
  const uint64_t number = evaluation.number;
  if (number >= rows_.size()) {
    rows_.resize(number + 1);
    cells_.resize(rows_.size() * cell_size_);
    outputs_.resize(rows_.size() * output_count_);
  }
  Row& row = rows_[number];
  if (row.state == State::kUnused) numbers_[row.key = KeyOf(fact)] = number;
  paid_count_ -= row.is_paid() ? 1 : 0;
  row = {row.key, evaluation.status, state, evaluation.imported};
  paid_count_ += row.is_paid() ? 1 : 0;
  std::ranges::copy(evaluation.cell, &cells_[number * cell_size_]);
  std::ranges::copy(evaluation.outputs, &outputs_[number * output_count_]);
  first_free_number_ = FreeNumber();
}

std::optional<uint64_t> Ledger::NumberOf(CandidateKey key) const {
  const auto found = numbers_.find(key);
  return found == numbers_.end() ? std::nullopt : std::optional(found->second);
}

core::Evaluation Ledger::evaluation(uint64_t number) const {
  const core::CellView entries = cell(number);
  const double* outputs = &outputs_[number * output_count_];
  return {.number = number,
          .cell = {entries.begin(), entries.end()},
          .status = rows_[number].status,
          .outputs = {outputs, outputs + output_count_},
          .imported = rows_[number].imported};
}

uint64_t Ledger::FreeNumber(uint64_t number) const {
  number = std::max(number + 1, first_free_number_);
  while (state(number) != State::kUnused) ++number;
  return number;
}

CandidateKey Ledger::FreeKey(core::CellView cell) const {
  for (uint64_t repeat = 0;; ++repeat) {
    if (const CandidateKey key = KeyOf(cell, repeat); !numbers_.contains(key)) return key;
  }
}

size_t Ledger::bytes() const {
  return rows_.capacity() * sizeof(Row) + cells_.capacity() * sizeof(int64_t) +
         outputs_.capacity() * sizeof(double) + numbers_.capacity() * 2 * sizeof(uint64_t);
}

}  // namespace physarum::server
