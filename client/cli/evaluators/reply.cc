#include "client/cli/evaluators/reply.h"

#include <charconv>
#include <cmath>
#include <map>
#include <nlohmann/json.hpp>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "common/columns.h"
#include "common/status.h"
#include "common/text.h"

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
    const std::string_view numeral(line.begin() + i, end);
    i = end - line.begin() - 1;
    // A whole number keeps every digit, since an extra may be a seed or a serial number.
    if (int64_t whole = 0; absl::SimpleAtoi(std::string(numeral), &whole)) {
      respelt += fmt::format(" {} ", whole);
      continue;
    }
    if (error != std::errc()) number = std::strtod(std::string(numeral).c_str(), nullptr);
    respelt += std::isfinite(number) ? fmt::format(" {:.17e} ", number)
                                     : fmt::format("\"{}\"", std::abs(number));
  }
  return respelt;
}

double ToOutput(const nlohmann::json& value) {
  if (value.is_number()) return value.get<double>();
  if (value.is_boolean()) return value.get<bool>() ? 1 : 0;
  return value == "inf" ? INFINITY : NAN;
}

// The server keeps those that the problem has no output for. A list or an object is kept as text.
v1::Value ToExtra(const nlohmann::json& value) {
  v1::Value extra;
  if (value.is_boolean()) extra.set_flag(value.get<bool>());
  if (value.is_number_integer()) extra.set_integer(value.get<int64_t>());
  if (value.is_string()) extra.set_label(value.get<std::string>());
  if (value.is_structured()) extra.set_label(value.dump());
  return extra;
}

}  // namespace

std::string FormatRequest(const v1::Candidate& candidate, const std::string& id_key) {
  std::map<std::string, std::string> sorted;
  for (const auto& [name, value] : candidate.variables()) {
    sorted[name] = JsonValue(value);
  }
  if (!id_key.empty()) sorted[id_key] = JsonString(candidate.id());
  std::string line = "{";
  for (const auto& [name, value] : sorted) {
    line += fmt::format("{}{}: {}", line.size() > 1 ? ", " : "", JsonString(name), value);
  }
  return line + "}\n";
}

absl::StatusOr<Answer> ParseReply(std::string_view line) {
  const auto reply = nlohmann::json::parse(RespellNumbers(AsUtf8(line)), nullptr,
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
      if (!value.is_number_float() && !value.is_null()) answer.extras[name] = ToExtra(value);
    }
  }
  return answer;
}

}  // namespace physarum::cli
