#pragma once

#include <cstddef>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/problem/formula/translator.h"
#include "core/problem/problem.h"

namespace physarum::core {

// Some outputs' formulas and the definitions they use, compiled on first mention, so that they
// may be written in any order and still run after what they depend on.
class FormulaProgram final : public Scope {
 private:
  struct Definition;

 public:
  // A formula that can be evaluated by itself.
  struct Part {
    std::vector<size_t> axes;              // All that it reads, directly or not.
    std::vector<Definition*> definitions;  // In order, ending with its own.
    double operations = 0;
  };

  explicit FormulaProgram(const Problem& problem, Logic logic = Logic::kTwoValued);

  // Compiles every output from `first_output` on that has a formula.
  absl::Status AddOutputs(size_t first_output);

  // Outputs that were not added are NaN.
  void Evaluate(CellView cell, std::vector<double>& outputs);

  // For a caller who knows what has changed. Returns the operations that it took.
  void Load(size_t axis, int64_t entry);
  double Reevaluate(absl::Span<const size_t> stale, absl::Span<double> outputs);
  double number(size_t axis) const { return numbers_[axis]; }

  // The form of each output; one that was not added is not linear, and reads nothing. Empty if it
  // would take too long.
  std::vector<LinearForm> Linearize();

  // The formula must yield one number.
  absl::StatusOr<Part> AddPart(const std::string& field, const std::string& formula);
  double Evaluate(const Part& part, CellView cell);

  absl::StatusOr<Symbol> Find(const std::string& name) override;
  bool HasLabels(const std::string& name) const override;

  double operations() const { return operations_; }

 private:
  struct VariableSymbol {
    size_t axis = 0;
    std::vector<Dimension> dimensions;
  };

  // A `let`, an output or a condition.
  struct Definition {
    bool compiling = false;
    Translation translation;
    std::vector<Dimension> dimensions;
    std::vector<double> numbers;
    std::vector<LinearForm> forms;
    uint64_t round = 0;                     // The last in which it was refreshed.
    size_t place = 0;                       // In the order.
    std::set<const VariableSymbol*> reads;  // Directly.
    std::set<Definition*> uses;
  };

  absl::StatusOr<Symbol> Define(const std::string& field, const std::string& formula);
  absl::StatusOr<Symbol> DefineNumber(const std::string& field, const std::string& formula);
  absl::StatusOr<Symbol> DefineOutput(const Problem::Output& output);
  double Refresh(Definition& definition);
  absl::Status UnknownName(const std::string& name) const;

  const Problem& problem_;
  std::map<std::string, VariableSymbol> variables_;
  std::map<std::string, Definition> definitions_;  // By field.
  std::vector<Definition*> order_;
  Definition* current_ = nullptr;  // The one being compiled.
  std::vector<Definition*> outputs_;
  uint64_t round_ = 0;
  double operations_ = 0;
  Cell cell_;                      // The last one evaluated.
  std::vector<double> numbers_;    // Its variables' values.
  std::vector<LinearForm> forms_;  // Theirs, while it is being linearized.
};

}  // namespace physarum::core
