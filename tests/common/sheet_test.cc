#include "common/sheet/sheet.h"

#include <gmock/gmock.h>

#include <cmath>

#include "common/sheet/saved_front.h"
#include "common/sheet/summary_rows.h"
#include "common/spreadsheet.h"
#include "common/status.h"

namespace physarum {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

absl::StatusOr<SavedFront> ReadCostAndLife(std::string_view bytes) {
  return ReadSavedFront(bytes, {{"coût", false}, {"life span", true}});
}

std::string Utf16FromLatin1(std::string_view text) {
  std::string wide = "\xFF\xFE";
  for (const char letter : text) wide += {letter, '\0'};
  return wide;
}

TEST(Sheet, ReadsAFileHoweverItWasSaved) {
  const std::string files[] = {
      "coût,life span\n1.5,2000\n-0.25,3\n",
      "\uFEFFcoût,life span\r\n1.5,2000\r\n-0.25,3",
      "co\xFBt,life span\r1.5,2000\r-0.25,3\r",
      Utf16FromLatin1("co\xFBt\tlife span\r\n1,5\t2000\r\n-0,25\t3\r\n"),
      "coût;life span\n1,5;2.000\n-0,25;3\n",
      "sep=;\ncoût;life span;\n1,5;2\u202F000;\n\u22120,25;3;\n",
      "coût,life span\n\"1,5\",2000\n\"-0,25\",3\n",
      "coût,life span\n1.5,\"2,000\"\n-.25,+3.0E+00\n",
      "Results, March\n\ncoût,life span\n1.5,2000\n,\n\n-0.25,3\n\n",
      "Coût;;\n;;\nid;coût;life span\na;1,5;2000\nb;-0,25;3\n",
      "note, Life_Span , COÛT\n\"a,\nb\", 2000 , 1.5\nc, 3, -0.25\n",
      "coût,life span\n1.5,2000\n# second run\ncoût,life span\n-0.25,3\n",
      "coût,life span,status\n1.5,2000,ok\n0,9999,infeasible\n,,failed\n-0.25,3,ok\n",
      "COU\u0302T,life span\n1.5,2000\n-0.25,3\n",
      "coût,life span\n€,h\n1.5,2000\n-0.25,3\n",
      "id;coût;life span\n(name);[1000 €];1/s\na;1,5;2000\nb;-0,25;3\n",
      "coût,life span\n-,[-]\n1.5,2000\n-0.25,3\n",
      "1.5  2000\n-0.25 3 \n",
      "# Run of 3 March\n# seed 7\n1.5 2000\n-0.25 3\n",
      R"(// 5" bolts
         [ /* first */ {"coût": 1.5, "life span": 2000, "a": NaN, "b": -Infinity},
          {"life span": 3, "coût": -0.25}])",
      R"([{"coût": 1.5, "life span": 2000}, {"life span": 3, "coût": -0.25}])",
  };
  for (const std::string& file : files) {
    const absl::StatusOr<SavedFront> front = ReadCostAndLife(file);
    ASSERT_TRUE(front.ok()) << file << front.status();
    EXPECT_THAT(front->Minimized(), ElementsAre(1.5, -2000, -0.25, -3)) << file;
  }
}

TEST(Sheet, NamesWhatItCannotRead) {
  const std::pair<std::string, std::string> cases[] = {
      {"", "empty"},
      {"coût,life span\n1,2\xFF\n", "line 2: this is not valid UTF-8"},
      {"PK\x03\x04", "save the sheet as CSV"},
      {"coût,lifespan\n1,2\n", "did you mean 'lifespan'"},
      {"Coût,COÛT,life span\n1,2,3\n", "columns 1 and 2 could both be 'coût'"},
      {"coût,life span\n\"1,234\",2\n", "row 2, column 'coût': '1,234' could be 1234 or 1.234"},
      {"coût;life span\n1.234;2\n", "could be 1.234 or 1234"},
      {"coût,life span\n1,5,2,5\n", "row 2 has 4 fields, but row 1 has 2"},
      {"title\ncoût,life span\n\n1,12%\n", "row 4, column 'life span': '12%' is not a number"},
      {"coût,life span\n$12,5 h\n1,2\n", "'$12' is not a number"},
      {"id,coût,life span\na,soon,soon\nb,1,2\n", "'soon' is not a number"},
      {"# life_span coût\n1 2\n3 4\n", "no column 'coût'"},
      {R"([{"coût": Infinity, "life span": 1}])", "a finite number is needed"},
      {"id,coût,life span\na,1,2\nb,3,5\nTotal,4,7\n", "row 4 is a total"},
      {"coût,life span\n1,\n", "a finite number is needed"},
      {"coût,life span\n1,1e999\n", "beyond the range"},
      {"coût,life span\n1,\"2\n3,4\n", "row 2: a quote is opened and never closed"},
      {R"([{"coût": 1, "coût": 2}])", "the key 'coût' twice"},
      {R"({"solutions": [)", "not valid JSON"},
      {R"({"a": )" + std::string(99999, '[') + std::string(99999, ']') + "}", "nested too deeply"},
  };
  for (const auto& [file, cause] : cases) {
    EXPECT_THAT(MessageOf(ReadCostAndLife(file).status()), HasSubstr(cause));
  }
}

