#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "common/sheet/sheet.h"
#include "core/problem/formula/formulas.h"
#include "core/problem/problem.h"
#include "server/warm_start/cell_reader.h"
#include "server/warm_start/layout.h"

namespace physarum::server {

// What a job starts from. No cell is in it twice, unless repeats are kept.
struct WarmStart {
  std::vector<core::Evaluation> results;  // Imported, and numbered from 1.
  std::vector<core::Cell> first_cells;    // To be evaluated before any other.
  std::vector<std::string> notes;
};

struct ImportOptions {
  bool skip_bad_rows = false;
  bool keeps_repeats = false;  // A cell that is given again is one more measurement of it.
  core::Cell assumed;  // For each variable, what stands in where a row has no value, or kInactive.
};

// Gathers tables of earlier results into a warm start. docs/guides/earlier-results.md has the
// rules.
class Importer {
 public:
  // Whether a label that the problem lacks is a choice that it has dropped, or may be a slip.
  enum class Labels { kTrusted, kTyped };

  // The problem must outlive it.
  Importer(const core::Problem& problem, ImportOptions options)
      : problem_(problem),
        options_(std::move(options)),
        parents_first_(core::ParentsFirst(problem.space().grid)),
        formulas_(problem) {}

  // `name` starts each note. An error lists the first few bad rows.
  absl::Status Add(const Sheet& sheet, const std::string& name, Labels labels);

  WarmStart Finish() &&;

 private:
  // What a row says of itself.
  enum class Verdict { kNone, kInfeasible, kFailed, kUnfinished, kPruned, kAbandoned, kWithdrawn };

  // One table while it is read.
  struct Source {
    const Sheet& sheet;
    ResultLayout layout;
    CellReader cells;
    std::map<std::string, std::vector<size_t>> remarks;  // The rows to which each applies.
  };

  // Errors have the codes of CellReader::EntryOf.
  absl::Status AddRow(Source& source, const Sheet::Row& row);
  // A variable that is active but has no value is FAILED_PRECONDITION.
  absl::StatusOr<core::Cell> ReadCell(Source& source, const Sheet::Row& row) const;
  static absl::StatusOr<Verdict> VerdictOf(const Source& source, const Sheet::Row& row);
  // Returns a remark, or "".
  std::string Judge(Verdict verdict, const std::vector<double>& given, core::Evaluation& result);

  const core::Problem& problem_;
  const ImportOptions options_;
  const std::vector<size_t> parents_first_;
  core::Formulas formulas_;
  WarmStart warm_start_;
  std::map<core::Cell, size_t> result_of_;  // First places in warm_start_.results.
};

}  // namespace physarum::server
