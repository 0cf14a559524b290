#include "client/cli/evaluators/deck/result_finder.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <array>
#include <cmath>
#include <cstring>
#include <map>

#include "client/cli/evaluators/deck/printed_number.h"
#include "common/file_descriptor.h"
#include "common/process.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum::cli {
namespace {

using LogMatches = std::vector<std::optional<LogMatch>>;

std::vector<const RE2*> PatternsFor(const std::string& file, const std::vector<ReadRule>& rules) {
  std::vector<const RE2*> patterns;
  for (const ReadRule& rule : rules) {
    if (rule.file == file) patterns.push_back(rule.pattern.get());
  }
  return patterns;
}

absl::Status CannotScan(const std::string& file, int error) {
  if (error == ENOENT) return Invalid("the run wrote no {}", file);
  return Error(IsAShortage(error) ? absl::StatusCode::kResourceExhausted
                                  : absl::StatusCode::kInvalidArgument,
               "cannot read {}: {}", file, std::strerror(error));
}

absl::StatusOr<LogMatches> ScanFile(const std::string& folder, const std::string& name,
                                    const std::vector<ReadRule>& rules) {
  // It may be a pipe, with nobody left to write to it.
  const FileDescriptor file(open((folder + "/" + name).c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  struct stat facts{};
  if (!file.is_open() || fstat(file.get(), &facts) != 0) return CannotScan(name, errno);
  if (!S_ISREG(facts.st_mode)) return Invalid("{} is not a plain file", name);
  LogScanner scanner(PatternsFor(name, rules));
  std::array<char, 65536> buffer;
  while (const ssize_t count = read(file.get(), buffer.data(), buffer.size())) {
    if (count < 0) return CannotScan(name, errno);
    scanner.Feed({buffer.data(), static_cast<size_t>(count)});
  }
  return scanner.Finish();
}

absl::StatusOr<double> NumberOf(const Reading& reading) {
  if (!reading.match) return Invalid("there is no {} in {}", reading.rule->sought, reading.source);
  ASSIGN_OR_RETURN(const double number, ReadPrintedNumber(reading.match->group));
  if (!std::isfinite(number)) return Invalid("{} is not finite", Quote(reading.match->group));
  return number;
}

}  // namespace

ResultFinder::ResultFinder(const std::vector<ReadRule>& rules)
    : output(PatternsFor("", rules)), errors(PatternsFor("", rules)), rules_(rules) {}

absl::StatusOr<std::vector<Reading>> ResultFinder::Finish(const std::string& folder) {
  std::map<std::string, absl::StatusOr<LogMatches>> by_file = {{"", output.Finish()}};
  const LogMatches in_errors = errors.Finish();
  std::map<std::string, size_t> taken;
  std::vector<Reading> readings;
  for (const ReadRule& rule : rules_) {
    if (!by_file.contains(rule.file)) by_file[rule.file] = ScanFile(folder, rule.file, rules_);
    const absl::StatusOr<LogMatches>& matches = by_file[rule.file];
    if (absl::IsResourceExhausted(matches.status())) return matches.status();
    const size_t place = taken[rule.file]++;
    Reading& reading = readings.emplace_back(Reading{&rule, rule.file});
    if (matches.ok()) reading.match = (*matches)[place];
    if (rule.file.empty()) {
      reading.source = reading.match      ? "standard output"
                       : in_errors[place] ? "standard error"
                                          : "what was printed";
      if (!reading.match) reading.match = in_errors[place];
    }
    reading.number = matches.ok() ? NumberOf(reading) : matches.status();
  }
  return readings;
}

}  // namespace physarum::cli
