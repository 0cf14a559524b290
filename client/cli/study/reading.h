#pragma once

#include <cstddef>
#include <functional>

#include "client/cli/study/study.h"
#include "physarum/client.h"

// Studies at rest. `capacity` is StudyBuilder's.
namespace physarum::cli {

// With the history behind the front, if that is a job's. `visit` sees every evaluation of it.
absl::StatusOr<Study> ReadStudy(const Client& client, const Front& front, size_t capacity,
                                const std::function<void(const v1::Evaluation&)>& visit = nullptr);

// Of a saved table, whose rows need not all be solutions. Columns that tell an evaluation's story
// are no variables, nor is any that `known` leaves out, if that lists some.
Study StudyOfTable(Front table, const v1::Columns& known, size_t capacity);

}  // namespace physarum::cli
