#include "client/cli/evaluators/deck/template.h"
#include "tests/fuzz/fuzz.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  using namespace physarum;
  v1::Candidate candidate;
  auto& values = *candidate.mutable_variables();
  values["n"].set_integer(INT64_MIN);
  values["x"].set_real(-2.5e-300);
  values["y"].set_real(4700);
  values["on"].set_flag(true);
  values["word:|?"].set_label("{{n}}\n");
  cli::SamplesByName variables = {{"off", {.may_be_inactive = true}}};
  for (const auto& [name, value] : values) variables[name].values = {value};

  const std::string_view text = AsText(bytes, size);
  const absl::StatusOr<cli::Template> parsed = cli::Template::Parse(text, variables);
  if (!parsed.ok()) {
    RequireClearRefusal(parsed.status());
    return 0;
  }
  // Each value was a sample, so it has been tried.
  const absl::StatusOr<cli::FilledText> filled = parsed->Fill(candidate);
  Require(filled.ok());
  for (const size_t offset : filled->value_offsets) Require(offset <= filled->text.size());
  const bool has_escape = text.find("{{\"") != std::string::npos;
  Require(has_escape || !parsed->variables_used().empty() || filled->text == text);
  return 0;
}
