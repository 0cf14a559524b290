#include "client/cli/study/reading.h"

#include <algorithm>

#include "client/cli/study/study_builder.h"
#include "common/status.h"

namespace physarum::cli {
namespace {

// A saved table has the problem's own variables first, and the details last.
int CountTrueVariables(const v1::Columns& table, const v1::Columns& known) {
  const auto& names = table.variables();
  const auto is_known = [&](const std::string& name) {
    return std::ranges::count(known.variables(), name) > 0;
  };
  if (std::ranges::any_of(names, is_known)) return std::ranges::count_if(names, is_known);
  const auto is_alike = [](const std::string& name, const std::string& detail) {
    return name.ends_with(detail);
  };
  return std::ranges::search(names, DetailColumns().Names({}), is_alike).begin() - names.begin();
}

}  // namespace

absl::StatusOr<Study> ReadStudy(const Client& client, const Front& front, size_t capacity,
                                const std::function<void(const v1::Evaluation&)>& visit) {
  StudyBuilder builder(front.job, capacity);
  const v1::Progress& progress = front.job.progress();
  int64_t to_come = progress.imported() + progress.evaluations() + progress.withdrawn();
  if (!front.job.id().empty()) {
    RETURN_IF_ERROR(client.History(front.job.id(), [&](const v1::Evaluation& evaluation) {
      if (to_come-- <= 0) return;  // The job has gone on since its front was read.
      builder.Add(evaluation);
      if (visit) visit(evaluation);
    }));
  }
  builder.SetFront(front.solutions);
  return builder.study();
}

Study StudyOfTable(Front table, const v1::Columns& known, size_t capacity) {
  const int count = CountTrueVariables(table.job.columns(), known);
  const auto cut = [&](auto& values) { values.erase(values.begin() + count, values.end()); };
  cut(*table.job.mutable_columns()->mutable_variables());
  StudyBuilder builder(table.job, capacity);
  std::ranges::sort(table.solutions, {}, &v1::Evaluation::number);
  for (v1::Evaluation& row : table.solutions) {
    cut(*row.mutable_variables());
    builder.Add(row);
  }
  builder.FindFront();
  return builder.study();
}

}  // namespace physarum::cli
