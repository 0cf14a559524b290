#pragma once

#include <functional>

#include "core/problem/formula/linearizer.h"

namespace physarum::core {

// A compiled part of a formula. It belongs to one thread.
struct Term {
  using Value = std::function<double()>;
  using Form = std::function<LinearForm(Linearizer&)>;

  Value value;  // Reads the current cell's values from where it was told they would be.
  Form form;    // What it is for every cell.
};

}  // namespace physarum::core
