#include "physarum/client.h"

#include <gmock/gmock.h>

#include <atomic>
#include <cstdlib>
#include <sstream>
#include <stdexcept>
#include <thread>

namespace physarum {
namespace {

using testing::HasSubstr;

constexpr char kProblem[] = R"(
  variables:
    - {name: n, min: 1, max: 3}
    - {name: metal, choices: [tin, "=zinc"]}
    - {name: hollow, type: bool}
  objectives: [{name: cost}, {name: size, goal: maximize}])";

class CppClient : public testing::Test {
  void SetUp() override { setenv("PHYSARUMD", PHYSARUMD_PATH, 1); }
};

TEST_F(CppClient, SolvesWithALambda) {
  const auto black_box = [](const Candidate& x) {
    if (x.Integer("n") == 2) return Answer::Infeasible();
    const double price = x.Label("metal") == "tin" ? 2 : 0.5;
    return Answer{{"cost", x.Number("n") * price + (x.Flag("hollow") ? 0 : 1)},
                  {"size", x.Number("n")}};
  };
  std::ostringstream csv;
  csv << Solve(kProblem, black_box, {.jobs = 3}).value();
  EXPECT_EQ(csv.str(), "n,metal,hollow,cost,size\n1,'=zinc,true,0.5,1\n3,'=zinc,true,1.5,3\n");
}

TEST_F(CppClient, ReadsOrdersAndAsksWhatIsActive) {
  constexpr char kRoute[] = R"(
    variables:
      - {name: order, permutation: 3}
      - {name: by_air, type: bool}
      - {name: stops, permutation: [Oslo, Rome], when: by_air}
    objectives: [{name: cost}])";
  const auto black_box = [](const Candidate& x) {
    EXPECT_EQ(x.IsActive("stops"), x.Flag("by_air"));
    const bool is_best = x.Integers("order") == std::vector<int64_t>{3, 1, 2} &&
                         x.IsActive("stops") && x.Labels("stops")[0] == "Rome";
    return Answer{{"cost", is_best ? 0 : x.Numbers("order").back()}};
  };
  std::ostringstream csv;
  csv << Solve(kRoute, black_box).value();
  EXPECT_THAT(csv.str(), testing::EndsWith("cost\n3,1,2,true,Rome,Oslo,0\n"));

  v1::Candidate by_land;
  const Candidate careless(by_land, {});
  EXPECT_THAT(careless.Labels("stops"), testing::IsEmpty());
  EXPECT_THAT(careless.mistake(), HasSubstr("ask IsActive first"));
}

std::string FailureOf(const BlackBox& black_box) {
  return std::string(Solve(kProblem, black_box).status().message());
}

TEST_F(CppClient, SaysWhyABlackBoxFails) {
  EXPECT_THAT(
      FailureOf([](const Candidate&) -> Answer { throw std::runtime_error("no \xFF mesh"); }),
      HasSubstr("no ? mesh"));
  EXPECT_THAT(FailureOf([](const Candidate& x) { return Answer{{"cost", x.Number("metl")}}; }),
              HasSubstr("no variable 'metl'; did you mean 'metal'?"));
  EXPECT_THAT(FailureOf([](const Candidate& x) { return Answer{{"cost", x.Number("metal")}}; }),
              HasSubstr("'metal' is not a number"));
  EXPECT_THAT(FailureOf(nullptr), HasSubstr("needs a black box"));
}

TEST_F(CppClient, StoppingKeepsEveryFinishedEvaluation) {
  std::stop_source stop;
  std::atomic<int> calls = 0;
  const auto black_box = [&](const Candidate& /*x*/) {
    if (++calls == 5) stop.request_stop();
    return Answer{{"cost", calls}, {"size", calls}};
  };
  const Front front = Solve(kProblem, black_box, {.stop = stop.get_token()}).value();
  EXPECT_EQ(front.job.end_reason(), v1::END_REASON_CANCELLED);
  EXPECT_EQ(front.solutions.size(), 4);
}

TEST_F(CppClient, AnEvaluationThatOutlastsItsJobIsKeptUnlessItMayHaveGivenUp) {
  for (const bool looks_at_stop : {false, true}) {
    const Client client = Client::Connect().value();
    v1::CreateJobRequest request;
    request.set_problem_text(kProblem);
    const v1::Job job = client.Submit(request).value().job();
    // A copy has the same token, and leaves no trace on the candidate of having been looked at.
    const auto black_box = [&](const Candidate& x) {
      const std::stop_token stop = looks_at_stop ? x.stop() : Candidate(x).stop();
      EXPECT_TRUE(client.Cancel(job.id()).ok());
      while (!stop.stop_requested()) std::this_thread::yield();
      return Answer{{"cost", 1}, {"size", 1}};
    };
    EXPECT_TRUE(client.Work(job.id(), black_box).ok());
    EXPECT_EQ(client.GetFront(job.id())->solutions.size(), looks_at_stop ? 0 : 1);
  }
}

}  // namespace
}  // namespace physarum
