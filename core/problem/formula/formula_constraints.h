#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "core/problem/integer_program.h"
#include "core/problem/problem.h"
#include "core/problem/search_space.h"

namespace physarum::core {

class IncrementalProgram;

// Evaluates only what the formula constraints need. Not thread-safe.
//
// Past a fixed amount of work it claims to know nothing, until renewed. So no search, however much
// it would like to check, can spend long on one proposal.
class FormulaConstraints final : public KnownConstraints {
 public:
  // Unless it `meters_work`, each check is charged for all the formulas and for nothing else, as in
  // release 1. The problem must outlive it.
  explicit FormulaConstraints(const Problem& problem, bool meters_work = true);
  ~FormulaConstraints() override;

  size_t excess_count() const override { return problem_.space().excess_count; }
  bool has_formula(size_t excess) const override;
  bool Check(CellView cell, absl::Span<double> excesses) override;
  bool Spend(double operations) override;
  const std::vector<std::vector<size_t>>& excesses_by_axis() const override { return readers_; }
  const IntegerProgram& integer_program() override;

  void RenewAllowance() { operations_ = 0; }

 private:
  const Problem& problem_;
  const bool meters_work_;
  std::unique_ptr<IncrementalProgram> program_;
  std::vector<std::vector<size_t>> readers_;
  std::optional<IntegerProgram> integer_program_;
  std::vector<double> outputs_;
  double operations_ = 0;
};

}  // namespace physarum::core
