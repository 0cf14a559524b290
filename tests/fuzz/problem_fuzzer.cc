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
  core::Evaluation corner;
  for (const core::Axis& axis : (*problem)->space().grid) corner.cell.push_back(axis.levels - 1);
  core::Formulas(**problem).Evaluate(corner);
  Require(
      v1::Evaluation().ParseFromString(server::ToMessage(**problem, corner).SerializeAsString()));
  return 0;
}
