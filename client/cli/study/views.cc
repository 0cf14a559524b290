#include "client/cli/study/views.h"

#include <google/protobuf/util/json_util.h>

#include <algorithm>
#include <bit>
#include <nlohmann/json.hpp>

#include "absl/strings/escaping.h"
#include "absl/strings/str_replace.h"
#include "client/cli/study/convergence.h"
#include "client/cli/study/failures.h"
#include "client/cli/study/timeline.h"
#include "common/spreadsheet.h"
#include "core/pareto/choice.h"

namespace physarum::cli {
namespace {

using nlohmann::json;

constexpr size_t kMostAttemptsDrawn = 5000;

template <typename Items, typename Convert>
json ArrayOf(const Items& items, Convert convert) {
  json array = json::array();
  for (const auto& item : items) array.push_back(std::invoke(convert, item));
  return array;
}

// A page reads a million of these many times faster than it would their digits.
std::string Packed(std::span<const double> values) {
  static_assert(std::endian::native == std::endian::little);
  return absl::Base64Escape({reinterpret_cast<const char*>(values.data()), values.size_bytes()});
}

// Only the labels that these rows hold.
void AddLabels(const Column& column, size_t first_row, json& view) {
  std::unordered_map<double, double> codes;
  std::vector<std::string> labels;
  std::vector<double> values(column.values().begin() + first_row, column.values().end());
  for (double& value : values) {
    if (std::isnan(value)) continue;
    const auto [entry, is_new] = codes.try_emplace(value, labels.size());
    if (is_new) labels.push_back(column.labels()[static_cast<size_t>(value)]);
    value = entry->second;
  }
  view["values"] = Packed(values);
  view["csvLabels"] = ArrayOf(labels, CsvText);
  view["labels"] = labels;
}

void AddNumbers(const Column& column, size_t first_row, json& view) {
  view["values"] = Packed(std::span(column.values()).subspan(first_row));
  const std::map<size_t, int64_t>& large = column.large_integers();
  for (auto one = large.lower_bound(first_row); one != large.end(); ++one) {
    view["largeIntegers"].push_back({one->first, std::to_string(one->second)});
  }
}

json ColumnView(const Column& column, size_t first_row) {
  constexpr const char* kRoles[] = {"variable",    "minimize", "maximize", "constraint",
                                    "uncertainty", "detail",   "time"};
  json view = {{"name", column.name()},
               {"csvName", CsvText(column.name())},
               {"role", kRoles[static_cast<int>(column.role())]},
               {"unit", column.traits().unit()},
               {"isLog", column.traits().log_scale()},
               {"order", column.traits().ordered_labels()}};
  if (column.labels().empty()) {
    AddNumbers(column, first_row, view);
  } else {
    AddLabels(column, first_row, view);
  }
  return view;
}

json EffectView(const Study& study, const core::explain::Effect& effect) {
  const Column& variable = study.variables()[effect.feature];
  const json levels = ArrayOf(effect.levels, [&](double level) {
    return variable.labels().empty() ? json(level)
                                     : json(variable.labels()[static_cast<size_t>(level)]);
  });
  return {{"variable", variable.name()},
          {"importance", effect.share},
          {"levels", levels},
          {"outputs", effect.outputs}};
}

}  // namespace

json TableView(const Study& study, size_t first_row) {
  json columns =
      ArrayOf(study.columns, [&](const Column& column) { return ColumnView(column, first_row); });
  size_t place = study.variables().size();
  for (const v1::Objective& objective : study.job.columns().objectives()) {
    json& column = columns[place++];
    if (objective.has_threshold()) column["threshold"] = objective.threshold();
    if (objective.has_target()) column["target"] = objective.target();
  }
  const auto rows = std::span(study.rows).subspan(first_row);
  json view = {
      {"firstRow", first_row},
      {"historySize", study.history_size},
      {"leftOut", study.left_out},
      {"voided", study.voided},
      {"front", study.front},
      {"knee", study.front.empty() ? json() : json(study.front[core::Knee(study.FrontPoints())])}};
  view["columns"] = std::move(columns);
  view["numbers"] = ArrayOf(rows, &Study::Row::number);
  view["kinds"] = ArrayOf(rows, &Study::Row::kind);
  view["causes"] = ArrayOf(rows, &Study::Row::cause);
  return view;
}

json ProgressView(const Study& study) {
  constexpr const char* kOutlooks[] = {"early", "improving", "slowing", "level", "exact"};
  const Convergence found = MeasureConvergence(study);
  const auto view_of = [](const Checkpoint& checkpoint) -> json {
    return {{"evaluations", checkpoint.evaluations},
            {"seconds", checkpoint.seconds},
            {"frontSize", checkpoint.front_size},
            {"hypervolume", checkpoint.hypervolume},
            {"best", checkpoint.best}};
  };
  return {{"convergence", ArrayOf(found.checkpoints, view_of)},
          {"outlook", kOutlooks[static_cast<int>(found.outlook)]},
          {"evidence", found.evidence}};
}

json ExplanationView(const Study& study, const Explanation& explanation) {
  size_t place = 0;
  const auto view_of = [&](const Explanation::Objective& objective) -> json {
    const core::explain::Importance& found = objective.importance;
    return {{"name", study.objectives()[place++].name()},
            {"trust", objective.trust},
            {"r_squared", found.r_squared.value_or(NAN)},
            {"effects", ArrayOf(found.effects, [&](auto& one) { return EffectView(study, one); })},
            {"sentences", objective.sentences}};
  };
  return {{"objectives", ArrayOf(explanation.objectives, view_of)},
          {"front", explanation.front},
          {"caveats", explanation.caveats}};
}

json FailuresView(const Study& study) {
  const auto name_of = [&](size_t variable) { return study.variables()[variable].name(); };
  return ArrayOf(LocateFailures(study), [&](const FailurePlace& place) -> json {
    const Cause& cause = study.causes.all()[place.cause];
    return {{"cause", place.cause},
            {"headline", cause.headline},
            {"example", cause.example},
            {"evaluation", cause.example_number},
            {"failed", cause.failed},
            {"recovered", cause.recovered},
            {"workers", cause.workers},
            {"place", place.sentence},
            {"variables", ArrayOf(place.variables, name_of)}};
  });
}

json WorkersView(const Study& study) {
  const Timeline timeline = MakeTimeline(study);
  const auto worker_view = [](const Timeline::Worker& worker) -> json {
    return {{"name", worker.name},
            {"slots", worker.slots},
            {"attempts", worker.attempts},
            {"failures", worker.failures},
            {"busySeconds", worker.busy_seconds},
            {"slotSeconds", worker.slots * (worker.end_time - worker.start_time)}};
  };
  const auto bar_view = [](const Timeline::Bar& bar) -> json {
    const Study::Attempt& one = bar.attempt;
    return {one.worker, bar.slot, one.start_time, one.seconds, one.number, one.failed};
  };
  const auto drawn =
      std::span(timeline.bars).last(std::min(timeline.bars.size(), kMostAttemptsDrawn));
  return {{"workers", ArrayOf(timeline.workers, worker_view)},
          {"bars", ArrayOf(drawn, bar_view)},
          {"isSample", study.left_out > 0}};
}

json StatusView(v1::Job job) {
  job.clear_columns();
  job.mutable_progress();
  google::protobuf::util::JsonPrintOptions options;
  options.always_print_primitive_fields = true;
  std::string text;
  const bool is_spelt = google::protobuf::util::MessageToJsonString(job, &text, options).ok();
  return is_spelt ? json::parse(text) : json();
}

std::string SpellJson(const json& value) {
  // With no < in it, nothing in the data can end a script element or open a comment.
  return absl::StrReplaceAll(value.dump(-1, ' ', false, json::error_handler_t::replace),
                             {{"<", "\\u003c"}});
}

}  // namespace physarum::cli
