#pragma once

#include <string>

#include "client/cli/arguments.h"

// Where results go. A path ending in .json gets JSON, any other CSV, and none standard output.
namespace physarum::cli {

// Whether a terminal gets every solution even if the front is kept elsewhere.
enum class Listing { kWhole, kBrief };

// A terminal gets a table. If the file cannot be written, standard output gets the front instead.
absl::Status WriteFront(const Front& front, const Arguments& arguments, Listing listing);

// `job` must have its columns.
absl::Status WriteHistory(const Client& client, const v1::Job& job, const std::string& path,
                          bool with_details, bool as_json = false);

// A row for each candidate: its id, its variables, and an empty field for each output to fill in.
absl::Status WritePlate(const v1::Columns& columns,
                        const google::protobuf::RepeatedPtrField<v1::Candidate>& candidates,
                        const Arguments& arguments);

absl::Status WriteReport(const Client& client, const Front& front, const std::string& path);

// Writes all that the arguments ask for, and the summary.
Exit Deliver(const Client& client, const Front& front, const Arguments& arguments,
             Listing listing = Listing::kBrief);

}  // namespace physarum::cli
