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

// Points near a plane that sinks as they come: deep trees, and members displaced by the subtree.
TEST(Archive, AgreesWithALinearScanOnLargeFronts) {
  Random random(11);
  for (const size_t objectives : {2, 3, 5}) {
    Archive archive(objectives);
    std::vector<std::pair<Archive::Id, std::vector<double>>> members;
    size_t largest = 0;
    for (Archive::Id id = 0; id < 2200; ++id) {
      std::vector<double> point(objectives);
      for (size_t i = 1; i < objectives; ++i) point[0] -= point[i] = random.Below(5000);
      if (id > 1500 && random.Chance(0.02)) point[random.Below(objectives)] -= random.Below(4000);
      if (id == 2100) std::ranges::fill(point, -1e6);
      if (id > 2100) point[0] -= 1e7;

      const bool enters = std::ranges::none_of(
          members, [&](const auto& member) { return Dominates(member.second, point); });
      std::vector<Archive::Id> expected;
      std::erase_if(members, [&](const auto& member) {
        return Dominates(point, member.second) && (expected.push_back(member.first), true);
      });
      if (enters) members.emplace_back(id, point);

      std::vector<Archive::Id> displaced;
      ASSERT_EQ(archive.Add(id, point, &displaced), enters);
      std::ranges::sort(displaced);
      ASSERT_EQ(displaced, expected);
      ASSERT_EQ(archive.size(), members.size());
      largest = std::max(largest, members.size());
    }
    EXPECT_GT(largest, 1400);
    EXPECT_EQ(archive.Members().size(), members.size());
  }
}

}  // namespace
}  // namespace physarum::core
