#pragma once

#include <string>
#include <utility>

#include "common/status.h"
#include "server/store/store.h"

namespace physarum::server {

// Reads a job's facts in order, a page at a time. After an error it can be asked again.
class RecordReader {
 public:
  RecordReader(Store& store, std::string job_id) : store_(store), job_id_(std::move(job_id)) {}

  // Those that are read but not yet taken. Empty at the end of the record.
  absl::StatusOr<absl::Span<Fact>> Peek() {
    if (taken_ == page_.items.size()) {
      ASSIGN_OR_RETURN(Page<Fact> page, store_.ReadRecord(job_id_, page_.next));
      if (page.items.empty()) page.next = page_.next;
      page_ = std::move(page);
      taken_ = 0;
    }
    return absl::MakeSpan(page_.items).subspan(taken_);
  }

  void Take(size_t count) { taken_ += count; }

 private:
  Store& store_;
  const std::string job_id_;
  Page<Fact> page_;
  size_t taken_ = 0;
};

}  // namespace physarum::server
