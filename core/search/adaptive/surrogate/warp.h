#pragma once

#include <algorithm>

#include "core/search/portable_math.h"

namespace physarum::core::adaptive {

// A rising map from an output to the scale on which it is modelled. With a `bend` it is a
// logarithm, which tames outputs that span orders of magnitude.
struct Warp {
  double low = 0;    // Maps to 0.
  double range = 1;  // Of the values, above `low`.
  double bend = 0;
  // The chance that values below `low` exist. One that recurs is likely a floor, such as no errors.
  double room_below = 1;

  // To within the rounding of a sum of such values.
  bool IsLowest(double value) const { return value - low <= 1e-13 * range; }

  double Apply(double value) const {
    const double unit = (value - low) / range;
    return bend == 0 ? unit : unit < 0 ? bend * unit : Log(1 + bend * unit);
  }

  double Undo(double warped) const {
    // Below the values seen it goes on straight: a logarithm would rule out any large gain.
    if (bend == 0) return low + range * warped;
    return low + range * (warped < 0 ? warped : Exp(std::min(warped, 50.0)) - 1) / bend;
  }

  // The logarithm of the slope, up to a constant that is the same for every bend.
  double LogSlope(double warped) const { return bend == 0 ? 0 : Log(bend) - warped; }
};

}  // namespace physarum::core::adaptive
