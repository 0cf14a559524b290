#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "client/cli/study/causes.h"
#include "client/cli/study/column.h"
#include "core/pareto/points.h"
#include "physarum/v1/job.pb.h"

namespace physarum::cli {

// As many as a browser can take in and brush. See StudyBuilder.
inline constexpr size_t kValuesInAStudy = 4'000'000;

// A job's evaluations, or a file's, as the table that the report, the dashboard and `explain` all
// read. StudyBuilder fills it.
struct Study {
  struct Row {
    // The pages know these by their numbers. A row is void once it is corrected or withdrawn.
    enum class Kind { kFeasible, kInfeasible, kFailed, kVoid };

    int64_t number = 0;
    Kind kind = Kind::kFeasible;
    int cause = Causes::kNone;  // Of its last failed attempt.
    int64_t paid = 0;           // Evaluations from the budget: its own, and those left out before.
    double end_time = NAN;      // In seconds since 1970, as are all times.
  };

  struct Attempt {
    int64_t number = 0;
    size_t worker = 0;
    double start_time = 0;
    double seconds = 0;
    bool failed = false;
  };

  std::span<const Column> variables() const {
    return std::span(columns).first(job.columns().variables_size());
  }
  std::span<const Column> objectives() const {
    return std::span(columns).subspan(variables().size(), job.columns().objectives_size());
  }

  // The row's objectives, with those to be maximised negated.
  std::vector<double> Minimized(size_t row) const {
    std::vector<double> point;
    for (const Column& column : objectives()) {
      point.push_back((column.role() == Column::Role::kMaximize ? -1 : 1) * column.values()[row]);
    }
    return point;
  }

  core::Points FrontPoints() const {
    core::Points points(objectives().size());
    for (const size_t row : front) points.Add(Minimized(row));
    return points;
  }

  v1::Job job;                  // With its columns.
  std::vector<Column> columns;  // Those of a front's file, and then details.

  // The history, which only grows. After it come any solutions that it lacks, such as estimates.
  std::vector<Row> rows;
  size_t history_size = 0;
  std::vector<size_t> voided;  // Rows, in the order in which they became void.
  int64_t left_out = 0;        // Evaluations of a very long history that have no row.

  std::vector<size_t> front;  // Rows, best first by the first objective.
  Causes causes;
  std::vector<std::string> workers;
  std::vector<Attempt> attempts;
};

}  // namespace physarum::cli
