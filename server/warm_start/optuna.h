#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/sheet/sheet.h"
#include "core/problem/problem.h"

// The table that Optuna's trials_dataframe() makes of a study.
namespace physarum::server {

// What Optuna writes about every trial, and its samplers' own notes.
bool IsOptunaBookkeeping(const std::string& name);

// Gives a column to each objective that `columns`, which has a place for each output, still lacks.
absl::Status MatchOptunaValues(const Sheet& sheet, const core::Problem& problem,
                               std::vector<std::optional<size_t>>& columns,
                               std::vector<std::string>& notes);

// A study's constraints. Each says how far a trial is past a bound, and so holds at 0 or less.
class OptunaConstraints {
 public:
  // Pairs them with those of the problem's constraints that `columns` lacks.
  static absl::StatusOr<OptunaConstraints> Match(const Sheet& sheet, const core::Problem& problem,
                                                 const std::vector<std::optional<size_t>>& columns,
                                                 std::vector<std::string>& notes);

  bool Gives(size_t output) const;

  // Fills in the outputs that it gives. Returns whether any constraint of the study is broken.
  absl::StatusOr<bool> Read(const Sheet& sheet, const Sheet::Row& row,
                            std::vector<double>& outputs) const;

 private:
  struct Excess {
    std::string name;  // "" for an item of the list that a sampler's constraints_func returned.
    size_t column = 0;
    std::optional<size_t> item;
    // The problem's output that is `bound + sign * excess`.
    std::optional<size_t> output;
    double bound = 0;
    double sign = 1;
  };

  static std::vector<Excess> FindExcesses(const Sheet& sheet);
  // Returns a note on how it is read, or "".
  static absl::StatusOr<std::string> Pair(Excess& excess, const core::Problem& problem,
                                          size_t output);

  std::vector<Excess> excesses_;
};

}  // namespace physarum::server
