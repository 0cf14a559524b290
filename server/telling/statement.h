#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/problem/problem.h"
#include "physarum/v1/optimizer.pb.h"

// What people say of designs, in a table or a message, read but not yet held against the record.
namespace physarum::server {

struct Statement {
  bool has_outcome() const {
    return !result.outputs().empty() || result.infeasible() || !result.error().empty();
  }

  size_t row = 0;  // For messages. 0 if it is the only one, and not from a table.
  absl::Status fault;
  bool is_summary = false;  // A total or the like, which says nothing else.
  uint64_t number = 0;      // Of the evaluation that it means, if it says.
  core::Cell entries;       // With kInactive for those that it does not give.
  v1::Result result;
};

// An error is of the table or the request as a whole. That of one row is in its `fault`.
absl::StatusOr<std::vector<Statement>> ReadStatements(const v1::TellResultsRequest& request,
                                                      const core::Problem& problem);
absl::StatusOr<std::vector<Statement>> ReadStatements(const v1::QueueDesignsRequest& request,
                                                      const core::Problem& problem);

}  // namespace physarum::server
