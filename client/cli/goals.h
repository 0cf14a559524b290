#pragma once

#include "client/cli/commands.h"
#include "common/sheet/saved_front.h"

// How a command is told the objectives of a saved table, since CSV cannot state them.
namespace physarum::cli {

inline constexpr size_t kLargestTableFile = 48 << 20;

// The columns of --problem, or else only the objectives of --minimize and --maximize, in the order
// given. Empty if there is neither.
absl::StatusOr<v1::Columns> ColumnsFromFlags(const Arguments& arguments);

// Errors name the path. Without objectives in `columns`, the file must state its own.
absl::StatusOr<SavedFront> LoadSavedFront(const std::string& path, const v1::Columns& columns);

}  // namespace physarum::cli
