#include "client/report/report.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "client/report/page.h"
#include "common/spreadsheet.h"
#include "common/text.h"
#include "core/pareto/choice.h"

namespace physarum::report {
namespace {

template <typename Items, typename Spell>
std::string List(const Items& items, Spell spell) {
  return "[" +
         absl::StrJoin(items, ",",
                       [&](std::string* out, const auto& item) { *out += spell(item); }) +
         "]";
}

std::string JsonNumber(double number) {
  return std::isfinite(number) ? FormatNumber(number) : "null";
}

// Those that occur, in their own order if they have one.
std::vector<std::string> LabelsOf(const Column& column) {
  std::set<std::string> present;
  for (const std::optional<std::string>& value : column.values) {
    if (value) present.insert(*value);
  }
  std::vector<std::string> labels;
  for (const std::string& label : column.label_order) {
    if (present.erase(label) > 0) labels.push_back(label);
  }
  labels.insert(labels.end(), present.begin(), present.end());
  return labels;
}

// Numbers go as text, which keeps every digit of a large integer for the download.
std::string ColumnJson(const Column& column) {
  constexpr const char* kRoles[] = {"variable",   "minimize",    "maximize",
                                    "constraint", "uncertainty", "detail"};
  const std::string head = fmt::format(
      R"("name":{},"csvName":{},"role":"{}","unit":{},"isLog":{},"threshold":{},"target":{})",
      JsonString(column.name), JsonString(CsvText(column.name)),
      kRoles[static_cast<int>(column.role)], JsonString(column.unit), column.log_scale,
      JsonNumber(column.threshold.value_or(NAN)), JsonNumber(column.target.value_or(NAN)));
  if (!column.holds_labels) {
    const auto append = [](std::string* out, const auto& value) { *out += value.value_or(""); };
    return fmt::format(R"({{{},"numbers":"{}"}})", head, absl::StrJoin(column.values, ",", append));
  }
  const std::vector<std::string> labels = LabelsOf(column);
  std::map<std::string, size_t> codes;
  for (size_t i = 0; i < labels.size(); ++i) codes[labels[i]] = i;
  return fmt::format(
      R"({{{},"labels":{},"csvLabels":{},"codes":{}}})", head, List(labels, JsonString),
      List(labels, [](const std::string& label) { return JsonString(CsvText(label)); }),
      List(column.values, [&](const std::optional<std::string>& label) {
        return label ? std::to_string(codes.at(*label)) : "null";
      }));
}

std::string CheckpointJson(const Checkpoint& checkpoint) {
  return fmt::format(R"({{"evaluations":{},"frontSize":{},"hypervolume":{},"best":{}}})",
                     checkpoint.evaluations, checkpoint.front_size,
                     JsonNumber(checkpoint.hypervolume), List(checkpoint.best, JsonNumber));
}

std::string IncidentJson(const Incident& incident) {
  return fmt::format("[{},{},{},{}]", incident.number, JsonString(incident.what),
                     JsonString(incident.design), JsonString(incident.story));
}

std::string ReportJson(const Report& report) {
  return fmt::format(
      R"({{"title":{},"summary":{},"settings":{},"size":{},"knee":{},"columns":{},)"
      R"("convergence":{},"incidents":{},"incidentCount":{},"problem":{},"command":{},"caveats":{}}})",
      JsonString(report.title), JsonString(report.summary), JsonString(report.settings),
      report.points.size(), report.points.empty() ? 0 : core::Knee(report.points),
      List(report.columns, ColumnJson), List(report.convergence, CheckpointJson),
      List(report.incidents, IncidentJson), report.incident_count, JsonString(report.problem),
      JsonString(report.command), List(report.caveats, JsonString));
}

}  // namespace

std::string RenderPage(const Report& report) {
  // With no < in it, nothing in the data can end its script element or open a comment.
  const std::string data = absl::StrReplaceAll(ReportJson(report), {{"<", "\\u003c"}});
  return absl::StrReplaceAll(kPageTemplate, {{"{{data}}", data}});
}

}  // namespace physarum::report
