#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "physarum/v1/problem.pb.h"

namespace physarum::cli {

// How a value is written in a deck: printf's and Python's formats, and Fortran's D. Unlike theirs,
// a width is also a limit, since a value that overran it would shift every later column.
class ValueFormat {
 public:
  // Such as "10.3e". With "", numbers read back exactly.
  static absl::StatusOr<ValueFormat> Parse(std::string_view text);

  absl::StatusOr<std::string> Write(const v1::Value& value) const;

  // Text that stands in for a value.
  absl::StatusOr<std::string> Pad(std::string text, bool is_a_number) const;

 private:
  absl::StatusOr<std::string> Spell(const v1::Value& value) const;
  std::string SpellToFit(double number) const;
  std::string Signed(const std::string& numeral) const;

  std::string alignment_;
  std::string sign_;
  bool pads_with_zeros_ = false;
  std::optional<size_t> width_;
  std::optional<int> precision_;
  char type_ = 's';
};

}  // namespace physarum::cli
