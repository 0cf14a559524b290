#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "client/report/convergence.h"
#include "core/pareto/points.h"

// One HTML page that shows a front and needs no network. The page itself is in page/.
namespace physarum::report {

struct Column {
  // The uncertainty of estimates is a standard error for each objective in turn, and then a count.
  enum class Role { kVariable, kMinimize, kMaximize, kConstraint, kUncertainty, kDetail };

  std::string name;
  Role role = Role::kVariable;
  std::string unit;
  bool log_scale = false;
  std::optional<double> threshold;
  std::optional<double> target;
  bool holds_labels = false;
  std::vector<std::string> label_order;  // If the labels have one.
  // One for each solution, as result files have it. None where a variable is inactive.
  std::vector<std::optional<std::string>> values;
};

// An evaluation that failed, was tried again, or was changed by a person.
struct Incident {
  int64_t number = 0;
  std::string design;
  std::string what;
  std::string story;
};

// All its text may be users' own, and must be UTF-8.
struct Report {
  std::string title;
  std::string summary;
  std::vector<Column> columns;
  core::Points points;  // The solutions' objectives, minimised.

  // Empty unless the front is a job's.
  std::string settings;
  std::vector<Checkpoint> convergence;
  std::vector<Incident> incidents;  // The first few hundred.
  int64_t incident_count = 0;
  std::string problem;
  std::string command;
  std::vector<std::string> caveats;
};

std::string RenderPage(const Report& report);

}  // namespace physarum::report
