#include "client/cli/text/format.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "common/text.h"
#include "common/unicode.h"

namespace physarum::cli {

std::string FormatCount(int64_t count) {
  std::string digits = std::to_string(count);
  for (auto place = std::ssize(digits) - 3; place > 0; place -= 3) digits.insert(place, ",");
  return digits;
}

std::string CountOf(int64_t count, const std::string& noun) {
  return fmt::format("{} {}{}", FormatCount(count), noun, count == 1 ? "" : "s");
}

std::string FormatDuration(double seconds) {
  if (seconds < 60) return fmt::format("{:.1f} s", seconds);
  const auto whole = static_cast<int64_t>(seconds);
  if (whole < 3600) return fmt::format("{} min {} s", whole / 60, whole % 60);
  return fmt::format("{} h {} min", whole / 3600, whole / 60 % 60);
}

std::string FormatOutput(double output) {
  if (std::isnan(output)) return "-";
  const bool is_plain_integer = output == std::floor(output) && std::abs(output) < 1e12;
  return is_plain_integer ? FormatNumber(output) : fmt::format("{:.6g}", output);
}

size_t DisplayWidth(std::string_view text) {
  size_t width = 0;
  while (!text.empty()) width += TakeCharacter(text);
  return width;
}

std::string Fit(std::string_view text, size_t width) {
  std::string safe = Printable(text);
  if (DisplayWidth(safe) <= width) return safe;
  const std::string_view mark = width > 4 ? ".." : "";
  std::string_view rest = safe;
  size_t kept = 0;
  for (size_t used = mark.size(); (used += TakeCharacter(rest)) <= width;) {
    kept = safe.size() - rest.size();
  }
  return safe.substr(0, kept) + std::string(mark);
}

std::vector<std::string> Wrap(const std::vector<std::string>& phrases, std::string_view gap,
                              size_t width) {
  std::vector<std::string> lines;
  for (const std::string& whole : phrases) {
    const std::string phrase = Fit(whole, width);
    if (lines.empty() || DisplayWidth(lines.back()) + gap.size() + DisplayWidth(phrase) > width) {
      lines.push_back(phrase);
    } else {
      lines.back().append(gap).append(phrase);
    }
  }
  return lines;
}

std::string FormatTable(const std::vector<std::vector<std::string>>& rows, size_t width) {
  std::vector<std::string> lines(rows.size());
  size_t used = 0;
  size_t column = 0;
  for (; column < rows[0].size(); ++column) {
    std::vector<std::string> cells;
    size_t widest = 0;
    for (const auto& row : rows) {
      widest = std::max(widest, DisplayWidth(cells.emplace_back(Fit(row[column], width))));
    }
    if (used + widest > width) break;
    for (size_t i = 0; i < rows.size(); ++i) {
      lines[i] += cells[i] + std::string(widest + 2 - DisplayWidth(cells[i]), ' ');
    }
    used += widest + 2;
  }
  std::string table;
  for (const std::string& line : lines) {
    table += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  if (column == rows[0].size()) return table;
  const std::string names = ListOf({rows[0].begin() + column, rows[0].end()});
  return table + Fit("(no room for " + names + ")", width) + "\n";
}

}  // namespace physarum::cli
