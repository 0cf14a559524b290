#include "core/search/space/real.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/problem/decimal.h"

namespace physarum::core {
namespace {

// The shortest move is a share of the range: this at first, and then falling with the square of
// the effort.
constexpr double kFirstResolution = 0.01;
constexpr double kCellsAtFirstResolution = 16;
constexpr double kLastResolution = 1e-15;

// Below this ratio of its ends a log scale is as good as linear, and less exact.
constexpr double kLeastLogRatio = 1.001;

// Relative to a number: more than its rounding, and less than a constraint forgives.
constexpr double kRoundingOfASum = 1e-14;

// Beside a bound such as 0.10000000000000002, 0.1 would be the same design again.
int64_t EntryWithin(double number, double min, double max) {
  if (number <= min + kRoundingOfASum * std::abs(min)) return EncodeReal(min);
  return EncodeReal(number >= max - kRoundingOfASum * std::abs(max) ? max : number);
}

}  // namespace

double ShortestDecimal(double low, double high, double wanted) {
  if (low <= 0 && high >= 0) return 0;
  const double width = high - low;
  if (width < 1e-290 || width < 1e-15 * std::abs(wanted)) return wanted;
  // At most one multiple of the first power lies within, and at least one of the second.
  const int exponent = static_cast<int>(std::floor(Log(width) * std::numbers::log10e)) + 1;
  for (const int power : {exponent, exponent - 1}) {
    const double units = wanted / NearestDouble(1, power);
    const double nearest = std::floor(units + 0.5);
    for (const double digits : {nearest, nearest < units ? nearest + 1 : nearest - 1}) {
      const double decimal = NearestDouble(static_cast<int64_t>(digits), power);
      if (decimal >= low && decimal <= high) return decimal;
    }
  }
  return wanted;
}

Real::Real(const Grid& grid, size_t axis, Axis::Continuous range)
    : Scaled(axis),
      grid_(grid),
      min_(range.min),
      max_(range.max),
      log_scale_(range.log_scale && max_ > kLeastLogRatio * min_),
      origin_(log_scale_ ? Log(min_) : min_),
      width_((log_scale_ ? Log(max_) : max_) - origin_),
      finest_(kFirstResolution) {}

void Real::Refine(double effort) {
  const double age = std::max(effort / kCellsAtFirstResolution, 1.0);
  finest_ = std::max(kFirstResolution / (age * age), kLastResolution);
}

double Real::PlaceOf(int64_t entry) const {
  const double number = DecodeReal(entry);
  return ((log_scale_ ? Log(number) : number) - origin_) / width_;
}

double Real::NumberAt(double place) const {
  const double on_scale = origin_ + place * width_;
  return log_scale_ ? Exp(on_scale) : on_scale;
}

int64_t Real::EntryBetween(double one, double other, double wanted) const {
  const auto within = [&](double number) { return std::clamp(number, min_, max_); };
  return EntryWithin(
      ShortestDecimal(within(std::min(one, other)), within(std::max(one, other)), within(wanted)),
      min_, max_);
}

int64_t Real::EntryNear(double place, double slack) const {
  if (place <= 0 || place >= 1) return EncodeReal(place <= 0 ? min_ : max_);
  return EntryBetween(NumberAt(place - slack), NumberAt(place + slack), NumberAt(place));
}

// Samples grow finer more slowly than moves: just fast enough never to run out.
int64_t Real::Quantile(double share) const {
  return EntryNear(share, std::sqrt(finest_ * kFirstResolution));
}

bool Real::Rises(CellView cell, size_t axis, Random& random) const {
  const double number = DecodeReal(cell[axis]);
  return number == min_ || (number != max_ && random.Chance(0.5));
}

bool Real::Exchange(Cell& cell, size_t axis, size_t other, bool rises, Reach reach,
                    Random& random) const {
  const auto* partner = std::get_if<Axis::Continuous>(&grid_[other].kind);
  if (partner == nullptr) return false;
  const double own = DecodeReal(cell[axis]);
  const double theirs = DecodeReal(cell[other]);
  const double length = (rises ? 1 : -1) * LengthAt(cell[axis], reach.Draw(random));
  const double aim = DecodeReal(EntryNear(PlaceOf(cell[axis]) + length, kSlack * std::abs(length)));
  const double amount = std::clamp(aim - own, theirs - partner->max, theirs - partner->min);
  if (std::abs(amount) <= finest_ / 2 * (partner->max - partner->min)) return false;
  const double error =
      kRoundingOfASum * std::max({std::abs(own), std::abs(theirs), std::abs(amount)});
  const auto tidy = [&](double sum, double min, double max) {
    return EntryWithin(ShortestDecimal(sum - error, sum + error, sum), min, max);
  };
  cell[axis] = tidy(own + amount, min_, max_);
  cell[other] = tidy(theirs - amount, partner->min, partner->max);
  return true;
}

void Real::Mend(int64_t entry, Mender& mender, Random& random) const {
  const double number = DecodeReal(entry);
  const double place = PlaceOf(entry);
  const double probe = std::clamp(NumberAt(place + (place > 0.5 ? -1e-4 : 1e-4)), min_, max_);
  const double step = mender.BestStep(EncodeReal(probe), probe - number);
  if (!std::isnormal(step)) {  // No slope to follow.
    mender.Try(Quantile(random.Uniform()));
    return;
  }
  const auto try_lengths = [&](double least, double most) {
    return mender.Try(EntryBetween(number + least * step, number + most * step,
                                   number + (least + most) / 2 * step));
  };
  // Exact steps only creep towards a corner of several constraints; longer ones get inside it.
  const double longer = 1 + random.Uniform();
  if (random.Chance(0.5) && try_lengths(longer, longer + 0.2)) return;
  // A short decimal if that will do, but an equality needs every digit.
  if (try_lengths(1 - 1e-6, 1.1) || try_lengths(1 - 1e-6, 1 + 1e-6)) return;
  if (try_lengths(1, 1)) return;
  try_lengths(0.2, longer - 0.8);
}

double Real::Difference(int64_t from, int64_t to) const {
  return (DecodeReal(to) - DecodeReal(from)) / (max_ - min_);
}

}  // namespace physarum::core
