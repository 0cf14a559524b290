#pragma once

#include <cstddef>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "client/cli/evaluators/deck/value_format.h"
#include "client/cli/evaluators/deck/variable_samples.h"

namespace physarum::cli {

struct FilledText {
  std::string text;
  std::vector<size_t> value_offsets;
};

// A deck with placeholders: {{name}} or {{name:FORMAT}}, and for a variable that may be inactive,
// {{name|TEXT}} or {{name?}}. Every other byte is kept. Errors start with the line.
class Template {
 public:
  // Tries each placeholder on its variable's samples, so that Fill seldom fails.
  static absl::StatusOr<Template> Parse(std::string_view text, const SamplesByName& variables);

  absl::StatusOr<FilledText> Fill(const v1::Candidate& candidate) const;

  const std::set<std::string>& variables_used() const { return variables_used_; }
  const std::vector<std::string>& notes() const { return notes_; }

 private:
  struct Placeholder {
    // Nothing if its line is to be left out.
    absl::StatusOr<std::optional<std::string>> TextFor(const v1::Value* value) const;

    std::string name;
    ValueFormat format;
    std::optional<std::string> stand_in;
    bool drops_line = false;
    size_t line = 0;
    std::string text_after;
  };

  static absl::StatusOr<Placeholder> ParsePlaceholder(std::string_view inside,
                                                      const SamplesByName& variables);
  absl::Status Add(std::string_view inside, size_t line, const SamplesByName& variables);
  std::string& last_text();

  std::string first_text_;
  std::vector<Placeholder> placeholders_;
  std::set<std::string> variables_used_;
  std::vector<std::string> notes_;
};

}  // namespace physarum::cli
