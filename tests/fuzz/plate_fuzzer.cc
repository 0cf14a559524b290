#include <map>

#include "server/telling/clerk.h"
#include "tests/fuzz/experiment.h"
#include "tests/fuzz/fuzz.h"

namespace physarum::server {
namespace {

// The record of the job "j", whose candidates are j-0000000000000001 and so on.
class Laboratory {
 public:
  explicit Laboratory(bool is_noisy) {
    job_.set_id("j");
    job_.mutable_search()->set_noisy(is_noisy);
    uint64_t number = 0;
    for (const core::Cell& cell :
         {core::Cell{0, 0, core::kInactive}, core::Cell{1, 1, core::EncodeReal(0.5)},
          core::Cell{3, 2, core::EncodeReal(1.0 / 3)}}) {
      core::Evaluation candidate{.number = ++number, .cell = cell};
      core::Formulas(Experiment()).Evaluate(candidate);
      Commit({{Fact::Kind::kProposal, candidate, number}});
    }
  }

  bool Tell(std::string_view sheet, bool corrects) {
    v1::TellResultsRequest request;
    request.set_sheet(sheet.data(), sheet.size());
    request.set_correct(corrects);
    const auto statements = ReadStatements(request, Experiment());
    v1::TellResultsResponse response;
    return Accept(
        statements.ok() ? MakeClerk().Tell(request, *statements, response) : statements.status(),
        response);
  }

  void Queue(std::string_view sheet) {
    v1::QueueDesignsRequest request;
    request.set_sheet(sheet.data(), sheet.size());
    const auto statements = ReadStatements(request, Experiment());
    v1::QueueDesignsResponse response;
    Accept(statements.ok() ? MakeClerk().Queue(*statements, response) : statements.status(),
           response);
  }

  uint64_t result_count() const { return ledger_.result_count(); }

 private:
  Clerk MakeClerk() const {
    return {job_, Experiment(), ledger_, [this](uint64_t number) { return facts_.at(number); }, ""};
  }

  template <typename Response>
  bool Accept(const absl::StatusOr<std::vector<Fact>>& facts, const Response& response) {
    if (!facts.ok()) {
      RequireClearRefusal(facts.status());
      return false;
    }
    Require(std::ranges::all_of(response.notes(), IsUtf8));
    Commit(*facts);
    return true;
  }

  void Commit(const std::vector<Fact>& facts) {
    for (const Fact& fact : facts) {
      if (fact.kind == Fact::Kind::kFreshStart) continue;
      core::Cell cell = fact.evaluation.cell;
      Require(Experiment().Canonicalize(cell).ok() && cell == fact.evaluation.cell);
      Require(!fact.details ||
              v1::EvaluationDetails().ParseFromString(fact.details->SerializeAsString()));
      ledger_.Apply(fact);
      facts_[fact.evaluation.number] = fact;
    }
  }

  v1::Job job_;
  Ledger ledger_{Experiment()};
  std::map<uint64_t, Fact> facts_;  // The latest of each number.
};

}  // namespace
}  // namespace physarum::server

// A sheet to tell, then a form feed, and then a sheet to queue and to tell as a correction.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  using namespace physarum;
  const std::string_view text = AsText(bytes, size);
  const std::string_view first = text.substr(0, text.find('\f'));
  const std::string_view second = text.substr(std::min(first.size() + 1, size));
  for (const bool is_noisy : {false, true}) {
    server::Laboratory laboratory(is_noisy);
    if (laboratory.Tell(first, /*corrects=*/false)) {
      // People tell a sheet again as they fill it in, and nothing may then count twice.
      const uint64_t count = laboratory.result_count();
      Require(laboratory.Tell(first, /*corrects=*/false) && laboratory.result_count() == count);
    }
    laboratory.Queue(second);
    laboratory.Tell(second, /*corrects=*/true);
  }
  return 0;
}
