#include "client/cli/evaluators/deck/template.h"

#include <algorithm>
#include <cmath>

#include "client/cli/evaluators/deck/printed_number.h"
#include "common/columns.h"
#include "common/status.h"

namespace physarum::cli {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kLiteralBraces = R"({{"{{"}})";
constexpr size_t kLongestVariableName = 256;
constexpr size_t kMostNotesOnATemplate = 5;

std::string_view WithoutBlanks(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  return text.substr(0, text.find_last_not_of(" \t") + 1);
}

// Where the name ends. A name may itself hold the signs that can follow one.
size_t EndOfName(std::string_view inside, const SamplesByName& variables) {
  if (variables.contains(WithoutBlanks(inside))) return inside.size();
  size_t end = inside.find_first_of(":|?");
  for (size_t sign = end; sign < kLongestVariableName;
       sign = inside.find_first_of(":|?", sign + 1)) {
    if (variables.contains(WithoutBlanks(inside.substr(0, sign)))) end = sign;
  }
  return std::min(end, inside.size());
}

absl::Status UnknownPlaceholder(const std::string& name, const SamplesByName& variables) {
  if (variables.contains(name + "_1")) {
    return Invalid("{} is a list; name each item, such as {}", Quote(name), Quote(name + "_1"));
  }
  std::vector<std::string> names;
  for (const auto& [known, samples] : variables) names.push_back(known);
  std::string advice = Suggest(name, names);
  if (advice.empty()) {
    advice = fmt::format("; there are {}. For braces of the deck's own, write {}", ListOf(names),
                         kLiteralBraces);
  }
  return Invalid("there is no variable {}{}", Quote(name), advice);
}

bool IsRounded(const v1::Value& value, std::string_view written) {
  if (!value.has_real() && !value.has_integer()) return false;
  const double exact = value.has_real() ? value.real() : static_cast<double>(value.integer());
  return std::abs(ReadPrintedNumber(written).value_or(exact) - exact) > 1e-12 * std::abs(exact);
}

absl::Status AtLine(size_t line, const absl::Status& status) {
  return status.ok() ? status : Invalid("line {}: {}", line, MessageOf(status));
}

// Removes all up to the next line. Returns false if there is none.
bool SkipRestOfLine(std::string_view& text) {
  const size_t end = text.find_first_of("\r\n");
  if (end == std::string::npos) return false;
  text.remove_prefix(end + (text.substr(end).starts_with("\r\n") ? 2 : 1));
  return true;
}

}  // namespace

absl::StatusOr<Template> Template::Parse(std::string_view text, const SamplesByName& variables) {
  if (text.find("{\0{\0"sv) != std::string::npos ||
      text.find("{\0\0\0{\0"sv) != std::string::npos) {
    return Invalid("it is in UTF-16 or UTF-32; save it as UTF-8 or ASCII");
  }
  Template made;
  size_t line = 1;
  const auto keep = [&](size_t bytes) {
    line += std::ranges::count(text.substr(0, bytes), '\n');
    made.last_text() += text.substr(0, bytes);
    text.remove_prefix(bytes);
  };
  for (size_t open = 0; (open = text.find("{{")) != std::string::npos;) {
    // The innermost pair, since SPICE has braces of its own around an expression.
    keep(std::min(text.find_first_not_of('{', open), text.size()) - 2);
    if (text.starts_with(kLiteralBraces)) {
      keep(2);
      text.remove_prefix(kLiteralBraces.size() - 2);
      continue;
    }
    const std::string_view inside = text.substr(2, text.find_first_of("{}\r\n", 2) - 2);
    if (text.substr(2 + inside.size()).starts_with("}}")) {
      RETURN_IF_ERROR(AtLine(line, made.Add(inside, line, variables)));
      text.remove_prefix(inside.size() + 4);
      continue;
    }
    const std::string_view words = WithoutBlanks(inside);
    if (variables.contains(words.substr(0, words.find_first_of(" \t:|?")))) {
      return Invalid("line {}: {} lacks its }}}}. For braces of the deck's own, write {}", line,
                     Quote(text.substr(0, 2 + inside.size())), kLiteralBraces);
    }
    keep(2);
  }
  keep(text.size());
  return made;
}

absl::StatusOr<Template::Placeholder> Template::ParsePlaceholder(std::string_view inside,
                                                                 const SamplesByName& variables) {
  Placeholder made;
  const size_t end = EndOfName(inside, variables);
  made.name = WithoutBlanks(inside.substr(0, end));
  if (!variables.contains(made.name)) return UnknownPlaceholder(made.name, variables);
  std::string_view rest = WithoutBlanks(inside.substr(end));
  if (const size_t bar = rest.find('|'); bar != std::string::npos) {
    made.stand_in = WithoutBlanks(rest.substr(bar + 1));
    rest = rest.substr(0, bar);
  } else if (rest.ends_with('?')) {
    made.drops_line = true;
    rest.remove_suffix(1);
  }
  if (rest.starts_with(':')) rest.remove_prefix(1);
  ASSIGN_OR_RETURN(made.format, ValueFormat::Parse(WithoutBlanks(rest)));
  return made;
}

absl::Status Template::Add(std::string_view inside, size_t line, const SamplesByName& variables) {
  ASSIGN_OR_RETURN(Placeholder placeholder, ParsePlaceholder(inside, variables));
  placeholder.line = line;
  const Samples& samples = variables.at(placeholder.name);
  if (samples.may_be_inactive) RETURN_IF_ERROR(placeholder.TextFor(nullptr).status());
  bool is_noted = notes_.size() == kMostNotesOnATemplate;
  for (const v1::Value& value : samples.values) {
    ASSIGN_OR_RETURN(const std::optional<std::string> text, placeholder.TextFor(&value));
    if (is_noted || !IsRounded(value, *text)) continue;
    is_noted = true;
    notes_.push_back(fmt::format(
        "line {}: {} = {:.12g} is written as {}, so the simulator is given another design than "
        "the one recorded",
        line, placeholder.name, *ParseNumber<double>(TextOf(value)), WithoutBlanks(*text)));
  }
  variables_used_.insert(placeholder.name);
  placeholders_.push_back(std::move(placeholder));
  return absl::OkStatus();
}

absl::StatusOr<std::optional<std::string>> Template::Placeholder::TextFor(
    const v1::Value* value) const {
  if (value == nullptr && drops_line) return std::nullopt;
  if (value == nullptr && !stand_in) {
    return Invalid(
        "{0} can be inactive: write {{{{{0}|TEXT}}}} to put TEXT in its place then, or "
        "{{{{{0}?}}}} to leave the line out",
        name);
  }
  absl::StatusOr<std::string> text =
      value ? format.Write(*value) : format.Pad(*stand_in, ReadPrintedNumber(*stand_in).ok());
  if (!text.ok()) return Invalid("{}: {}", name, MessageOf(text.status()));
  return *std::move(text);
}

absl::StatusOr<FilledText> Template::Fill(const v1::Candidate& candidate) const {
  FilledText filled{first_text_};
  bool is_dropping = false;
  for (const Placeholder& placeholder : placeholders_) {
    const auto found = candidate.variables().find(placeholder.name);
    const auto text =
        placeholder.TextFor(found == candidate.variables().end() ? nullptr : &found->second);
    RETURN_IF_ERROR(AtLine(placeholder.line, text.status()));
    if (!is_dropping && *text) {
      filled.value_offsets.push_back(filled.text.size());
      filled.text += **text;
    } else if (!is_dropping) {
      is_dropping = true;
      filled.text.resize(filled.text.find_last_of("\r\n") + 1);
      auto& offsets = filled.value_offsets;
      offsets.erase(std::ranges::lower_bound(offsets, filled.text.size()), offsets.end());
    }
    std::string_view after = placeholder.text_after;
    is_dropping = is_dropping && !SkipRestOfLine(after);
    if (!is_dropping) filled.text += after;
  }
  return filled;
}

std::string& Template::last_text() {
  return placeholders_.empty() ? first_text_ : placeholders_.back().text_after;
}

}  // namespace physarum::cli
