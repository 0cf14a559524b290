#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <unordered_map>
#include <vector>

#include "physarum/v1/job.pb.h"

namespace physarum::cli {

// One value for each row of a study: all numbers, or else all labels.
class Column {
 public:
  // The uncertainty of estimates is a standard error for each objective in turn, and then a count.
  enum class Role { kVariable, kMinimize, kMaximize, kConstraint, kUncertainty, kDetail, kTime };

  Column(std::string name, Role role, v1::VariableTraits traits = {});

  const std::string& name() const { return name_; }
  Role role() const { return role_; }
  const v1::VariableTraits& traits() const { return traits_; }

  // NaN where there is none. A label's value is its place in `labels`.
  const std::vector<double>& values() const { return values_; }
  // Those with an order, and then the others as they came. Empty for a column of numbers.
  const std::vector<std::string>& labels() const { return labels_; }

  // By row, those that a double cannot hold exactly.
  const std::map<size_t, int64_t>& large_integers() const { return large_integers_; }

  void Add(const v1::Value& value);
  void AddNumber(double number);
  void AddLabel(const std::string& label);  // The first one turns any numbers into labels.

  // Drops rows, or adds empty ones.
  void Resize(size_t rows);

 private:
  double CodeOf(const std::string& label);

  std::string name_;
  Role role_;
  v1::VariableTraits traits_;
  std::vector<double> values_;
  std::map<size_t, int64_t> large_integers_;
  std::vector<std::string> labels_;
  std::unordered_map<std::string, size_t> codes_;
};

}  // namespace physarum::cli
