#include "client/cli/evaluators/deck/read_rule.h"

#include <algorithm>
#include <filesystem>

#include "absl/strings/ascii.h"
#include "client/cli/evaluators/deck/printed_number.h"
#include "common/columns.h"
#include "common/status.h"

namespace physarum::cli {
namespace {

// An output's name may itself hold the signs that can follow one.
std::string_view NameAtStartOf(std::string_view text, const v1::Columns& columns) {
  size_t end = std::min(text.find_first_of("@="), text.size());
  for (const std::string& name : columns.worker_outputs()) {
    if (!text.starts_with(name)) continue;
    const bool is_whole = text == name || text.find_first_of("@=", name.size()) == name.size();
    if (is_whole) end = std::max(end, name.size());
  }
  return text.substr(0, end);
}

// Not as the end of a longer name, such as max_gain, dc-gain or amp.gain.
std::string PatternForName(const std::string& name) {
  constexpr char kColour[] = R"(\x1b\[[\d;]*m)";
  const std::string gap = fmt::format(R"((?:[ \t]|{})*)", kColour);
  return fmt::format(R"((?:^|[^\w.\x80-\xff-]|(?:^|\W)[.-]|{0}){1}["']?{2}[=:]{2}({3}))", kColour,
                     RE2::QuoteMeta(name), gap, kPrintedNumberPattern);
}

absl::StatusOr<std::shared_ptr<const RE2>> CompilePattern(const std::string& pattern,
                                                          bool is_over_bytes) {
  RE2::Options options;
  options.set_log_errors(false);
  if (is_over_bytes) options.set_encoding(RE2::Options::EncodingLatin1);
  if (const RE2 as_given(pattern, options); !as_given.ok()) {
    const bool is_perls = as_given.error_code() == RE2::ErrorBadPerlOp ||
                          as_given.error_code() == RE2::ErrorBadEscape;
    return Invalid("{}{}", Abridge(as_given.error(), 200),
                   is_perls ? "; RE2 has no look-around and no back-references" : "");
  }
  auto compiled = std::make_shared<const RE2>("(?m)" + pattern, options);
  if (compiled->NumberOfCapturingGroups() > 0) return compiled;
  return Invalid(R"(the regex needs a group around the value, as in 'gain\s*=\s*(\S+)')");
}

absl::StatusOr<std::string> PathInRunFolder(std::string_view text) {
  const std::filesystem::path path = std::filesystem::path(text).lexically_normal();
  if (!path.has_filename() || path == "." || path.is_absolute() || *path.begin() == "..") {
    return Invalid("after @ comes a file in the run's own folder, such as out.txt");
  }
  return path.string();
}

}  // namespace

absl::StatusOr<ReadRule> ReadRule::Parse(std::string_view text, const v1::Columns& columns) {
  ReadRule rule{.name = std::string(NameAtStartOf(text, columns))};
  if (rule.name.empty() || AsUtf8(rule.name) != rule.name) {
    return Invalid("write NAME, NAME=REGEX, NAME@FILE or NAME@FILE=REGEX");
  }
  rule.is_an_output = std::ranges::count(columns.worker_outputs(), rule.name) > 0;
  if (!rule.is_an_output && std::ranges::count(AllNames(columns), rule.name) > 0) {
    return Invalid("{} is a variable or has a formula, so it is not read", Quote(rule.name));
  }
  text.remove_prefix(rule.name.size());
  const size_t sign = text.find('=');
  if (text.starts_with('@')) {
    ASSIGN_OR_RETURN(rule.file, PathInRunFolder(text.substr(0, sign).substr(1)));
  }
  const bool has_regex = sign != std::string::npos;
  const std::string pattern =
      has_regex ? std::string(text.substr(sign + 1)) : PatternForName(rule.name);
  // Over bytes where it can be, since `.` would stop at a log's first stray byte.
  ASSIGN_OR_RETURN(
      rule.pattern,
      CompilePattern(pattern, !has_regex || std::ranges::all_of(pattern, absl::ascii_isascii)));
  rule.sought = has_regex ? "match for " + Quote(pattern) : Quote(rule.name + " = NUMBER");
  return rule;
}

absl::StatusOr<std::vector<ReadRule>> ParseReadRules(const std::vector<std::string>& texts,
                                                     const v1::Columns& columns) {
  std::vector<ReadRule> rules;
  std::vector<std::string> unread(columns.worker_outputs().begin(), columns.worker_outputs().end());
  for (const std::string& text : texts) {
    absl::StatusOr<ReadRule> rule = ReadRule::Parse(text, columns);
    if (!rule.ok()) return Invalid("--read {}: {}", Quote(text), MessageOf(rule.status()));
    if (std::ranges::count(rules, rule->name, &ReadRule::name) > 0) {
      return Invalid("--read: {} is given twice", Quote(rule->name));
    }
    std::erase(unread, rule->name);
    rules.push_back(*std::move(rule));
  }
  if (rules.empty() || unread.empty()) return rules;
  for (const ReadRule& rule : rules) {
    const std::string advice = rule.is_an_output ? "" : Suggest(rule.name, unread);
    if (!advice.empty())
      return Invalid("--read: there is no output {}{}", Quote(rule.name), advice);
  }
  return Invalid("each output that has no formula needs a --read, and there is none for {}",
                 ListOf(unread));
}

}  // namespace physarum::cli
