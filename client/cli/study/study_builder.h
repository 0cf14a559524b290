#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <unordered_map>
#include <vector>

#include "client/cli/study/study.h"
#include "core/pareto/archive.h"

namespace physarum::cli {

class StudyBuilder {
 public:
  // `job` must have its columns. Once the table has about `capacity` values it takes an ever
  // thinner sample, and every evaluation that improves the front.
  StudyBuilder(const v1::Job& job, size_t capacity);

  // An evaluation replaces an earlier one of the same number. Set the front again afterwards.
  void Add(const v1::Evaluation& evaluation);

  void SetStatus(const v1::Job& job) { study_.job = job; }

  // Not if it consists of estimates, nor if a correction may have brought back rows left out.
  bool CanFindFront() const;
  void FindFront();
  void SetFront(const std::vector<v1::Evaluation>& solutions);

  const Study& study() const { return study_; }

 private:
  void AddColumn(const std::string& name, Column::Role role, const std::string& unit = "");
  bool IsInTheSample();
  void Void(size_t row);
  void DropRowsAfterHistory();
  void AppendRow(const v1::Evaluation& evaluation, Study::Row row);
  void AppendDetails(const v1::Evaluation& evaluation);
  void AppendAttempts(const v1::Evaluation& evaluation);

  Study study_;
  size_t first_detail_ = 0;  // A column.
  size_t rows_before_thinning_ = 0;
  std::map<std::string, size_t> columns_of_extras_;
  std::unordered_map<std::string, size_t> worker_numbers_;
  std::unordered_map<int64_t, size_t> rows_by_number_;
  core::Archive archive_;  // Of rows.
  bool is_archive_stale_ = false;
  size_t seen_ = 0;
  int64_t paid_without_a_row_ = 0;
};

}  // namespace physarum::cli
