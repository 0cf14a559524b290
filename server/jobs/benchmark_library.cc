#include "server/jobs/benchmark_library.h"

#include <chrono>
#include <functional>
#include <utility>

#include "server/jobs/paging.h"
#include "server/problem/convert.h"

namespace physarum::server {

absl::StatusOr<v1::ListBenchmarksResponse> BenchmarkLibrary::List(
    const v1::ListBenchmarksRequest& request) {
  ASSIGN_OR_RETURN(const PageRequest wanted, ReadPageRequest(request, kMostRowsInAPage));
  const std::vector<core::BenchmarkInfo> infos = core::ListBenchmarks();
  v1::ListBenchmarksResponse response;
  size_t next = wanted.start;
  for (; next < infos.size() && response.benchmarks_size() < wanted.size; ++next) {
    const core::BenchmarkInfo& info = infos[next];
    ASSIGN_OR_RETURN(const core::Benchmark benchmark, core::MakeBenchmark(info.name));
    v1::BenchmarkInfo& message = *response.add_benchmarks();
    message.set_name(std::string(info.name));
    message.set_summary(std::string(info.summary));
    message.set_variables(info.variables);
    message.set_objectives(info.objectives);
    message.set_constraints(static_cast<int>(benchmark.spec.constraints.size()));
    message.set_scales_variables(info.scales_variables);
    message.set_scales_objectives(info.scales_objectives);
  }
  if (next < infos.size()) response.set_next_page_token(std::to_string(next));
  return response;
}

absl::StatusOr<v1::ListTrueFrontResponse> BenchmarkLibrary::ListTrueFront(
    const v1::ListTrueFrontRequest& request, const std::function<bool()>& is_cancelled) {
  ASSIGN_OR_RETURN(const PageRequest wanted, ReadPageRequest(request, kMostRowsInAPage));
  ASSIGN_OR_RETURN(const core::Benchmark benchmark, ToBenchmark(request.benchmark()));
  const std::unique_lock lock(mutex_, std::chrono::system_clock::now() + std::chrono::seconds(1));
  if (!lock) return absl::UnavailableError("another true front is being computed");
  if (std::string key = request.benchmark().SerializeAsString(); key != latest_) {
    ASSIGN_OR_RETURN(auto problem, core::Problem::Create(benchmark.spec));
    ASSIGN_OR_RETURN(front_, core::FindTrueFront(benchmark, {.is_cancelled = is_cancelled}));
    problem_ = std::move(problem);
    latest_ = std::move(key);
  }
  v1::ListTrueFrontResponse response;
  *response.mutable_columns() = ToColumns(*problem_);
  response.set_exact(front_.method != core::TrueFront::Method::kBestKnown);
  const size_t start = std::min<size_t>(wanted.start, front_.solutions.size());
  const auto write = [this](const core::Evaluation& row) { return ToMessage(*problem_, row); };
  if (FillPage(absl::MakeConstSpan(front_.solutions).subspan(start), write, wanted.size,
               *response.mutable_solutions())) {
    response.set_next_page_token(std::to_string(start + response.solutions_size()));
  }
  return response;
}

}  // namespace physarum::server
