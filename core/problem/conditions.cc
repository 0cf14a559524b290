#include "core/problem/conditions.h"

#include <algorithm>
#include <mutex>
#include <utility>

#include "absl/strings/str_join.h"
#include "common/status.h"
#include "common/text.h"
#include "core/problem/field_error.h"
#include "core/problem/formula/program.h"
#include "core/problem/limits.h"

namespace physarum::core {
namespace {

class ConditionCompiler {
 public:
  explicit ConditionCompiler(const Problem& problem)
      : problem_(problem),
        shared_(std::make_shared<Shared>(problem)),
        conditions_(problem.spec().variables.size()) {}

  // Compiles a variable's condition, after those of the variables that it reads.
  absl::Status Compile(size_t declaration) {
    const VariableSpec& variable = problem_.spec().variables[declaration];
    if (!variable.when || conditions_[declaration]) return absl::OkStatus();
    const std::string field = fmt::format("variables[{}].when", declaration);
    RETURN_IF_ERROR(Blame(field, CheckPath(declaration)));
    ASSIGN_OR_RETURN(FormulaProgram::Part part, shared_->program.AddPart(field, *variable.when));
    RETURN_IF_ERROR(Blame(field, CheckOperations(operations_ += part.operations)));
    Condition condition{.reads = part.axes, .operations = part.operations};
    path_.push_back(declaration);
    for (const size_t axis : condition.reads) {
      const size_t parent = problem_.variables()[axis].declaration;
      RETURN_IF_ERROR(Compile(parent));
      if (!conditions_[parent]) continue;
      condition.depth = std::max(condition.depth, conditions_[parent]->depth + 1);
    }
    path_.pop_back();
    condition.holds = [shared = shared_, part = std::move(part)](CellView cell) {
      const std::lock_guard lock(shared->mutex);
      return Holds(shared->program.Evaluate(part, cell));
    };
    conditions_[declaration] = std::make_shared<Condition>(std::move(condition));
    return absl::OkStatus();
  }

  std::vector<std::shared_ptr<const Condition>> conditions() && { return std::move(conditions_); }

 private:
  struct Shared {
    explicit Shared(const Problem& problem) : program(problem, Logic::kThreeValued) {}

    std::mutex mutex;
    FormulaProgram program;
  };

  absl::Status CheckPath(size_t declaration) const {
    if (std::cmp_greater(path_.size(), limits::kFormulaDepth)) {
      return Invalid("conditions nest more than {} deep", limits::kFormulaDepth);
    }
    std::vector<size_t> circle(std::ranges::find(path_, declaration), path_.end());
    if (circle.empty()) return absl::OkStatus();
    circle.push_back(declaration);
    const std::string chain = absl::StrJoin(circle, " needs ", [&](std::string* text, size_t i) {
      *text += Quote(problem_.spec().variables[i].name);
    });
    return Invalid(
        "conditions go in a circle ({}); drop one of them, or state the rule as a constraint",
        Abridge(chain, 500));
  }

  const Problem& problem_;
  const std::shared_ptr<Shared> shared_;
  std::vector<std::shared_ptr<const Condition>> conditions_;
  std::vector<size_t> path_;  // The variables whose conditions are being compiled.
  double operations_ = 0;
};

}  // namespace

absl::StatusOr<std::vector<std::shared_ptr<const Condition>>> CompileConditions(
    const Problem& problem) {
  ConditionCompiler compiler(problem);
  for (size_t i = 0; i < problem.spec().variables.size(); ++i) RETURN_IF_ERROR(compiler.Compile(i));
  return std::move(compiler).conditions();
}

}  // namespace physarum::core
