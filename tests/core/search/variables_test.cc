#include "core/search/space/variables.h"

#include "core/search/space/real.h"
#include "tests/core/support.h"

namespace physarum::core {
namespace {

TEST(Real, LandsOnTheShortestDecimalInReach) {
  EXPECT_EQ(ShortestDecimal(0.123, 0.271, 0.26), 0.2);
  EXPECT_EQ(ShortestDecimal(0.123, 0.171, 0.158), 0.16);
  EXPECT_EQ(ShortestDecimal(-0.3, 0.001, -0.2), 0);
  EXPECT_EQ(ShortestDecimal(-1003, -999.5, -1002), -1000);
  EXPECT_EQ(ShortestDecimal(2.94e-40, 3.01e-40, 2.95e-40), 3e-40);
  EXPECT_EQ(ShortestDecimal(1.0 / 3, 1.0 / 3, 1.0 / 3), 1.0 / 3);
}

// Every kind, and the extremes of each.
class EveryKind : public testing::TestWithParam<VariableSpec> {
 protected:
  void ExpectValid(const Cell& cell) const {
    Cell read_back;
    for (size_t axis = 0; axis < cell.size(); ++axis) {
      const Domain& domain = problem_->domain(axis);
      ASSERT_TRUE(domain.is_continuous() || (cell[axis] >= 0 && cell[axis] < domain.axis().levels));
      read_back.push_back(problem_->EntryOf(axis, domain.ValueAt(cell[axis])).value_or(kInactive));
    }
    ASSERT_TRUE(problem_->Canonicalize(read_back).ok());
    ASSERT_EQ(read_back, cell);
  }

  Cell AnyCell() { return variables_.MonteCarloSample(1, random_).front(); }

  const std::shared_ptr<const Problem> problem_ =
      MakeProblem({.variables = {GetParam()}, .objectives = {{"f"}}});
  Variables variables_{problem_->space().grid};
  Random random_{7};
};

TEST_P(EveryKind, SamplesAndMovesGiveItsOwnValues) {
  for (const Cell& cell : variables_.LatinHypercubeSample(20, random_)) ExpectValid(cell);
  Cell cell = AnyCell();
  int changes = 0;
  for (size_t i = 0; i < 1400; ++i) {
    variables_.Refine(i * i * i, /*front_size=*/1);
    const Cell before = cell;
    const size_t axis = random_.Below(cell.size());
    const size_t other = cell.size() - 1 - axis;
    const Variable& variable = variables_.at(axis);
    if (i % 7 == 0) variable.Probe(cell, axis, Reach(), random_);
    if (i % 7 == 1) variable.Step(cell, axis, random_.Uniform(), random_);
    if (i % 7 == 2) variable.Nudge(cell, axis, 2 * random_.Uniform(), random_);
    if (i % 7 == 3) variable.Shift(cell, AnyCell(), AnyCell(), 4 * random_.Uniform() - 2, random_);
    if (i % 7 == 4) variable.Graft(cell, AnyCell(), AnyCell(), 0.5, random_);
    if (i % 7 == 5) variable.Centre(cell, random_);
    if (i % 7 == 6 && other != axis) {
      variable.Exchange(cell, axis, other, variable.Rises(cell, axis, random_), Reach(), random_);
    }
    ASSERT_NO_FATAL_FAILURE(ExpectValid(cell)) << "move " << i;
    changes += cell != before ? 1 : 0;
  }
  EXPECT_GT(changes, 600);
}

TEST_P(EveryKind, ChangesLeadFromOnePlaceToAnother) {
  std::vector<double> places;
  std::vector<double> expected;
  std::vector<Change> changes;
  for (int i = 0; i < 50; ++i) {
    const Cell absent(problem_->variables().size(), kInactive);
    const Cell anchor = i == 0 ? absent : AnyCell();
    const Cell cell = i == 1 ? absent : AnyCell();
    variables_.Locate(anchor, places);
    variables_.Locate(cell, expected);
    variables_.FindChanges(anchor, cell, changes);
    for (const Change& change : changes) places[change.coordinate] = change.place;
    EXPECT_EQ(places, expected);
  }
}

INSTANTIATE_TEST_SUITE_P(Variables, EveryKind,
                         testing::ValuesIn(std::vector<VariableSpec>{
                             {"x", IntegerRange{-3, 40}, 2},
                             {"x", Choices{{"p", "q", "r"}}, 2},
                             {"x", IntegerRange{1, 4}, 2, true},
                             {"x", IntegerRange{1, kMaxLevels - 1}, 2, true},
                             {"x", IntegerRange{kMaxLevels, kMaxLevels + 9}, 2, true},
                             {"x", RealRange{1e-6, 1, 0.01}, 2, true},
                             {"x", RealRange{-0.3, 0.7}, 2},
                             {"x", RealRange{-1e300, 1e300}, 2},
                             {"x", RealRange{0, 1e-305}, 2},
                             {"x", RealRange{1, 1.000000000000002}, 2, true},
                             {"x", RealRange{1e-300, 1e300}, 2, true},
                             {"x", SeriesRange{1e-9, 1e-6, 12}, 2},
                             {"x", Permutation{9}},
                             {"x", Permutation{9}, 4},
                             {"x", Permutation{9}, 1}}));

}  // namespace
}  // namespace physarum::core
