#include "core/pareto/dominance_scan.h"

// Highway includes this file again for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/pareto/dominance_scan.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace physarum::core::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <bool kSeekBetter>
HWY_INLINE uint32_t ScanNowhere(const double* columns, size_t count, Point point) {
  const hn::CappedTag<double, 8> tag;
  uint64_t found = 0;
  for (size_t first = 0; first < count; first += hn::Lanes(tag)) {
    auto somewhere = hn::FirstN(tag, 0);
    for (size_t objective = 0; objective < point.size(); ++objective) {
      const auto theirs = hn::LoadU(tag, columns + objective * kScanWidth + first);
      const auto ours = hn::Set(tag, point[objective]);
      somewhere = hn::Or(somewhere, kSeekBetter ? hn::Lt(theirs, ours) : hn::Lt(ours, theirs));
    }
    uint8_t bits[8] = {};
    hn::StoreMaskBits(tag, somewhere, bits);
    found |= uint64_t{bits[0]} << first;
  }
  return ~found & ((uint64_t{1} << count) - 1);
}

uint32_t NowhereWorse(const double* columns, size_t count, Point point) {
  return ScanNowhere<false>(columns, count, point);
}

uint32_t NowhereBetter(const double* columns, size_t count, Point point) {
  return ScanNowhere<true>(columns, count, point);
}

}  // namespace physarum::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace physarum::core {

HWY_EXPORT(NowhereWorse);
HWY_EXPORT(NowhereBetter);

uint32_t ScanNowhereWorse(const double* columns, size_t count, Point point) {
  return HWY_DYNAMIC_DISPATCH(NowhereWorse)(columns, count, point);
}

uint32_t ScanNowhereBetter(const double* columns, size_t count, Point point) {
  return HWY_DYNAMIC_DISPATCH(NowhereBetter)(columns, count, point);
}

}  // namespace physarum::core
#endif
