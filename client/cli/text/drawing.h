#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

// Pictures made of text. Their lines are safe to print, and fit the screen.
namespace physarum::cli {

struct Screen {
  size_t columns = 80;
  size_t rows = 24;
  bool has_colour = false;
  bool has_unicode = false;
};

struct Scatter {
  struct Axis {
    std::string title;
    std::vector<double> values;  // Finite, and as many on each axis.
  };
  Axis x;
  Axis y;
  std::optional<size_t> knee;  // Which point to mark.
};

// At most `height` lines. None if there is no point, or no room for a plot that could be read.
std::vector<std::string> DrawScatter(const Scatter& scatter, const Screen& screen, size_t height);

// A bar that is `fraction` full, its percentage, and as much of `caption` as fits.
std::string DrawBar(double fraction, const std::string& caption, const Screen& screen);

}  // namespace physarum::cli
