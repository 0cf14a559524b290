#include "client/cli/text/drawing.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "client/cli/text/format.h"

namespace physarum::cli {
namespace {

constexpr size_t kWidestDrawing = 78;
constexpr size_t kNarrowestPlot = 16;
constexpr size_t kLowestPlot = 4;
constexpr size_t kLinesAroundAPlot = 3;

// The terminal's own colours, which suit its background.
constexpr char kDim[] = "2";
constexpr char kCyan[] = "36";
constexpr char kBoldMagenta[] = "1;35";

// The bit of each dot in a Braille character, by row and column.
constexpr uint8_t kDotBits[4][2] = {{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}};

std::string Paint(const std::string& text, const char* colour, const Screen& screen) {
  return screen.has_colour ? fmt::format("\x1b[{}m{}\x1b[0m", colour, text) : text;
}

std::string Repeat(const char* piece, size_t count) {
  std::string text;
  while (count-- > 0) text += piece;
  return text;
}

std::string Glyph(uint8_t dots, const Screen& screen) {
  if (dots == 0) return " ";
  if (!screen.has_unicode) return "*";
  return {'\xE2', static_cast<char>(0xA0 | dots >> 6), static_cast<char>(0x80 | (dots & 0x3F))};
}

class Scale {
 public:
  explicit Scale(const std::vector<double>& values)
      : least_(std::ranges::min(values)), most_(std::ranges::max(values)) {}

  // From 0 to count - 1. Halved, so that a huge range does not overflow.
  size_t Place(double value, size_t count) const {
    const double range = most_ / 2 - least_ / 2;
    const double share = range > 0 ? (value / 2 - least_ / 2) / range : 0.5;
    return std::lround(share * static_cast<double>(count - 1));
  }

  std::string least() const { return FormatOutput(least_); }
  std::string most() const { return FormatOutput(most_); }

 private:
  double least_;
  double most_;
};

// The two ends, with the title between them if there is room.
std::string LabelAxis(const Scale& scale, const std::string& title, size_t width,
                      const Screen& screen) {
  const size_t ends = scale.least().size() + scale.most().size();
  if (ends + 3 > width) return Fit(title, width);
  const std::string middle = Fit(title, width - ends - 2);
  const size_t spare = width - ends - DisplayWidth(middle);
  return Paint(scale.least(), kDim, screen) + std::string(spare / 2, ' ') + middle +
         std::string(spare - spare / 2, ' ') + Paint(scale.most(), kDim, screen);
}

}  // namespace

std::vector<std::string> DrawScatter(const Scatter& scatter, const Screen& screen, size_t height) {
  if (scatter.x.values.empty()) return {};
  const Scale x(scatter.x.values);
  const Scale y(scatter.y.values);
  const size_t margin = std::max(y.least().size(), y.most().size()) + 1;
  const size_t whole_width = std::min(screen.columns - 1, kWidestDrawing);
  if (whole_width < margin + 1 + kNarrowestPlot || height < kLinesAroundAPlot + kLowestPlot)
    return {};
  const size_t columns = whole_width - margin - 1;
  const size_t rows = height - kLinesAroundAPlot;

  std::vector<uint8_t> dots(rows * columns);
  size_t knee = dots.size();
  for (size_t i = 0; i < scatter.x.values.size(); ++i) {
    const size_t across = x.Place(scatter.x.values[i], 2 * columns);
    const size_t down = 4 * rows - 1 - y.Place(scatter.y.values[i], 4 * rows);
    const size_t place = down / 4 * columns + across / 2;
    dots[place] |= kDotBits[down % 4][across % 2];
    if (scatter.knee == i) knee = place;
  }

  const std::string knee_mark = Paint(screen.has_unicode ? "◆" : "K", kBoldMagenta, screen);
  const std::string legend = scatter.knee ? "   " + knee_mark + " knee" : "";
  std::vector<std::string> lines = {Fit(scatter.y.title, whole_width - 9) + legend};
  for (size_t row = 0; row < rows; ++row) {
    const std::string tick = row == 0 ? y.most() : row == rows - 1 ? y.least() : "";
    const char* edge = !screen.has_unicode ? "|" : tick.empty() ? "│" : "┤";
    std::string line = Paint(fmt::format("{:>{}} {}", tick, margin - 1, edge), kDim, screen);
    for (size_t place = row * columns; place < (row + 1) * columns; ++place) {
      const std::string glyph = Glyph(dots[place], screen);
      line += place == knee ? knee_mark : dots[place] == 0 ? glyph : Paint(glyph, kCyan, screen);
    }
    lines.push_back(line.substr(0, line.find_last_not_of(' ') + 1));
  }
  const std::string foot =
      screen.has_unicode ? "└" + Repeat("─", columns) : "+" + Repeat("-", columns);
  lines.push_back(std::string(margin, ' ') + Paint(foot, kDim, screen));
  lines.push_back(std::string(margin + 1, ' ') + LabelAxis(x, scatter.x.title, columns, screen));
  return lines;
}

std::string DrawBar(double fraction, const std::string& caption, const Screen& screen) {
  constexpr size_t kShortestBar = 8;
  fraction = std::clamp(fraction, 0.0, 1.0);
  const size_t width = std::min(screen.columns - 1, kWidestDrawing);
  const std::string words = fmt::format("{:3}%  {}", static_cast<int>(fraction * 100), caption);
  if (DisplayWidth(words) + 1 + kShortestBar > width) return Fit(words, width);
  const size_t length = width - DisplayWidth(words) - 1;
  const auto full = static_cast<size_t>(fraction * static_cast<double>(length));
  return Paint(Repeat(screen.has_unicode ? "█" : "#", full), kCyan, screen) +
         Paint(Repeat(screen.has_unicode ? "░" : ".", length - full), kDim, screen) + " " +
         Fit(words, width);
}

}  // namespace physarum::cli
