#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "physarum/v1/job.pb.h"

namespace physarum::cli {

// An evaluation that failed, was tried again, or was changed by a person.
struct Incident {
  int64_t number = 0;
  std::string design;
  std::string what;
  std::string story;
};

// What a report says of an evaluation that did not go smoothly. Nothing for one that did.
std::optional<Incident> IncidentOf(const v1::Columns& columns, const v1::Evaluation& row);

}  // namespace physarum::cli
