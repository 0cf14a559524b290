#include "client/cli/reply.h"

#include <charconv>
#include <cmath>
#include <map>
#include <nlohmann/json.hpp>

#include "absl/strings/ascii.h"
#include "common/status.h"
#include "common/text.h"
#include "physarum/results.h"

namespace physarum::cli {
namespace {

// Most languages print NaN and infinity as words that JSON lacks, and awk and bc print .5 for 0.5.
// Each bare number is respelt, so that a bad one is blamed on its output and not on the line.
std::string RespellNumbers(std::string_view line) {
  std::string respelt;
  bool in_string = false;
  for (size_t i = 0; i < line.size(); ++i) {
    double number = 0;
    const auto [end, error] = std::from_chars(line.begin() + i, line.end(), number);
    if (in_string || error == std::errc::invalid_argument) {
      respelt += line[i];
      if (line[i] == '"') in_string = !in_string;
      if (line[i] == '\\' && i + 1 < line.size()) respelt += line[++i];
      continue;
    }
    if (error != std::errc())
      number = std::strtod(std::string(line.begin() + i, end).c_str(), nullptr);
    respelt += std::isfinite(number) ? fmt::format(" {:.17e} ", number)
                                     : fmt::format("\"{}\"", std::abs(number));
    i = end - line.begin() - 1;
  }
  return respelt;
}

double ToOutput(const nlohmann::json& value) {
  if (value.is_number()) return value.get<double>();
  if (value.is_boolean()) return value.get<bool>() ? 1 : 0;
  return value == "inf" ? INFINITY : NAN;
}

}  // namespace

std::string FormatRequest(const v1::Candidate& candidate) {
  std::map<std::string, std::string> sorted;
  for (const auto& [name, value] : candidate.variables()) {
    sorted[name] = value.has_label() ? JsonString(value.label()) : FormatValue(value);
  }
  std::string line = "{";
  for (const auto& [name, value] : sorted) {
    line += fmt::format("{}{}: {}", line.size() > 1 ? ", " : "", JsonString(name), value);
  }
  return line + "}\n";
}

absl::StatusOr<Answer> ParseReply(std::string_view line) {
  const auto reply = nlohmann::json::parse(RespellNumbers(Abridge(line, line.size())), nullptr,
                                           /*allow_exceptions=*/false);
  if (!reply.is_object()) {
    return Invalid("expected one JSON object such as {{\"cost\": 1.5}}, but the command printed {}",
                   Quote(line));
  }
  Answer answer;
  for (const auto& [name, value] : reply.items()) {
    if (name == "error" && value.is_string()) {
      answer.error = value.get<std::string>();
    } else if (name == "error" && (value.is_structured() || value == true)) {
      answer.error = "the command reported an error";
    } else if (name == "infeasible" && value.is_boolean()) {
      answer.infeasible = value.get<bool>();
    } else {
      answer.outputs[name] = ToOutput(value);  // An objective may well be called error.
    }
  }
  return answer;
}

}  // namespace physarum::cli
