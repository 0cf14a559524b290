#include "client/cli/evaluators/deck/printed_number.h"

#include <re2/re2.h>

#include <string>

#include "absl/strings/numbers.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum::cli {

absl::StatusOr<double> ReadPrintedNumber(std::string_view text) {
  // Fortran leaves the letter out of an exponent that has three digits.
  static const RE2 kNumber(
      R"(\s*([+-]?(?:\d+\.?\d*|\.\d+|(?i:nan|infinity|inf)))(?:[eEdDqQ]([+-]?\d+)|([+-]\d{3}))?)"
      R"(([A-Za-z%\x80-\xff]*)[.,;]?\s*)",
      RE2::Latin1);
  // Programs that print 4.7kHz also print 900Hz.
  static const RE2 kMultiplier(R"((?i:[edq]|mil)|(?:(?i:[fpnumkgt]|meg)|\xc2?\xb5|\xce\xbc))"
                               R"((?:[VAWFHsB]|(?i:hz|ohms?)|\xce\xa9|\xe2\x84\xa6)?)",
                               RE2::Latin1);
  std::string digits, exponent, bare_exponent, unit;
  double number = 0;
  if (!RE2::FullMatch(text, kNumber, &digits, &exponent, &bare_exponent, &unit) ||
      (!bare_exponent.empty() && digits.find('.') == std::string::npos) ||
      !absl::SimpleAtod(digits + (exponent == bare_exponent ? "" : "e") + exponent + bare_exponent,
                        &number) ||
      (!unit.empty() && digits.find_first_of("nN") != std::string::npos)) {
    return Invalid("{} is not a number such as 1.5e3", Quote(text));
  }
  // No simulator prints F for femto.
  if (unit != "F" && RE2::FullMatch(unit, kMultiplier)) {
    return Invalid(
        "in {}, {} may be a multiplier that varies; print plain numbers, or if it is a fixed unit, "
        "give a regex that leaves it out",
        Quote(text), Quote(unit));
  }
  return number;
}

}  // namespace physarum::cli
