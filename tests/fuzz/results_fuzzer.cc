#include <cmath>

#include "server/pick/pick.h"
#include "server/warm_start/importer.h"
#include "tests/fuzz/experiment.h"
#include "tests/fuzz/fuzz.h"

namespace physarum::server {
namespace {

void StartFrom(std::string_view table) {
  const core::Problem& problem = Experiment();
  const absl::StatusOr<Sheet> sheet = Sheet::Read(table, HeaderNames(problem));
  if (!sheet.ok()) return;
  Importer importer(problem, {.skip_bad_rows = true,
                              .assumed = core::Cell(problem.variables().size(), core::kInactive)});
  if (const absl::Status added = importer.Add(*sheet, "table", Importer::Labels::kTyped);
      !added.ok()) {
    RequireClearRefusal(added);
    return;
  }
  const WarmStart start = std::move(importer).Finish();
  Require(std::ranges::all_of(start.notes, IsUtf8));
  for (const core::Evaluation& result : start.results) {
    core::Cell cell = result.cell;
    Require(problem.Canonicalize(cell).ok() && cell == result.cell);
    Require(result.status != core::EvaluationStatus::kOk ||
            std::ranges::all_of(result.outputs, [](double y) { return std::isfinite(y); }));
  }
}

void PickFrom(std::string_view table, const std::string& bound) {
  v1::PickSolutionsRequest request;
  if (!bound.empty() && IsUtf8(bound)) request.add_bounds(bound);
  request.mutable_knee();
  v1::FrontFile file;
  file.set_content(table.data(), table.size());
  if (!table.starts_with('{')) {  // Our own JSON states its goals.
    file.mutable_columns()->add_objectives()->set_name("cost");
    v1::Objective& size = *file.mutable_columns()->add_objectives();
    size.set_name("size");
    size.set_goal(v1::GOAL_MAXIMIZE);
  }
  absl::StatusOr<Menu> menu = ReadFrontFile(file);
  auto response = menu.ok() ? Pick(request, *menu) : menu.status();
  if (!response.ok()) {
    RequireClearRefusal(response.status());
    return;
  }
  Require(menu->solutions.size() == (response->within_bounds() > 0 ? 1 : 0));
  response->mutable_solutions()->Assign(menu->solutions.begin(), menu->solutions.end());
  Require(v1::PickSolutionsResponse().ParseFromString(response->SerializeAsString()));
}

}  // namespace
}  // namespace physarum::server

// The first line is a bound, and the rest a table: both a warm start and a front to pick from.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  std::string_view table = physarum::AsText(bytes, size);
  const std::string bound = physarum::TakeLine(table);
  physarum::server::StartFrom(table);
  physarum::server::PickFrom(table, bound);
  return 0;
}
