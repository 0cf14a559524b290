#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "server/pick/front_file.h"

namespace physarum::server {

// A condition on one column, such as "cost<=500" or "alloy=steel". A variable that is inactive
// meets only != and "name=", with no value.
class Bound {
 public:
  static absl::StatusOr<Bound> Parse(std::string_view text, const Menu& menu);

  bool Admits(const v1::Evaluation& solution) const;

  // Such as "cost runs from 510 to 900".
  std::string DescribeColumn(const std::vector<v1::Evaluation>& solutions) const;

 private:
  absl::Status ReadLimit(std::string_view text, const Menu& menu);
  v1::Value ValueIn(const v1::Evaluation& solution) const;
  long double RankOf(const v1::Value& value) const;

  std::string name_;
  int column_ = 0;  // Among variables, then objectives, constraints and any uncertainty.
  bool admits_less_ = false;
  bool admits_equal_ = false;
  bool admits_greater_ = false;
  std::vector<std::string> ordered_labels_;
  v1::Value limit_;
};

}  // namespace physarum::server
