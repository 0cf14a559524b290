#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "core/problem/formula/term.h"

namespace physarum::core {

// Takes all the lists in an expression through their entries together.
struct Loop {
  std::shared_ptr<size_t> turn = std::make_shared<size_t>();
  std::optional<size_t> length;  // Unset until a list joins.

  // Fails if the list's size differs from that of the others.
  absl::Status Walk(size_t size, std::string_view list_name);
};

struct LoopedTerm {
  Loop loop;
  Term term;
};

// A function that makes one number of lists, such as sum.
struct Reduction {
  std::string_view name;
  double start = 0;
  double (*combine)(double so_far, double entry) = nullptr;
  int factors = 1;  // dot multiplies its two arguments first.
  bool averages = false;

  Term Over(std::vector<LoopedTerm> parts) const;
};

// Null if there is none of that name.
const Reduction* FindReduction(std::string_view name);

std::vector<std::string> ReductionNames();

}  // namespace physarum::core
