#pragma once

#include <string>

#include "physarum/v1/job.pb.h"

// The sheet of `physarum ask`.
namespace physarum::cli {

using Candidates = google::protobuf::RepeatedPtrField<v1::Candidate>;

std::string PlateAsCsv(const v1::Columns& columns, const Candidates& candidates);
std::string PlateAsJson(const v1::Columns& columns, const Candidates& candidates);

}  // namespace physarum::cli
