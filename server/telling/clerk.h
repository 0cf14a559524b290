#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "core/problem/formula/formulas.h"
#include "server/record/ledger.h"
#include "server/record/standing.h"
#include "server/record/story.h"
#include "server/telling/statement.h"

namespace physarum::server {

// Holds what a person says against a job's ledger, and drafts the facts that follow from it. It
// changes nothing itself, so one bad row leaves all as it was. docs/guides/laboratory.md has the
// rules. One clerk serves one request, and the problem and the ledger must outlive it.
class Clerk {
 public:
  Clerk(v1::Job job, const core::Problem& problem, const Ledger& ledger, Standing::Fetch fetch,
        std::string author);

  absl::StatusOr<std::vector<Fact>> Tell(const v1::TellResultsRequest& request,
                                         const std::vector<Statement>& statements,
                                         v1::TellResultsResponse& response);
  absl::StatusOr<std::vector<Fact>> Withdraw(const v1::WithdrawResultsRequest& request);
  absl::StatusOr<std::vector<Fact>> Queue(const std::vector<Statement>& statements,
                                          v1::QueueDesignsResponse& response);

 private:
  using State = Ledger::State;
  enum class Effect { kRecorded, kCorrected, kUnchanged, kLeftOpen };

  // A table may be out of date, but this was typed to change what it names.
  bool is_a_correction() const { return may_correct_ && !is_a_table_; }

  // The ledger as the facts so far would leave it.
  State StateOf(uint64_t number) const;
  core::Evaluation EvaluationOf(uint64_t number) const;
  std::vector<uint64_t> NumbersOf(const core::Cell& cell, State state);

  absl::StatusOr<uint64_t> Identify(uint64_t number, const std::string& candidate_id) const;
  absl::StatusOr<core::Cell> CellOf(const Statement& statement, uint64_t number) const;
  absl::StatusOr<Answered> Evaluate(core::Cell cell, const v1::Result& result);
  absl::StatusOr<v1::Result> FillIn(const Statement& correction, uint64_t number);
  bool Matches(uint64_t number, const core::Evaluation& told) const;
  absl::StatusOr<bool> LacksExtras(uint64_t number, const Answered& told) const;
  absl::StatusOr<std::vector<uint64_t>> NumbersThatOnceSaid(const core::Evaluation& told);
  absl::StatusOr<uint64_t> FindTwin(const core::Evaluation& told);
  std::string Describe(uint64_t number) const;

  absl::StatusOr<Effect> TellOne(const Statement& statement);
  absl::StatusOr<Effect> PassOver(const Statement& statement, uint64_t number);
  absl::StatusOr<Effect> TellOfAnotherDesign(uint64_t number, Answered told, size_t row);
  absl::StatusOr<Effect> Restate(uint64_t number, Answered told, size_t row);
  Effect Close(uint64_t number, Answered told);
  absl::Status Amend(uint64_t number, const std::optional<Answered>& told);
  absl::Status QueueOne(const Statement& statement, v1::QueueDesignsResponse& response);

  void AddNew(Fact fact);  // Gives it a number and a key.
  void Add(Fact fact);
  void Note(size_t row, const std::string& text);
  template <typename Act>
  absl::Status ForEach(const std::vector<Statement>& statements, Act act);
  std::vector<Fact> Finish();

  const v1::Job job_;
  const core::Problem& problem_;
  const Ledger& ledger_;
  const Standing::Fetch fetch_;
  const std::string author_;
  core::Formulas formulas_;

  // Of the request.
  std::string reason_;
  bool may_correct_ = false;
  bool is_a_table_ = false;

  std::vector<Fact> facts_;
  std::map<uint64_t, size_t> drafted_;  // By number, its place in facts_.
  std::optional<std::unordered_multimap<CandidateKey, uint64_t>> by_cell_;      // Made when needed.
  std::optional<std::vector<std::pair<uint64_t, v1::Evaluation>>> superseded_;  // Likewise.
  std::set<uint64_t> spoken_for_;  // The numbers that some row of the request means.
  std::set<CandidateKey> new_keys_;
  uint64_t last_new_number_ = 0;
  bool steers_ = false;  // The search did not ask for all this, and must start afresh from it.
  std::vector<std::string> notes_;
};

}  // namespace physarum::server
