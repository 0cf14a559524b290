#include "server/telling/clerk.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_join.h"
#include "common/columns.h"
#include "common/sheet/summary_rows.h"
#include "common/status.h"
#include "common/text.h"
#include "server/problem/convert.h"

namespace physarum::server {
namespace {

constexpr size_t kMostRowsFaulted = 8;
constexpr size_t kLongestRowFault = 500;
constexpr size_t kMostNotes = 20;
constexpr size_t kLongestReason = 500;
constexpr int kMostRevisionsShown = 20;  // The record has them all.

// A spreadsheet saves a number as it shows it, which is to some ten digits.
bool IsSameButForRounding(double a, double b) {
  return (std::isnan(a) && std::isnan(b)) || std::abs(a - b) <= 1e-8 * std::abs(b);
}

std::string PlaceOf(size_t row) { return row == 0 ? "" : fmt::format("row {}: ", row); }

bool IsSameEntry(const core::Domain& domain, int64_t told, int64_t known) {
  if (known == core::kInactive) return false;
  const core::Value a = domain.ValueAt(told);
  const core::Value b = domain.ValueAt(known);
  return told == known || (std::holds_alternative<double>(a) && std::holds_alternative<double>(b) &&
                           IsSameButForRounding(std::get<double>(a), std::get<double>(b)));
}

}  // namespace

Clerk::Clerk(v1::Job job, const core::Problem& problem, const Ledger& ledger, Standing::Fetch fetch,
             std::string author)
    : job_(std::move(job)),
      problem_(problem),
      ledger_(ledger),
      fetch_(std::move(fetch)),
      author_(std::move(author)),
      formulas_(problem) {}

Clerk::State Clerk::StateOf(uint64_t number) const {
  const auto drafted = drafted_.find(number);
  if (drafted == drafted_.end()) return ledger_.state(number);
  const Fact& fact = facts_[drafted->second];
  if (fact.kind == Fact::Kind::kQueued) return State::kOpen;
  return fact.withdrawn ? State::kWithdrawn : State::kStanding;
}

core::Evaluation Clerk::EvaluationOf(uint64_t number) const {
  const auto drafted = drafted_.find(number);
  return drafted == drafted_.end() ? ledger_.evaluation(number)
                                   : facts_[drafted->second].evaluation;
}

std::vector<uint64_t> Clerk::NumbersOf(const core::Cell& cell, State state) {
  if (!by_cell_) {
    by_cell_.emplace();
    for (uint64_t number = 1; number < ledger_.end_number(); ++number) {
      if (ledger_.state(number) != State::kUnused) {
        by_cell_->emplace(KeyOf(ledger_.cell(number)), number);
      }
    }
  }
  std::vector<uint64_t> numbers;
  for (auto [entry, end] = by_cell_->equal_range(KeyOf(cell)); entry != end; ++entry) {
    const uint64_t number = entry->second;
    if (StateOf(number) == state && EvaluationOf(number).cell == cell) numbers.push_back(number);
  }
  std::ranges::sort(numbers);
  return numbers;
}

// 0 if it names none.
absl::StatusOr<uint64_t> Clerk::Identify(uint64_t number, const std::string& candidate_id) const {
  if (number != 0 && ledger_.state(number) == State::kUnused) {
    return Invalid("there is no evaluation {}", static_cast<int64_t>(number));
  }
  if (number != 0 || candidate_id.empty()) return number;
  const auto found = ledger_.NumberOf(ParseCandidateId(job_.id(), candidate_id).value_or(0));
  if (found) return *found;
  return Invalid("{} is not a candidate of job {}; for a design of your own, give no id",
                 Quote(candidate_id), job_.id());
}

absl::StatusOr<core::Cell> Clerk::CellOf(const Statement& statement, uint64_t number) const {
  core::Cell cell = number == 0 ? core::Cell(statement.entries.size(), core::kInactive)
                                : EvaluationOf(number).cell;
  for (size_t axis = 0; axis < cell.size(); ++axis) {
    const int64_t entry = statement.entries[axis];
    if (entry != core::kInactive && !IsSameEntry(problem_.domain(axis), entry, cell[axis])) {
      cell[axis] = entry;
    }
  }
  RETURN_IF_ERROR(problem_.Canonicalize(cell));
  return cell;
}

absl::StatusOr<Answered> Clerk::Evaluate(core::Cell cell, const v1::Result& result) {
  core::Evaluation candidate{.cell = std::move(cell)};
  formulas_.Evaluate(candidate);
  if (!candidate.error.empty()) return Invalid("{}", candidate.error);
  Answered answered = ReadAnswer(problem_, std::move(candidate), result, author_);
  if (answered.evaluation.error.empty() || !result.error().empty()) return answered;
  return Invalid("{}; give every output, or none to leave it open", answered.evaluation.error);
}

// A correction names only what changes. The rest is as evaluation `number` has it.
absl::StatusOr<v1::Result> Clerk::FillIn(const Statement& correction, uint64_t number) {
  ASSIGN_OR_RETURN(const Fact known, fetch_(number));
  const core::Evaluation earlier = EvaluationOf(number);
  v1::Result result = correction.result;
  for (size_t i = 0; i < earlier.outputs.size(); ++i) {
    const core::Problem::Output& output = problem_.outputs()[i];
    if (output.formula || std::isnan(earlier.outputs[i])) continue;
    result.mutable_outputs()->insert({output.name, earlier.outputs[i]});
  }
  if (correction.has_outcome() || earlier.status == core::EvaluationStatus::kOk) return result;
  if (earlier.status == core::EvaluationStatus::kFailed) {
    result.set_error(known.evaluation.error.empty() ? "it failed" : known.evaluation.error);
    return result;
  }
  // If its outputs do not make it infeasible, someone said that it is.
  const absl::StatusOr<Answered> by_outputs = Evaluate(earlier.cell, result);
  result.set_infeasible(!by_outputs.ok() || by_outputs->evaluation.status != earlier.status);
  return result;
}

bool Clerk::Matches(uint64_t number, const core::Evaluation& told) const {
  const core::Evaluation known = EvaluationOf(number);
  const auto is_same = [this](double a, double b) {
    return IsSameButForRounding(a, b) && (!is_a_correction() || a == b || std::isnan(a));
  };
  return told.cell == known.cell && told.status == known.status &&
         (told.status == core::EvaluationStatus::kFailed ||
          std::ranges::equal(told.outputs, known.outputs, is_same));
}

absl::StatusOr<bool> Clerk::LacksExtras(uint64_t number, const Answered& told) const {
  if (told.details.extras().empty() || drafted_.contains(number)) return false;
  ASSIGN_OR_RETURN(const Fact known, fetch_(number));
  if (!known.details) return true;
  return std::ranges::any_of(told.details.extras(), [&](const auto& extra) {
    const auto kept = known.details->extras().find(extra.first);
    return kept == known.details->extras().end() || TextOf(kept->second) != TextOf(extra.second);
  });
}

// A table that is told again still has the values that were corrected or withdrawn since.
absl::StatusOr<std::vector<uint64_t>> Clerk::NumbersThatOnceSaid(const core::Evaluation& told) {
  if (!superseded_) {
    superseded_.emplace();
    for (const uint64_t number : ledger_.amended()) {
      ASSIGN_OR_RETURN(const Fact known, fetch_(number));
      if (!known.details) continue;
      for (const v1::Revision& revision : known.details->revisions()) {
        if (!revision.earlier().withdrawn()) superseded_->emplace_back(number, revision.earlier());
      }
    }
  }
  std::vector<uint64_t> numbers;
  if (superseded_->empty()) return numbers;
  const v1::Evaluation row = ToMessage(problem_, told);
  for (const auto& [number, was] : *superseded_) {
    if (was.status() == row.status() &&
        std::ranges::equal(was.objectives(), row.objectives(), IsSameButForRounding) &&
        std::ranges::equal(was.constraints(), row.constraints(), IsSameButForRounding) &&
        std::ranges::equal(was.variables(), row.variables(), {}, TextOf, TextOf)) {
      numbers.push_back(number);
    }
  }
  return numbers;
}

// The evaluation that a row became when it was told before, or 0. In a noisy job each answers for
// one row, since replicates can read the same.
absl::StatusOr<uint64_t> Clerk::FindTwin(const core::Evaluation& told) {
  std::vector<uint64_t> twins = NumbersOf(told.cell, State::kStanding);
  std::erase_if(twins, [&](uint64_t number) { return !Matches(number, told); });
  ASSIGN_OR_RETURN(const std::vector<uint64_t> amended, NumbersThatOnceSaid(told));
  twins.insert(twins.end(), amended.begin(), amended.end());
  for (const uint64_t twin : twins) {
    if (!job_.search().noisy()) return twin;
    if (!drafted_.contains(twin) && spoken_for_.insert(twin).second) return twin;
  }
  return 0;
}

std::string Clerk::Describe(uint64_t number) const {
  const core::Evaluation known = EvaluationOf(number);
  std::vector<std::string> parts;
  if (StateOf(number) == State::kWithdrawn) parts.emplace_back("withdrawn");
  if (known.status == core::EvaluationStatus::kFailed) parts.emplace_back("failed");
  if (known.status == core::EvaluationStatus::kInfeasible) parts.emplace_back("infeasible");
  for (size_t i = 0; i < known.outputs.size(); ++i) {
    if (problem_.outputs()[i].formula || std::isnan(known.outputs[i])) continue;
    parts.push_back(problem_.outputs()[i].name + "=" + FormatNumber(known.outputs[i]));
  }
  return fmt::format("evaluation {} ({} at {})", number, ListOf(parts),
                     DescribeCell(problem_, known.cell));
}

template <typename Act>
absl::Status Clerk::ForEach(const std::vector<Statement>& statements, Act act) {
  std::vector<std::string> faults;
  int summaries = 0;
  for (const Statement& statement : statements) {
    if (statement.is_summary) {
      // First, or the limit on notes might hide it.
      notes_.insert(notes_.begin() + summaries++, PlaceOf(statement.row) + kSummaryRowIsLeftOut);
      continue;
    }
    const absl::Status status = statement.fault.ok() ? act(statement) : statement.fault;
    if (status.ok()) continue;
    if (!absl::IsInvalidArgument(status)) return status;
    const std::string place = statement.fault.ok() ? PlaceOf(statement.row) : "";
    faults.push_back(Abridge(place + MessageOf(status), kLongestRowFault));
  }
  if (faults.empty()) return absl::OkStatus();
  if (statements.size() == 1) return Invalid("{}", faults[0]);
  const size_t count = faults.size();
  if (count > kMostRowsFaulted) {
    faults.resize(kMostRowsFaulted);
    faults.emplace_back("...");
  }
  return Invalid("nothing was changed, since {} of {} rows cannot be used:\n  {}", count,
                 statements.size(), absl::StrJoin(faults, "\n  "));
}

absl::StatusOr<std::vector<Fact>> Clerk::Tell(const v1::TellResultsRequest& request,
                                              const std::vector<Statement>& statements,
                                              v1::TellResultsResponse& response) {
  reason_ = request.reason();
  may_correct_ = request.correct();
  is_a_table_ = request.observations().empty();
  for (const Statement& statement : statements) {
    if (!statement.has_outcome()) continue;
    spoken_for_.insert(Identify(statement.number, statement.result.candidate_id()).value_or(0));
  }
  std::map<Effect, int> counts;
  RETURN_IF_ERROR(ForEach(statements, [&](const Statement& statement) {
    ASSIGN_OR_RETURN(const Effect effect, TellOne(statement));
    ++counts[effect];
    return absl::OkStatus();
  }));
  response.set_recorded(counts[Effect::kRecorded]);
  response.set_corrected(counts[Effect::kCorrected]);
  response.set_unchanged(counts[Effect::kUnchanged]);
  response.set_left_open(counts[Effect::kLeftOpen]);
  response.mutable_notes()->Assign(notes_.begin(), notes_.end());
  return request.validate_only() ? std::vector<Fact>() : Finish();
}

absl::StatusOr<Clerk::Effect> Clerk::TellOne(const Statement& statement) {
  ASSIGN_OR_RETURN(const uint64_t number,
                   Identify(statement.number, statement.result.candidate_id()));
  const bool is_closed = number != 0 && StateOf(number) != State::kOpen;
  // Nobody is given a number before its result, so this one was guessed.
  if (statement.number != 0 && !is_closed) {
    return Invalid("evaluation {} has no result yet; `history --json` has the numbers", number);
  }
  const bool is_partial = is_closed && is_a_correction();
  if (!statement.has_outcome() && !is_partial) return PassOver(statement, number);
  ASSIGN_OR_RETURN(core::Cell cell, CellOf(statement, number));
  const bool is_as_named = number != 0 && cell == EvaluationOf(number).cell;
  ASSIGN_OR_RETURN(const v1::Result result,
                   is_partial ? FillIn(statement, number) : statement.result);
  ASSIGN_OR_RETURN(Answered told, Evaluate(std::move(cell), result));
  if (const auto& dropped = told.details.dropped_extras(); !dropped.empty()) {
    Note(statement.row, "these extras cannot be kept: " + ListOf({dropped.begin(), dropped.end()}));
  }
  if (!is_as_named) return TellOfAnotherDesign(number, std::move(told), statement.row);
  return is_closed ? Restate(number, std::move(told), statement.row)
                   : Close(number, std::move(told));
}

// Of a row that has no outcome.
absl::StatusOr<Clerk::Effect> Clerk::PassOver(const Statement& statement, uint64_t number) {
  if (!is_a_table_) return Invalid("it has no outputs");
  if (number == 0) Note(statement.row, "it has no id and no outputs, so it is left out");
  if (number == 0 || StateOf(number) != State::kOpen) return Effect::kUnchanged;
  if (CellOf(statement, number).value_or(core::Cell()) != EvaluationOf(number).cell ||
      !statement.result.extras().empty()) {
    Note(statement.row, "its changes and notes are recorded only with its outputs");
  }
  return Effect::kLeftOpen;
}

// The design as it was run decides. `number` is that of the row's id, or 0 if it has none.
absl::StatusOr<Clerk::Effect> Clerk::TellOfAnotherDesign(uint64_t number, Answered told,
                                                         size_t row) {
  const core::Cell cell = told.evaluation.cell;
  const bool is_noisy = job_.search().noisy();
  const bool is_closed = number != 0 && StateOf(number) != State::kOpen;
  // Where a design may have many results, an id tells them apart.
  const bool goes_by_id = is_noisy && number != 0;
  if (!goes_by_id && !(is_closed && is_a_correction())) {
    ASSIGN_OR_RETURN(const uint64_t twin, FindTwin(told.evaluation));
    if (twin != 0 && is_noisy && !is_a_table_) {
      Note(row, fmt::format("it is taken for evaluation {}, which reads the same; to record it "
                            "as a replicate, queue the design and tell it by its id",
                            twin));
    }
    if (twin != 0) return Restate(twin, std::move(told), row);
  }
  const std::vector<uint64_t> standing = NumbersOf(cell, State::kStanding);
  if (!standing.empty() && !is_noisy) {
    if (number == 0) return Restate(standing[0], std::move(told), row);
    return Invalid("that design already has a result: {}; withdraw that, or leave this one out",
                   Describe(standing[0]));
  }
  const std::vector<uint64_t> open = NumbersOf(cell, State::kOpen);
  if (!open.empty() && !goes_by_id) {
    const std::string id = FormatCandidateId(job_.id(), ledger_.key(open[0]));
    // One that only an earlier row has closed was swapped with this.
    if (is_closed && ledger_.state(number) != State::kOpen) {
      return Invalid("that design is the open candidate {}; tell it as that", id);
    }
    if (number != 0) Note(row, "its design is that of " + id + ", and is recorded as that one");
    return Close(open[0], std::move(told));
  }
  if (is_closed) return Restate(number, std::move(told), row);
  steers_ = true;
  if (number == 0) {
    told.evaluation.imported = true;
    AddNew({.evaluation = std::move(told.evaluation),
            .details = std::make_shared<const v1::EvaluationDetails>(std::move(told.details))});
    Note(row, fmt::format("recorded as a design of your own, at no cost to the budget: number {}",
                          last_new_number_));
    return Effect::kRecorded;
  }
  const core::Evaluation proposed = EvaluationOf(number);
  Note(row, fmt::format("recorded as it was run ({}), and not as it was proposed ({})",
                        DescribeCell(problem_, cell), DescribeCell(problem_, proposed.cell)));
  *told.details.mutable_proposed_variables() = ToMessage(problem_, proposed).variables();
  return Close(number, std::move(told));
}

Clerk::Effect Clerk::Close(uint64_t number, Answered told) {
  told.evaluation.number = number;
  Add({.evaluation = std::move(told.evaluation),
       .key = ledger_.key(number),
       .details = std::make_shared<const v1::EvaluationDetails>(std::move(told.details))});
  return Effect::kRecorded;
}

absl::StatusOr<Clerk::Effect> Clerk::Restate(uint64_t number, Answered told, size_t row) {
  // A table that is told again still has the rows that were withdrawn since.
  const bool is_withdrawn = StateOf(number) == State::kWithdrawn;
  if (Matches(number, told.evaluation) && !(is_withdrawn && is_a_correction())) {
    ASSIGN_OR_RETURN(const bool has_news, LacksExtras(number, told));
    if (!has_news || is_withdrawn) return Effect::kUnchanged;
    if (!may_correct_) {
      Note(row, "its extras differ from those recorded, which only a correction changes");
      return Effect::kUnchanged;
    }
  } else if (!is_a_correction()) {
    ASSIGN_OR_RETURN(const std::vector<uint64_t> amended, NumbersThatOnceSaid(told.evaluation));
    if (std::ranges::count(amended, number) > 0) {
      if (may_correct_) Note(row, "left as it was corrected since: " + Describe(number));
      return Effect::kUnchanged;
    }
  }
  if (drafted_.contains(number)) return Invalid("an earlier row gives {}", Describe(number));
  if (!may_correct_) {
    return Invalid("it differs from {}; to replace that, tell it as a correction",
                   Describe(number));
  }
  if (is_withdrawn) {
    const core::Cell& cell = told.evaluation.cell;
    if (!NumbersOf(cell, State::kOpen).empty() ||
        (!NumbersOf(cell, State::kStanding).empty() && !job_.search().noisy())) {
      return Invalid("evaluation {} cannot be restored: its design has been taken up again",
                     number);
    }
  }
  RETURN_IF_ERROR(Amend(number, std::move(told)));
  Note(row, "it is now " + Describe(number));
  return Effect::kCorrected;
}

// With nothing `told`, withdraws it.
absl::Status Clerk::Amend(uint64_t number, const std::optional<Answered>& told) {
  ASSIGN_OR_RETURN(Fact fact, fetch_(number));
  v1::EvaluationDetails details = fact.details ? *fact.details : v1::EvaluationDetails();
  auto& revisions = *details.mutable_revisions();
  if (revisions.size() == kMostRevisionsShown) revisions.erase(revisions.begin() + 1);
  v1::Revision& revision = *revisions.Add();
  *revision.mutable_earlier() = RowWriter{problem_, job_.id()}(fact);
  *revision.mutable_time() = ToTimestamp(absl::Now());
  revision.set_author(author_);
  revision.set_reason(Abridge(reason_, kLongestReason));
  if (told) {
    const bool is_imported = fact.evaluation.imported;
    fact.evaluation = told->evaluation;
    fact.evaluation.number = number;
    fact.evaluation.imported = is_imported;
    MergeExtras(told->details, details);
  }
  fact.kind = Fact::Kind::kAmendment;
  fact.key = ledger_.key(number);
  fact.withdrawn = !told;
  fact.details = std::make_shared<const v1::EvaluationDetails>(std::move(details));
  Add(std::move(fact));
  steers_ = true;
  return absl::OkStatus();
}

absl::StatusOr<std::vector<Fact>> Clerk::Withdraw(const v1::WithdrawResultsRequest& request) {
  reason_ = request.reason();
  const auto withdraw = [this](uint64_t given_number, const std::string& id) -> absl::Status {
    ASSIGN_OR_RETURN(const uint64_t number, Identify(given_number, id));
    if (number == 0) return Invalid("evaluations are numbered from 1, and an id is not empty");
    if (StateOf(number) == State::kOpen) return Invalid("evaluation {} has no result yet", number);
    return StateOf(number) == State::kWithdrawn ? absl::OkStatus() : Amend(number, std::nullopt);
  };
  for (const int64_t number : request.numbers()) RETURN_IF_ERROR(withdraw(number, ""));
  for (const std::string& id : request.candidate_ids()) RETURN_IF_ERROR(withdraw(0, id));
  return Finish();
}

absl::StatusOr<std::vector<Fact>> Clerk::Queue(const std::vector<Statement>& statements,
                                               v1::QueueDesignsResponse& response) {
  RETURN_IF_ERROR(ForEach(
      statements, [&](const Statement& statement) { return QueueOne(statement, response); }));
  const int64_t wanted = job_.progress().evaluations() + response.candidate_ids_size();
  if (!facts_.empty() && wanted > job_.search().max_evaluations()) {
    notes_.push_back(fmt::format("to evaluate them all, raise the budget to {} or more", wanted));
  }
  if (!facts_.empty() && job_.state() == v1::JOB_STATE_ENDED) {
    notes_.emplace_back("the job has ended, so they wait until it is resumed");
  }
  response.mutable_notes()->Assign(notes_.begin(), notes_.end());
  return Finish();
}

absl::Status Clerk::QueueOne(const Statement& statement, v1::QueueDesignsResponse& response) {
  core::Evaluation candidate;
  ASSIGN_OR_RETURN(candidate.cell, CellOf(statement, 0));
  formulas_.Evaluate(candidate);
  if (!candidate.error.empty()) return Invalid("{}", candidate.error);
  if (candidate.status != core::EvaluationStatus::kOk) {
    return Invalid("a constraint's formula rules this design out");
  }
  const std::vector<uint64_t> standing = NumbersOf(candidate.cell, State::kStanding);
  if (!standing.empty() && !job_.search().noisy()) {
    Note(statement.row, "left out, since it has a result: " + Describe(standing[0]));
    return absl::OkStatus();
  }
  std::vector<uint64_t> open = NumbersOf(candidate.cell, State::kOpen);
  // Each row of a noisy job asks for a replicate of its own.
  if (job_.search().noisy()) std::erase_if(open, [&](uint64_t n) { return drafted_.contains(n); });
  if (open.empty()) {
    steers_ = true;
    AddNew({Fact::Kind::kQueued, std::move(candidate)});
  } else if (drafted_.contains(open[0])) {
    return absl::OkStatus();
  } else {
    Add({Fact::Kind::kQueued, ledger_.evaluation(open[0]), ledger_.key(open[0])});
  }
  response.add_candidate_ids(FormatCandidateId(job_.id(), facts_.back().key));
  return absl::OkStatus();
}

void Clerk::AddNew(Fact fact) {
  fact.evaluation.number = last_new_number_ = ledger_.FreeNumber(last_new_number_);
  uint64_t repeat = 0;
  do {
    fact.key = KeyOf(fact.evaluation.cell, repeat++);
  } while (ledger_.NumberOf(fact.key) || !new_keys_.insert(fact.key).second);
  Add(std::move(fact));
}

void Clerk::Add(Fact fact) {
  const core::Evaluation& evaluation = fact.evaluation;
  const bool is_another_cell = ledger_.state(evaluation.number) == State::kUnused ||
                               ledger_.cell(evaluation.number) != core::CellView(evaluation.cell);
  // Only a caller that has looked for the cell, and so has made the index, can give another.
  if (is_another_cell) by_cell_->emplace(KeyOf(evaluation.cell), evaluation.number);
  drafted_[evaluation.number] = facts_.size();
  facts_.push_back(std::move(fact));
}

void Clerk::Note(size_t row, const std::string& text) {
  if (notes_.size() < kMostNotes) notes_.push_back(PlaceOf(row) + text);
  if (notes_.size() == kMostNotes) notes_.emplace_back("...");
}

std::vector<Fact> Clerk::Finish() {
  if (steers_) facts_.push_back({Fact::Kind::kFreshStart});
  return std::move(facts_);
}

}  // namespace physarum::server
