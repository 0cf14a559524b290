#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "client/report/convergence.h"
#include "core/pareto/points.h"

// One HTML page that shows a front and needs no network. The page itself is in page/.
namespace physarum::report {

struct Column {
  enum class Role { kVariable, kMinimize, kMaximize, kConstraint, kDetail };

  std::string name;
  Role role = Role::kVariable;
  bool holds_labels = false;
  std::vector<std::string> values;       // One for each solution, as result files have it.
  std::vector<std::string> label_order;  // If the labels have one.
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
