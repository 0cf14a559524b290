#include <fmt/core.h>

#include <cmath>
#include <cstdlib>
#include <numeric>

#include "bench/speed/speed.h"
#include "core/random.h"

namespace physarum::bench {
namespace {

constexpr size_t kMembers = 100'000;
constexpr size_t kNewcomers = 2'000;

// The plain way: one pass over one array, which stops at the first member that dominates.
class LinearArchive {
 public:
  void Adopt(core::Point point) { values_.insert(values_.end(), point.begin(), point.end()); }

  bool Add(core::Point point) {
    const size_t width = point.size();
    for (size_t at = 0; at < values_.size();) {
      const core::Point member(&values_[at], width);
      if (core::Dominates(member, point)) return false;
      if (core::Dominates(point, member)) {
        std::copy(values_.end() - width, values_.end(), values_.begin() + at);
        values_.resize(values_.size() - width);
      } else {
        at += width;
      }
    }
    Adopt(point);
    return true;
  }

 private:
  std::vector<double> values_;
};

std::vector<double> OnSphere(size_t dimensions, double radius, core::Random& random) {
  std::vector<double> point(dimensions);
  for (double& value : point) value = random.Uniform();
  const double length =
      std::sqrt(std::inner_product(point.begin(), point.end(), point.begin(), 0.0));
  for (double& value : point) value *= radius / length;
  return point;
}

void CompareArchives(size_t objectives) {
  core::Random random(1);
  core::Archive archive(objectives);
  LinearArchive linear;
  core::Archive::Id id = 0;
  while (archive.size() < kMembers) {
    const std::vector<double> point = OnSphere(objectives, 1, random);
    if (archive.Add(id++, point)) linear.Adopt(point);
  }
  // Within a few gaps of the front: some are dominated, and some displace members.
  const double gap = std::pow(kMembers, -1.0 / (objectives - 1));
  Points newcomers;
  while (newcomers.size() < kNewcomers) {
    newcomers.push_back(OnSphere(objectives, 1 + gap * (3 * random.Uniform() - 1), random));
  }
  size_t entered = 0;
  size_t entered_linear = 0;
  const double ours = Seconds([&] {
    for (const auto& point : newcomers) entered += archive.Add(id++, point) ? 1 : 0;
  });
  const double theirs = Seconds([&] {
    for (const auto& point : newcomers) entered_linear += linear.Add(point) ? 1 : 0;
  });
  if (entered != entered_linear) {
    fmt::print(stderr, "the archives disagree: {} and {} entered\n", entered, entered_linear);
    std::exit(1);
  }
  fmt::print("| {} | {}% | {:.0f} | {:.2f} | {:.0f} |\n", objectives, 100 * entered / kNewcomers,
             theirs / kNewcomers * 1e6, ours / kNewcomers * 1e6, theirs / ours);
}

}  // namespace

void ReportArchive() {
  fmt::print(
      "| objectives | points that enter | linear scan, µs a point | ours | ratio |\n"
      "|---|---|---|---|---|\n");
  for (const size_t objectives : {2, 3, 5, 9}) CompareArchives(objectives);
}

}  // namespace physarum::bench
