#include "core/pareto/archive.h"

#include "tests/core/support.h"

namespace physarum::core {
namespace {

TEST(Archive, AgreesWithANaiveFilter) {
  Random random(7);
  for (const size_t objectives : {1, 2, 3, 5, 9}) {
    Archive archive(objectives);
    std::vector<std::vector<double>> points(400, std::vector<double>(objectives));
    std::set<size_t> tracked;
    for (Archive::Id id = 0; id < points.size(); ++id) {
      for (double& value : points[id]) value = random.Below(8);  // Coarse, to make ties.
      std::vector<Archive::Id> displaced;
      if (archive.Add(id, points[id], &displaced)) tracked.insert(id);
      for (const Archive::Id loser : displaced) EXPECT_EQ(tracked.erase(loser), 1);
    }
    EXPECT_EQ(tracked, NaiveFront(points));
    EXPECT_THAT(archive.Members(), testing::ElementsAreArray(tracked));
  }
}

}  // namespace
}  // namespace physarum::core
