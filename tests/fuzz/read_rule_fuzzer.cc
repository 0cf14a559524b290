#include "client/cli/evaluators/deck/log_scanner.h"
#include "client/cli/evaluators/deck/printed_number.h"
#include "client/cli/evaluators/deck/read_rule.h"
#include "tests/fuzz/fuzz.h"

// The first line is a rule, and the rest a log.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  using namespace physarum;
  const std::string_view text = AsText(bytes, size);
  const std::string_view line = text.substr(0, std::min<size_t>(text.find('\n'), 200));
  const std::string_view log = text.substr(std::min(line.size() + 1, size));
  v1::Columns columns;
  columns.add_variables("x");
  columns.add_worker_outputs("gain");
  const absl::StatusOr<cli::ReadRule> rule = cli::ReadRule::Parse(line, columns);
  if (!rule.ok()) {
    RequireClearRefusal(rule.status());
    return 0;
  }
  Require(!rule->file.starts_with('/') && !rule->file.starts_with("../"));

  cli::LogScanner at_once({rule->pattern.get()});
  cli::LogScanner in_drops({rule->pattern.get()});
  cli::LogScanner in_a_small_window({rule->pattern.get()}, /*longest_match=*/4);
  at_once.Feed(log);
  for (const char& byte : log) {
    in_drops.Feed({&byte, 1});
    in_a_small_window.Feed({&byte, 1});
  }
  in_a_small_window.Finish();
  const std::optional<cli::LogMatch> match = at_once.Finish()[0];
  Require(match == in_drops.Finish()[0]);
  const absl::Status read = cli::ReadPrintedNumber(match ? match->group : log).status();
  if (!read.ok()) RequireClearRefusal(read);
  return 0;
}
