#include "core/problem/domain.h"

#include "common/status.h"
#include "tests/core/support.h"

namespace physarum::core {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::vector<std::string> PrintedValues(const DomainSpec& spec) {
  const Domain domain = Domain::Create(spec, "v").value();
  std::vector<std::string> values(domain.axis().levels);
  for (int64_t i = 0; i < domain.axis().levels; ++i) values[i] = FormatValue(domain.ValueAt(i));
  return values;
}

std::string DomainError(const DomainSpec& spec) {
  return MessageOf(Domain::Create(spec, "v").status());
}

TEST(Domain, StepsAreTheDecimalsThatWereWritten) {
  EXPECT_THAT(PrintedValues(RealRange{0, 1, 0.1}),
              ElementsAre("0", "0.1", "0.2", "0.3", "0.4", "0.5", "0.6", "0.7", "0.8", "0.9", "1"));
  EXPECT_THAT(PrintedValues(RealRange{-0.15, 0.1, 0.1}), ElementsAre("-0.15", "-0.05", "0.05"));
  EXPECT_THAT(PrintedValues(RealRange{1e-30, 3e-30, 1e-30}),
              ElementsAre("1e-30", "2e-30", "3e-30"));
  EXPECT_THAT(PrintedValues(RealRange{0, 2e300, 1e300}), ElementsAre("0", "1e+300", "2e+300"));
  EXPECT_THAT(PrintedValues(RealRange{1e-300, 2, 1}), testing::SizeIs(3));
}

TEST(Domain, ARoundedStepStillLandsOnTheMaximum) {
  for (int parts = 1; parts < 200; ++parts) {
    const std::vector<std::string> values = PrintedValues(RealRange{0, 1, 1.0 / parts});
    EXPECT_EQ(values.size(), parts + 1);
    EXPECT_EQ(values.back(), "1");
  }
}

TEST(Domain, EqualBoundsMakeAConstant) {
  EXPECT_THAT(PrintedValues(IntegerRange{4, 4}), ElementsAre("4"));
  EXPECT_THAT(PrintedValues(RealRange{0.5, 0.5, 0.1}), ElementsAre("0.5"));
}

TEST(Domain, IntegersAreExactToTheEndsOfTheirType) {
  EXPECT_THAT(PrintedValues(IntegerRange{INT64_MIN, INT64_MAX, INT64_MAX}),
              ElementsAre("-9223372036854775808", "-1", "9223372036854775806"));
}

TEST(Domain, RefusesWhatHasNoValuesOrTooMany) {
  EXPECT_THAT(DomainError(IntegerRange{2, 1}), HasSubstr("v.min: the range is empty"));
  EXPECT_THAT(DomainError(IntegerRange{1, 2, 0}), HasSubstr("v.step: must be above 0"));
  EXPECT_THAT(DomainError(IntegerRange{INT64_MIN, INT64_MAX}), HasSubstr("2^62"));
  EXPECT_THAT(DomainError(RealRange{0, INFINITY, 1}), HasSubstr("finite"));
  EXPECT_THAT(DomainError(RealRange{0, 1e10, 1e-10}), HasSubstr("too fine"));
  EXPECT_THAT(DomainError(Choices{}), HasSubstr("v.choices: the list is empty"));
  EXPECT_THAT(DomainError(OrderedValues{{int64_t{1}, 1.0}}), HasSubstr("'1' is listed twice"));
  EXPECT_THAT(DomainError(OrderedValues{{1.0, std::string("a")}}), HasSubstr("mixes"));
}

TEST(Domain, ARealWithNoStepKeepsAnyValueExactlyAndInOrder) {
  const Domain domain = Domain::Create(RealRange{-2, 2}, "v").value();
  int64_t last = kInactive;
  for (const double value : {-2.0, -1.0 / 3, -5e-324, 0.0, 1e-300, 0.1 + 0.2, 2.0}) {
    const int64_t entry = domain.EntryOf(value).value();
    EXPECT_EQ(domain.ValueAt(entry), Value(value));
    EXPECT_LT(std::exchange(last, entry), entry);
  }
  // Stores hold these.
  EXPECT_EQ(domain.EntryOf(-0.0).value(), 0);
  EXPECT_EQ(domain.EntryOf(int64_t{-1}).value(), -0x3FF0000000000000);
}

TEST(Domain, TellsAValueOffTheGridFromOneOutOfRange) {
  const Domain steps = Domain::Create(RealRange{0, 1, 0.1}, "v").value();
  EXPECT_EQ(steps.EntryOf(0.1 + 0.2).value(), 3);
  EXPECT_EQ(steps.EntryOf(0.33).status(),
            absl::InvalidArgumentError("'0.33' is not on the grid; the nearest value is 0.3"));
  EXPECT_EQ(steps.EntryOf(1.2).status(),
            absl::OutOfRangeError("'1.2' is out of range; the nearest value is 1"));
  EXPECT_TRUE(absl::IsInvalidArgument(steps.EntryOf(NAN).status()));
  EXPECT_TRUE(absl::IsOutOfRange(Domain::Create(RealRange{0, 1}, "v")->EntryOf(-1e-9).status()));
  EXPECT_TRUE(absl::IsOutOfRange(Domain::Create(Choices{{"a"}}, "v")->EntryOf("b").status()));
}

TEST(Domain, SeriesAreThoseOfTheStandard) {
  EXPECT_THAT(PrintedValues(SeriesRange{0.4, 10, 3}), ElementsAre("0.47", "1", "2.2", "4.7", "10"));
  EXPECT_THAT(PrintedValues(SeriesRange{25, 45, 24}),
              ElementsAre("27", "30", "33", "36", "39", "43"));
  EXPECT_THAT(PrintedValues(SeriesRange{4800, 5200, 96}), ElementsAre("4870", "4990", "5110"));
  EXPECT_THAT(PrintedValues(SeriesRange{9, 9.4, 192}), ElementsAre("9.09", "9.2", "9.31"));
  EXPECT_THAT(PrintedValues(SeriesRange{1e-12, 1e3, 192}), testing::SizeIs(15 * 192 + 1));
}

}  // namespace
}  // namespace physarum::core
