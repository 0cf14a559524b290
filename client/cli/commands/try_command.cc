#include <iostream>

#include "client/cli/commands/commands.h"
#include "client/cli/commands/workplace.h"
#include "client/cli/input/job_request.h"
#include "client/cli/output/transcript_text.h"
#include "client/cli/terminal/console.h"
#include "common/columns.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum::cli {
namespace {

// The first may lack a variable that the user's values make active.
constexpr int kDesignsToStartFrom = 32;

// A job on a private server, and gone with it. Only a server knows which designs a problem has, and
// what its formulas make of one.
class ScratchJob {
 public:
  static absl::StatusOr<ScratchJob> Start(const Arguments& arguments) {
    ASSIGN_OR_RETURN(v1::CreateJobRequest request, MakeRequest(arguments));
    request.mutable_search()->set_parallelism(kDesignsToStartFrom);
    request.mutable_search()->set_max_evaluations(kDesignsToStartFrom);
    request.set_include_problem(true);
    ASSIGN_OR_RETURN(Client client, Client::Connect({.include_details = true}));
    ASSIGN_OR_RETURN(v1::CreateJobResponse created, Create(client, request, arguments));
    if (!created.job().black_box()) {
      return Invalid("every output has a formula, so there is no command to try");
    }
    return ScratchJob(std::move(client), std::move(created));
  }

  const v1::Columns& columns() const { return created_.job().columns(); }
  const v1::Problem& problem() const { return created_.problem(); }

  // One of the search's first designs, with the values that are `given`.
  absl::StatusOr<v1::Candidate> Complete(v1::Observation given) {
    v1::LeaseCandidatesRequest request;
    request.set_job_id(created_.job().id());
    request.set_max_candidates(kDesignsToStartFrom);
    ASSIGN_OR_RETURN(const v1::LeaseCandidatesResponse leased, client_.Ask(request));
    absl::Status refusal;
    given.mutable_result()->set_error("it has not been run yet");
    for (const v1::Candidate& start : leased.candidates()) {
      given.mutable_result()->set_candidate_id(start.id());
      const absl::StatusOr<v1::Evaluation> design = Record(given, /*is_a_correction=*/false);
      if (design.ok()) return CandidateFor(*design);
      refusal.Update(design.status());
    }
    RETURN_IF_ERROR(refusal);
    return Invalid("the search finds no design that the constraints' formulas allow");
  }

  // With its formulas and its status.
  absl::StatusOr<v1::Evaluation> Conclude(const v1::Candidate& candidate, const Answer& answer) {
    // An empty correction would change nothing.
    if (answer.outputs.empty() && !answer.infeasible) return Invalid("the answer has no outputs");
    v1::Observation observation;
    v1::Result& result = *observation.mutable_result();
    result.set_candidate_id(candidate.id());
    result.set_infeasible(answer.infeasible);
    result.mutable_outputs()->insert(answer.outputs.begin(), answer.outputs.end());
    return Record(observation, /*is_a_correction=*/true);
  }

 private:
  ScratchJob(Client client, v1::CreateJobResponse created)
      : client_(std::move(client)), created_(std::move(created)) {}

  absl::StatusOr<v1::Evaluation> Record(const v1::Observation& observation, bool is_a_correction) {
    v1::TellResultsRequest request;
    request.set_job_id(created_.job().id());
    request.set_correct(is_a_correction);
    *request.add_observations() = observation;
    RETURN_IF_ERROR(client_.Tell(request).status());
    v1::Evaluation only;
    RETURN_IF_ERROR(client_.History(request.job_id(), [&](const auto& row) { only = row; }));
    return only;
  }

  v1::Candidate CandidateFor(const v1::Evaluation& design) const {
    v1::Candidate candidate;
    candidate.set_id(design.details().candidate_id());
    for (int i = 0; i < design.variables_size(); ++i) {
      if (!HasValue(design.variables(i))) continue;
      (*candidate.mutable_variables())[columns().variables(i)] = design.variables(i);
    }
    return candidate;
  }

  Client client_;
  v1::CreateJobResponse created_;
};

absl::StatusOr<v1::Observation> ValuesToTry(const std::vector<std::string>& words) {
  v1::Observation given;
  for (const std::string& word : words) {
    const size_t sign = word.find('=');
    if (sign == std::string::npos) return Invalid("{} is not NAME=VALUE", Quote(word));
    v1::Value& value = (*given.mutable_variables())[AsUtf8(word.substr(0, sign))];
    if (HasValue(value)) return Invalid("{} is given twice", Quote(word.substr(0, sign)));
    value.set_label(AsUtf8(word.substr(sign + 1)));
  }
  return given;
}

// It takes all the flags of `solve`, so that one word turns either into the other.
Arguments ForOneEvaluation(Arguments arguments) {
  arguments.jobs = 1;
  arguments.warm_starts.clear();
  arguments.assumed_variables.clear();
  arguments.exec.deck.usual_keep = KeepFolders::kAll;
  return arguments;
}

}  // namespace

Exit Try(const Arguments& given) {
  const Arguments arguments = ForOneEvaluation(given);
  ASSIGN_OR_RETURN(const v1::Observation values, ValuesToTry(arguments.lab.words));
  ASSIGN_OR_RETURN(const Workplace workplace, Workplace::Prepare(arguments));
  ASSIGN_OR_RETURN(ScratchJob job, ScratchJob::Start(arguments));
  ASSIGN_OR_RETURN(const auto command, workplace.Equip(job.columns(), job.problem()));
  ASSIGN_OR_RETURN(const v1::Candidate candidate, job.Complete(values));
  if (arguments.names_a_result()) Say("note: try writes no front, history, report or JSON");
  std::cout << DescribeDesign(job.columns(), candidate) << std::flush;

  Transcript transcript;
  ASSIGN_OR_RETURN(const Attempt attempt,
                   command->AttemptOnce(Candidate(candidate, command->stop()), &transcript));
  if (workplace.interrupt().stop_requested()) return absl::CancelledError("interrupted");
  std::cout << DescribeAttempt(attempt, transcript) << std::flush;
  RETURN_IF_ERROR(command->Finish());
  if (!attempt.answer.error.empty()) {
    Say(JoinLines({"the attempt failed: " + attempt.answer.error, attempt.advice}));
    return attempt.kind == Attempt::Kind::kDidNotStart ? kBadInput : kFailure;
  }
  const absl::StatusOr<v1::Evaluation> evaluation = job.Conclude(candidate, attempt.answer);
  if (!evaluation.ok()) {
    const std::string cause = MessageOf(evaluation.status());
    Say("the attempt failed: " + cause.substr(0, cause.rfind("; give every output")));
    return kFailure;
  }
  std::cout << DescribeOutcome(job.columns(), *evaluation);
  return kSuccess;
}

}  // namespace physarum::cli
