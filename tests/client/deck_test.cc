#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>

#include "client/cli/evaluators/deck/result_finder.h"
#include "client/cli/evaluators/deck/template.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum::cli {
namespace {

using testing::HasSubstr;
using namespace std::string_literals;

// The filled text, or the error. `off` is inactive.
std::string Filled(const std::string& text) {
  v1::Candidate candidate;
  auto& values = *candidate.mutable_variables();
  values["n"].set_integer(-42);
  values["x"].set_real(4700);
  values["third"].set_real(1.0 / 3);
  values["tiny"].set_real(2.2e-11);
  values["on"].set_flag(true);
  values["word"].set_label("{{n}} $(w)");
  values["a:b"].set_integer(7);
  SamplesByName variables = {{"off", {.may_be_inactive = true}}};
  for (const auto& [name, value] : values) variables[name].values = {value};
  const absl::StatusOr<Template> parsed = Template::Parse(text, variables);
  return parsed.ok() ? parsed->Fill(candidate)->text : MessageOf(parsed.status());
}

TEST(Template, WritesValuesOnceAndKeepsEveryOtherByte) {
  EXPECT_EQ(Filled("{{n}} {{ x }} {{tiny}} {{on}} {{a:b}}"), "-42 4700 2.2e-11 true 7");
  EXPECT_EQ(Filled("{{word}}"), "{{n}} $(w)");
  EXPECT_EQ(Filled("\xEF\xBB\xBF\xB5\0\t{{n}} \r\n\r}} {"s), "\xEF\xBB\xBF\xB5\0\t-42 \r\n\r}} {"s);
}

TEST(Template, LeavesTheDecksOwnBraces) {
  EXPECT_EQ(Filled("R1 {{{x}}*2} {2*{{x}}}"), "R1 {4700*2} {2*4700}");
  EXPECT_EQ(Filled("{{1, 2}, {3, {{n}}}}"), "{{1, 2}, {3, -42}}");
  EXPECT_EQ(Filled(R"({{"{{"}}n}})"), "{{n}}");
}

TEST(Template, FillsFixedWidths) {
  EXPECT_EQ(Filled("{{n:5d}}|{{n:<5}}|{{n:05d}}|{{on:d}}"), "  -42|-42  |-0042|1");
  EXPECT_EQ(Filled("{{x:10.2f}}|{{x:%.2e}}|{{x:11.3D}}"), "   4700.00|4.70e+03|  4.700D+03");
  EXPECT_EQ(Filled("{{x:8}}|{{third:8}}|{{tiny:8}}"), "  4700.0|0.333333| 2.2e-11");
}

TEST(Template, StandsInForAnInactiveVariableOrDropsItsLine) {
  EXPECT_EQ(Filled("{{off|none}} {{off:6.1f|0.0}} {{n|0}}"), "none    0.0 -42");
  EXPECT_EQ(Filled("a\r\n{{n}} {{off?}} {{x}}\r\n{{n?}}\r\n{{off?}}"), "a\r\n-42\r\n");
}

TEST(Template, RefusesWhatItCannotFill) {
  EXPECT_THAT(Filled("\n\n{{thrid}}"), HasSubstr("line 3: there is no variable 'thrid'"));
  EXPECT_THAT(Filled("{{x} "), HasSubstr("lacks its }}"));
  EXPECT_THAT(Filled("{{off}}"), HasSubstr("off can be inactive"));
  EXPECT_THAT(Filled("{{x:4.1f}}"), HasSubstr("wider than 4 columns"));
  EXPECT_THAT(Filled("{{third:d}}"), HasSubstr("not a whole number"));
  EXPECT_THAT(Filled("{{word:f}}"), HasSubstr("is a label"));
  EXPECT_THAT(Filled("{{x:n}}"), HasSubstr("is not a format"));
  EXPECT_THAT(Filled("{\0{\0x\0}\0}\0"s), HasSubstr("UTF-16"));
}

// The number that `rule` finds in a log that comes `chunk` bytes at a time, or the error.
std::string Found(std::string_view log, const std::string& rule = "gain", size_t chunk = 1) {
  v1::Columns columns;
  columns.add_worker_outputs("gain");
  const absl::StatusOr<std::vector<ReadRule>> rules = ParseReadRules({rule}, columns);
  if (!rules.ok()) return MessageOf(rules.status());
  ResultFinder finder(*rules);
  for (size_t i = 0; i < log.size(); i += chunk) finder.output.Feed(log.substr(i, chunk));
  const absl::StatusOr<double> number = finder.Finish("")->front().number;
  return number.ok() ? FormatNumber(*number) : MessageOf(number.status());
}

TEST(ReadRule, TakesTheLastNumberOfThatName) {
  EXPECT_EQ(Found("gain = 1\ngain: 2\nmax_gain = 3 dc-gain = 4 amp.gain = 5 gains = 6"), "2");
  EXPECT_EQ(Found("{\"gain\": -.5e1, \"loss\": 3}"), "-5");
  EXPECT_EQ(Found("gain\t=  12.5dB at= 3"), "12.5");
  EXPECT_EQ(Found("the gain: 7."), "7");
  EXPECT_EQ(Found("\x1b[1mgain\x1b[0m = \x1b[1;32m7\x1b[0m"), "7");
  EXPECT_EQ(Found("G 1\nG 2\nxG 3", R"(gain=^G (\S+)$)"), "2");
}

TEST(ReadRule, ReadsFortran) {
  EXPECT_EQ(Found("gain = 1.0D+03"), "1000");
  EXPECT_EQ(Found("gain = 0.25-101"), "2.5e-102");
  EXPECT_EQ(Found("G 1.5d0", R"(gain=G (\S+))"), "1.5");
}

TEST(ReadRule, NeverTakesAnEarlierValueOrAPartOfTheLast) {
  for (const char* last : {"NaN", "-inf", "********", "1,5", "4.7k", "4.7kHz", "1.2.3", "1e999"}) {
    EXPECT_THAT(Found("gain = 8\ngain = "s + last), HasSubstr("'"s + last + "'"));
  }
}

TEST(ReadRule, ReadsALogHoweverItWasSaved) {
  const auto wide = [](std::string_view text, bool is_big_endian) {
    std::string bytes;
    for (const char c : text) bytes += is_big_endian ? std::string{0, c} : std::string{c, 0};
    return bytes;
  };
  const std::string log = "gain = 3\r\n\xB5 done\r\n";
  for (const std::string& saved : {log, "\xEF\xBB\xBF" + log, wide(log, false), wide(log, true),
                                   "\xFF\xFE" + wide(log, false), "1%\rgain = 3\r"s}) {
    EXPECT_EQ(Found(saved), "3");
    EXPECT_EQ(Found(saved, "gain=^gain = (.*)$", 5), "3");
  }
}

TEST(ReadRule, RefusesABadRule) {
  EXPECT_THAT(Found("", "gain=(a"), HasSubstr("missing )"));
  EXPECT_THAT(Found("", "gain=(?<=a)(b)"), HasSubstr("no look-around"));
  EXPECT_THAT(Found("", "gain=a"), HasSubstr("needs a group"));
  EXPECT_THAT(Found("", "gian"), HasSubstr("gain"));
  EXPECT_THAT(Found("", "gain@../out"), HasSubstr("the run's own folder"));
}

TEST(LogScanner, FindsAMatchWhereverTheWindowEnds) {
  const RE2 pattern(R"(\bf=(\d+))");
  for (size_t before = 0; before < 300; ++before) {
    LogScanner scanner({&pattern}, /*longest_match=*/8);
    const std::string log =
        "f=1" + std::string(before, ' ') + " f=23456 xf=7" + std::string(200, '.');
    for (const char& byte : log) scanner.Feed({&byte, 1});
    EXPECT_EQ(scanner.Finish()[0]->group, "23456") << before;
  }
}

}  // namespace
}  // namespace physarum::cli
