#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

// Text for people to read. Files get exact numbers from ResultWriter instead.
namespace physarum::cli {

// With thousands separated.
std::string FormatCount(int64_t count);

// Such as "1 solution" or "1,200 solutions".
std::string CountOf(int64_t count, const std::string& noun);

// Such as "0.3 s", "4 min 10 s" or "2 h 5 min".
std::string FormatDuration(double seconds);

// To six digits. "-" for NaN.
std::string FormatOutput(double output);

// How many columns of a terminal UTF-8 text takes.
size_t DisplayWidth(std::string_view text);

// With control characters spelt out, and cut to fit in `width` columns.
std::string Fit(std::string_view text, size_t width);

// As few lines as hold the phrases, with `gap` between those on a line.
std::vector<std::string> Wrap(const std::vector<std::string>& phrases, std::string_view gap,
                              size_t width);

// Aligned columns under the first row. Those that do not fit in `width` are left out, and named.
std::string FormatTable(const std::vector<std::vector<std::string>>& rows, size_t width);

}  // namespace physarum::cli
