#pragma once

#include <cstddef>
#include <functional>
#include <string>

#include "common/sheet/sheet.h"

namespace physarum {

// How many of the last rows, such as Total and Average, are about the others. A design may have
// such a word too, so the arithmetic must bear it out, and `is_label` must deny the word, as
// folded. Whoever leaves these rows out must say so.
size_t CountSummaryRows(const Sheet& sheet,
                        const std::function<bool(const std::string&)>& is_label = nullptr);

inline constexpr char kSummaryRowIsLeftOut[] = "left out, as a total or the like of the rows above";

// For a reader that has no way to give notes.
absl::Status RefuseSummaryRow(const Sheet::Row& row);

}  // namespace physarum
