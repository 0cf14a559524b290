#pragma once

#include <vector>

// Statistics that say what a set of evaluations shows. They know nothing of problems or searches.
namespace physarum::core::explain {

// One variable's value in each row. NaN stands for inactive, and a label is its place in a list.
struct Feature {
  std::vector<double> values;
  bool is_nominal = false;  // Its values have no order.
};

}  // namespace physarum::core::explain
