#include "core/problem/formula/formulas.h"
#include "server/problem/convert.h"
#include "server/problem/plan.h"
#include "tests/fuzz/fuzz.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  using namespace physarum;
  v1::CreateJobRequest request;
  request.set_problem_file(bytes, size);
  const absl::StatusOr<server::Plan> plan = server::MakePlan(request);
  if (!plan.ok()) {
    RequireClearRefusal(plan.status());
    return 0;
  }
  // What is accepted must come back from the store as the same problem, and must evaluate.
  v1::Problem stored;
  Require(stored.ParseFromString(plan->message.SerializeAsString()));
  const auto problem = server::Compile(stored);
  Require(problem.ok() && (*problem)->variables().size() == plan->problem->variables().size());
  const core::Grid& grid = (*problem)->space().grid;
  core::Evaluation corner{.cell = core::CornerOf(grid, [] { return true; })};
  Require((*problem)->Canonicalize(corner.cell).ok() && !server::DescribeCellCount(grid).empty());
  core::Formulas(**problem).Evaluate(corner);
  Require(
      v1::Evaluation().ParseFromString(server::ToMessage(**problem, corner).SerializeAsString()));
  return 0;
}
