#include "client/cli/evaluators/deck/value_format.h"

#include <re2/re2.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "common/columns.h"
#include "common/status.h"

namespace physarum::cli {
namespace {

// In a Fortran field such as F8.3, 100 with no point means 0.1.
std::string WithPoint(std::string numeral) {
  if (numeral.find('.') != std::string::npos) return numeral;
  return numeral.insert(std::min(numeral.find('e'), numeral.size()), ".0");
}

}  // namespace

absl::StatusOr<ValueFormat> ValueFormat::Parse(std::string_view text) {
  static const RE2 kGrammar(R"(%?([<>-]?)([+ ]?)(0?)([1-9]\d{0,2})?(?:\.(\d\d?))?([sdfeEgGD]?))");
  ValueFormat format;
  std::string zero, width, precision, type;
  if (!RE2::FullMatch(text, kGrammar, &format.alignment_, &format.sign_, &zero, &width, &precision,
                      &type) ||
      (!precision.empty() && (type == "s" || type == "d"))) {
    return Invalid("{} is not a format such as 8, 5d, 10.4f, 12.5e, 12.5D or <8", Quote(text));
  }
  format.pads_with_zeros_ = !zero.empty();
  format.width_ = ParseNumber<size_t>(width);
  format.precision_ = ParseNumber<int>(precision);
  format.type_ = !type.empty() ? type[0] : format.precision_ ? 'g' : 's';
  return format;
}

absl::StatusOr<std::string> ValueFormat::Write(const v1::Value& value) const {
  ASSIGN_OR_RETURN(std::string text, Spell(value));
  return Pad(std::move(text), value.has_integer() || value.has_real() || type_ != 's');
}

absl::StatusOr<std::string> ValueFormat::Pad(std::string text, bool is_a_number) const {
  if (!width_) return text;
  if (text.size() > *width_) return Invalid("{} is wider than {} columns", Quote(text), *width_);
  const size_t room = *width_ - text.size();
  if (alignment_.empty() ? !is_a_number : alignment_ != ">") return text.append(room, ' ');
  if (!pads_with_zeros_ || !is_a_number) return text.insert(0, room, ' ');
  return text.insert(text.find_first_of("+- ") == 0 ? 1 : 0, room, '0');
}

absl::StatusOr<std::string> ValueFormat::Spell(const v1::Value& value) const {
  if (value.has_integer() && (type_ == 's' || type_ == 'd')) return Signed(TextOf(value));
  if (type_ == 's') return value.has_real() ? SpellToFit(value.real()) : TextOf(value);
  if (value.has_label()) {
    return Invalid("{} is a label, and the format is for numbers", Quote(value.label()));
  }
  const double number = value.has_real()   ? value.real()
                        : value.has_flag() ? static_cast<double>(value.flag())
                                           : static_cast<double>(value.integer());
  if (type_ == 'd') {
    if (number != std::round(number)) return Invalid("{} is not a whole number", TextOf(value));
    return Signed(fmt::format("{:.0f}", number));
  }
  const std::string format = std::string("{:.{}") + (type_ == 'D' ? 'E' : type_) + "}";
  std::string numeral = fmt::format(fmt::runtime(format), number, precision_.value_or(6));
  if (type_ == 'D') std::ranges::replace(numeral, 'E', 'D');
  return Signed(numeral);
}

// With as many digits as the width has room for.
std::string ValueFormat::SpellToFit(double number) const {
  if (!width_) return Signed(FormatNumber(number));
  std::string numeral = Signed(WithPoint(FormatNumber(number)));
  for (int digits = std::numeric_limits<double>::digits10; numeral.size() > *width_ && digits > 1;
       --digits) {
    numeral = Signed(WithPoint(fmt::format("{:.{}g}", number, digits)));
  }
  return numeral;
}

std::string ValueFormat::Signed(const std::string& numeral) const {
  return numeral.starts_with('-') ? numeral : sign_ + numeral;
}

}  // namespace physarum::cli
