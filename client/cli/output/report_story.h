#pragma once

#include <optional>

#include "client/report/report.h"
#include "physarum/v1/job.pb.h"

namespace physarum::cli {

// What a report says of an evaluation that did not go smoothly. Nothing for one that did.
std::optional<report::Incident> IncidentOf(const v1::Columns& columns, const v1::Evaluation& row);

}  // namespace physarum::cli
