#pragma once

#include <optional>
#include <ostream>
#include <set>
#include <string>
#include <vector>

#include "physarum/v1/job.pb.h"

namespace physarum {

// A job and its Pareto set, which is final if the job has ended.
struct Front {
  v1::Job job;                                  // Its `columns` name each solution's values.
  std::vector<v1::Evaluation> solutions;        // Best first by the first objective.
  std::vector<v1::Evaluation> least_violating;  // Only if the job ended with nothing feasible.
};

// Variables, then objectives, then constraints.
std::vector<std::string> ColumnNames(const v1::Columns& columns);

// Numbers read back exactly, whatever the locale. An inactive variable or missing output is "".
std::string FormatValue(const v1::Value& value);
std::vector<std::string> FormatRow(const v1::Evaluation& evaluation);

// In the order of ColumnNames. An inactive variable or a missing output has no kind.
std::vector<v1::Value> ValuesOf(const v1::Evaluation& evaluation);

// "ok", "infeasible", "failed" or "withdrawn".
std::string StatusWord(const v1::Evaluation& evaluation);

// Evaluations' details as columns: error, attempts, worker, started, seconds, and the extras.
class DetailColumns {
 public:
  // Gives each of its extras a column.
  void Notice(const v1::Evaluation& evaluation);

  // A name that is `taken` gets an underscore before it.
  std::vector<std::string> Names(std::vector<std::string> taken) const;
  std::vector<v1::Value> Values(const v1::Evaluation& evaluation) const;

 private:
  std::set<std::string> extras_;
};

// Writes a front or a history row by row, so that neither has to fit in memory.
class ResultWriter {
 public:
  enum class Format { kCsv, kJson };
  // A history has a `status` column. A noisy job's front has NAME_se and `measurements`.
  enum class Content { kFront, kHistory };

  // Writes the header. `job` must have its columns. CSV has details only if it is given their
  // columns; in JSON, an evaluation that has any has them as `details`.
  ResultWriter(std::ostream& out, Format format, Content content, const v1::Job& job,
               std::optional<DetailColumns> details = std::nullopt);

  void Write(const v1::Evaluation& evaluation);
  void Finish();

 private:
  std::ostream& out_;
  const Format format_;
  const Content content_;
  const v1::Columns columns_;
  const std::optional<DetailColumns> details_;
  const bool has_uncertainty_;
  std::vector<std::string> names_;
  std::string details_key_;
  bool has_rows_ = false;
};

// As CSV.
std::ostream& operator<<(std::ostream& out, const Front& front);

}  // namespace physarum
