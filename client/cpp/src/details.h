#pragma once

#include <string>

#include "physarum/v1/job.pb.h"

// An evaluation's story, as result files have it.
namespace physarum {

// One object. `columns` names the values of earlier revisions.
std::string JsonDetails(const v1::Columns& columns, const v1::Evaluation& evaluation);

}  // namespace physarum
