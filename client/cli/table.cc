#include "client/cli/table.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "common/text.h"
#include "physarum/results.h"

namespace physarum::cli {
namespace {

size_t CountCharacters(const std::string& text) {
  return std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) != 0x80; });
}

std::string FormatOutput(double output) {
  if (std::isnan(output)) return "-";
  const bool is_plain_integer = output == std::floor(output) && std::abs(output) < 1e12;
  return is_plain_integer ? FormatNumber(output) : fmt::format("{:.6g}", output);
}

}  // namespace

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

std::string FormatTable(const std::vector<std::vector<std::string>>& rows, size_t width) {
  std::vector<std::string> lines(rows.size());
  size_t used = 0;
  size_t column = 0;
  for (; column < rows[0].size(); ++column) {
    std::vector<std::string> cells;
    size_t widest = 0;
    for (const auto& row : rows) {
      widest = std::max(widest, CountCharacters(cells.emplace_back(Printable(row[column]))));
    }
    if (column > 0 && used + widest > width) break;
    for (size_t i = 0; i < rows.size(); ++i) {
      lines[i] += cells[i] + std::string(widest + 2 - CountCharacters(cells[i]), ' ');
    }
    used += widest + 2;
  }
  std::string table;
  for (const std::string& line : lines)
    table += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  if (column == rows[0].size()) return table;
  return table + Printable("(no room for " + ListOf({rows[0].begin() + column, rows[0].end()})) +
         ")\n";
}

std::string FormatEvaluations(const v1::Columns& columns,
                              const std::vector<v1::Evaluation>& evaluations, size_t width) {
  std::vector<std::vector<std::string>> rows = {ColumnNames(columns)};
  for (const v1::Evaluation& evaluation : evaluations) {
    std::vector<std::string>& row = rows.emplace_back();
    for (const v1::Value& value : evaluation.variables()) row.push_back(FormatValue(value));
    for (const double output : evaluation.objectives()) row.push_back(FormatOutput(output));
    for (const double output : evaluation.constraints()) row.push_back(FormatOutput(output));
  }
  for (auto& row : rows) {
    const auto objectives = row.begin() + columns.variables_size();
    std::rotate(row.begin(), objectives, objectives + columns.objectives_size());
  }
  return FormatTable(rows, width);
}

}  // namespace physarum::cli
