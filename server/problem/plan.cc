#include "server/problem/plan.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/columns.h"
#include "common/status.h"
#include "common/text.h"
#include "core/problem/field_error.h"
#include "core/search/algorithms.h"
#include "core/search/space/enumeration.h"
#include "server/problem/convert.h"
#include "server/problem/document.h"
#include "server/problem/problem_file.h"

namespace physarum::server {
namespace {

constexpr int64_t kMostEvaluations = 1'000'000'000;
constexpr int kMostParallelism = 100'000;
constexpr size_t kMostNumbersInAWindow = 10'000'000;
constexpr int kMostAttempts = 100;
constexpr double kMostSeconds = 1e9;
// Data takes more room as a message than as text.
constexpr size_t kMostMessageBytes = 4 * kMostProblemBytes;

void FillDefaults(const core::Problem& problem, int local_workers, v1::SearchOptions& search) {
  const core::RunOptions defaults;
  if (!search.has_algorithm()) search.set_algorithm(defaults.search.algorithm);
  if (!search.has_seed()) search.set_seed(defaults.search.seed);
  if (!search.has_max_evaluations()) {
    const auto cells = [&] { return core::CellCount(problem.space().grid).value_or(UINT64_MAX); };
    search.set_max_evaluations(search.algorithm() == "exhaustive"
                                   ? std::min<uint64_t>(cells(), kMostEvaluations)
                               : problem.is_black_box() ? 1'000
                                                        : 10'000);
  }
  if (!search.has_parallelism()) {
    search.set_parallelism(std::max(static_cast<int>(defaults.parallelism), local_workers));
  }
  if (!search.has_max_attempts()) search.set_max_attempts(3);
  if (!search.has_lease_seconds()) search.set_lease_seconds(30);
}

absl::Status CheckWithin(const char* key, double value, double least, double most) {
  if (value >= least && value <= most) return absl::OkStatus();
  return core::InvalidField(fmt::format("search.{}", key), "must be from {} to {}, not {}", least,
                            most, value);
}

// A job keeps a benchmark's formulas, so that its results outlive any change to the built-in one.
absl::Status SpellOutBenchmark(v1::Problem& message) {
  if (!message.has_benchmark()) return absl::OkStatus();
  if (message.variables_size() + message.objectives_size() + message.constraints_size() +
          message.let_size() + message.data().fields_size() >
      0) {
    return core::InvalidField("benchmark",
                              "is a whole problem, so only name and search can go beside it; its "
                              "sizes go within, as in {{name: zdt1, variables: 30}}");
  }
  ASSIGN_OR_RETURN(const core::Benchmark benchmark, ToBenchmark(message.benchmark()));
  v1::Problem whole = ToMessage(benchmark);
  message.clear_benchmark();
  whole.MergeFrom(message);
  message = std::move(whole);
  return absl::OkStatus();
}

absl::Status CheckReferencePoint(const core::Problem& problem, const v1::Problem& message) {
  const auto& point = message.search().reference_point();
  const bool is_finite = std::ranges::all_of(point, [](double x) { return std::isfinite(x); });
  if (point.empty() || (point.size() == message.objectives_size() && is_finite)) {
    return absl::OkStatus();
  }
  return core::InvalidField("search.reference_point", "needs one finite number for each of {}",
                            ListOf(ObjectiveNames(ToColumns(problem))));
}

absl::Status CheckNoise(const core::Problem& problem, const v1::SearchOptions& search) {
  if (!search.noisy() || problem.is_black_box()) return absl::OkStatus();
  return core::InvalidField(
      "search.noisy", "every output has a formula, and formulas have no noise; drop this key");
}

// A client that knows nothing of permutations still finds each variable's columns by its count.
void FillCounts(const core::Problem& problem, v1::Problem& message) {
  for (int i = 0; i < message.variables_size(); ++i) {
    const std::optional<int64_t>& count = problem.spec().variables[i].count;
    if (count) message.mutable_variables(i)->set_count(static_cast<int32_t>(*count));
  }
}

absl::StatusOr<Plan> Complete(v1::Problem message, const v1::CreateJobRequest& request) {
  RETURN_IF_ERROR(SpellOutBenchmark(message));
  ASSIGN_OR_RETURN(auto problem, Compile(message));
  FillCounts(*problem, message);
  if (!request.search().reference_point().empty()) {
    message.mutable_search()->clear_reference_point();  // Merging would append.
  }
  message.mutable_search()->MergeFrom(request.search());
  FillDefaults(*problem, request.local_workers(), *message.mutable_search());
  RETURN_IF_ERROR(ValidateSearch(message.search()));
  RETURN_IF_ERROR(core::CheckSuits(ToRunOptions(message.search()).search, *problem));
  RETURN_IF_ERROR(CheckNoise(*problem, message.search()));
  RETURN_IF_ERROR(CheckWindow(*problem, message.search()));
  RETURN_IF_ERROR(CheckReferencePoint(*problem, message));
  return Plan{std::move(message), std::move(problem)};
}

// Whether the request, rather than its file, gave the field.
bool IsOverridden(const std::string& field, const v1::SearchOptions& search) {
  std::vector<const google::protobuf::FieldDescriptor*> given;
  v1::SearchOptions::GetReflection()->ListFields(search, &given);
  return std::ranges::any_of(given, [&](const auto* descriptor) {
    return field.starts_with("search." + std::string(descriptor->name()));
  });
}

absl::StatusOr<Plan> PlanFile(std::string_view bytes, const v1::CreateJobRequest& request) {
  ASSIGN_OR_RETURN(const Node::Pointer document, ParseDocument(bytes));
  absl::StatusOr<v1::Problem> message = ReadProblem(*document);
  absl::StatusOr<Plan> plan =
      message.ok() ? Complete(*std::move(message), request) : message.status();
  const std::string field = core::FieldOf(plan.status());
  if (plan.ok() || IsOverridden(field, request.search())) return plan;
  return Invalid("line {}: {}", document->LineOf(field), MessageOf(plan.status()));
}

}  // namespace

absl::StatusOr<Plan> MakePlan(const v1::CreateJobRequest& request) {
  switch (request.source_case()) {
    case v1::CreateJobRequest::kProblem:
      if (request.problem().ByteSizeLong() > kMostMessageBytes) {
        return Invalid("a problem message has at most {} MiB", kMostMessageBytes >> 20);
      }
      return Complete(request.problem(), request);
    case v1::CreateJobRequest::kProblemText:
      return PlanFile(request.problem_text(), request);
    case v1::CreateJobRequest::kProblemFile:
      return PlanFile(request.problem_file(), request);
    default:
      return Invalid("give one of problem, problem_text and problem_file");
  }
}

absl::StatusOr<std::shared_ptr<const core::Problem>> Compile(const v1::Problem& message) {
  ASSIGN_OR_RETURN(core::ProblemSpec spec, ToSpec(message));
  return core::Problem::Create(std::move(spec));
}

absl::Status ValidateSearch(const v1::SearchOptions& search) {
  RETURN_IF_ERROR(CheckWithin("max_evaluations", search.max_evaluations(), 1, kMostEvaluations));
  RETURN_IF_ERROR(CheckWithin("parallelism", search.parallelism(), 1, kMostParallelism));
  RETURN_IF_ERROR(CheckWithin("max_attempts", search.max_attempts(), 1, kMostAttempts));
  RETURN_IF_ERROR(CheckWithin("lease_seconds", search.lease_seconds(), 0.1, kMostSeconds));
  if (search.has_max_seconds()) {
    RETURN_IF_ERROR(CheckWithin("max_seconds", search.max_seconds(), 0.001, kMostSeconds));
  }
  if (search.has_max_consecutive_failures()) {
    RETURN_IF_ERROR(CheckWithin("max_consecutive_failures", search.max_consecutive_failures(), 1,
                                kMostEvaluations));
  }
  if (search.has_stall_evaluations()) {
    RETURN_IF_ERROR(
        CheckWithin("stall_evaluations", search.stall_evaluations(), 1, kMostEvaluations));
    RETURN_IF_ERROR(CheckWithin("stall_tolerance", search.stall_tolerance(), 0, 1));
  } else if (search.has_stall_tolerance()) {
    return core::InvalidField("search.stall_tolerance", "needs stall_evaluations");
  }
  return core::Validate(ToRunOptions(search).search);
}

absl::Status CheckWindow(const core::Problem& problem, const v1::SearchOptions& search) {
  const size_t most =
      kMostNumbersInAWindow / (problem.variables().size() + problem.outputs().size());
  if (std::cmp_less_equal(search.parallelism(), most)) return absl::OkStatus();
  return core::InvalidField("search.parallelism",
                            "with this many variables and outputs, at most {}", most);
}

std::string DescribeCellCount(const core::Grid& grid) {
  const core::Variables variables(grid);
  double digits = 0;
  bool has_conditions = false;
  for (size_t axis = 0; axis < grid.size(); ++axis) {
    if (std::holds_alternative<core::Axis::Continuous>(grid[axis].kind)) return "infinitely many";
    digits += std::log10(static_cast<double>(variables.at(axis).radix(axis)));
    has_conditions = has_conditions || grid[axis].condition;
  }
  const uint64_t count = core::CellCount(grid).value_or(UINT64_MAX);
  if (count < 1'000'000'000'000'000'000) return std::to_string(count);
  // Rounds up at 9.95, which would otherwise print as 10.0.
  const double exponent = std::floor(digits + 1 - std::log10(9.95));
  return fmt::format("{}{:.1f}e+{}", has_conditions ? "at most " : "",
                     std::pow(10, digits - exponent), exponent);
}

}  // namespace physarum::server