TEST(Sheet, RespellsNoWordWithinAJsonString) {
  const absl::StatusOr<Sheet> sheet = Sheet::Read(R"([/* " */ {"NaN": "\" NaN", "y": -Infinity}])");
  ASSERT_TRUE(sheet.ok());
  EXPECT_THAT(sheet->names(), ElementsAre("NaN", "y"));
  EXPECT_EQ(sheet->rows()[0].fields[0].text, "\" NaN");
  EXPECT_EQ(*sheet->Number(sheet->rows()[0], 1), -INFINITY);
}

TEST(Sheet, TakesARowForASummaryOnlyIfItsNumbersBearThatOut) {
  const std::string designs = "run,metal,x,y\na,zinc,1,10\nb,iron,2,30\nc,zinc,7,30\n";
  const std::pair<std::string, size_t> feet[] = {
      {"Total,,10,70\n", 1},
      {",average:,3.3,2.33E+01\n", 1},
      {"Max,,7,30\nMean,#DIV/0!,3,23\nSD,,3.2,11.5\n", 3},
      {"Total,,10,71\n", 0},
      {"Total,,10,\n", 0},
      {"Total,zinc,10,70\n", 0},
      {"Max,,7,30\n", 0},
      {"Sum,iron,0,0\nSum,,10,70\n", 0},
      {"Total,,10,70\nd,zinc,1,1\n", 0},
  };
  for (const auto& [foot, count] : feet) {
    EXPECT_EQ(CountSummaryRows(*Sheet::Read(designs + foot)), count) << foot;
  }
  EXPECT_EQ(CountSummaryRows(*Sheet::Read("pool,x,y\na,1,4\nb,2,5\nc,3,6\nMean,2,5\n")), 0);
}

TEST(Sheet, NeverGuessesGoals) {
  EXPECT_THAT(MessageOf(ReadSavedFront("Run 7\nx,cost\n1,2\n", {}).status()),
              HasSubstr("which of its columns (x, cost) are objectives"));
  const absl::StatusOr<SavedFront> front = ReadSavedFront(
      R"({"objectives": [{"name": "f", "goal": "maximize"}], "solutions": [{"f": 2}]})", {});
  ASSERT_TRUE(front.ok());
  EXPECT_THAT(front->Minimized(), ElementsAre(-2));
}

TEST(Sheet, GivesBackInertTextWhole) {
  for (const std::string label : {"=1+1", "'=1+1", "'quoted'", "@x", "-a", " edge ", "\tx"}) {
    const absl::StatusOr<Sheet> sheet = Sheet::Read("a,b\n\"" + MakeInert(label) + "\",1\n");
    ASSERT_TRUE(sheet.ok());
    EXPECT_EQ(sheet->rows().at(0).fields[0].text, label);
  }
}

TEST(Sheet, KeepsEveryDigitAndOurOwnDecimals) {
  const absl::StatusOr<Sheet> sheet =
      Sheet::Read("n,x,label,y\n9007199254740993,1.125,\"1,5\",NA\n");
  ASSERT_TRUE(sheet.ok());
  EXPECT_EQ(*sheet->Numeral(sheet->rows()[0], 0), "9007199254740993");
  EXPECT_EQ(*sheet->Number(sheet->rows()[0], 1), 1.125);
  EXPECT_TRUE(std::isnan(*sheet->Number(sheet->rows()[0], 3)));
}

TEST(Sheet, TellsApartNamesThatDifferInCase) {
  const absl::StatusOr<Sheet> sheet = Sheet::Read("d,D,e\n1,2,3\n");
  ASSERT_TRUE(sheet.ok());
  EXPECT_EQ(*sheet->Require("D"), 1);
  EXPECT_EQ(*sheet->Require("E"), 2);
  EXPECT_FALSE(sheet->Require("E", {"e"}).ok());
}

}  // namespace
}  // namespace physarum
