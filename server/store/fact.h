#pragma once

#include <cstdint>
#include <memory>

#include "core/problem/evaluation.h"
#include "physarum/v1/optimizer.pb.h"

namespace physarum::server {

// One thing that happened in a job. Its record is its facts, in the order they were committed.
struct Fact {
  // Stores hold these numbers.
  enum class Kind {
    kResult = 0,      // Closes a candidate, or is of a cell that the job did not ask for.
    kProposal = 1,    // The search opened a candidate.
    kQueued = 2,      // A user opened one, or moved one to the head of the queue.
    kAttempt = 3,     // A try at a candidate failed. Its details have only that.
    kAmendment = 4,   // Replaces a result, details and all.
    kSettings = 5,    // A user changed them.
    kFreshStart = 6,  // A new search took all the facts before this one as its knowledge.
  };

  Kind kind = Kind::kResult;
  core::Evaluation evaluation;  // That of a candidate has only its formulas' outputs.
  uint64_t key = 0;             // The candidate's. 0 stands for its cell's first: see KeyOf.
  bool withdrawn = false;       // Then `evaluation` is as it was before.
  std::shared_ptr<const v1::EvaluationDetails> details;
  std::shared_ptr<const v1::UpdateJobRequest> settings;
  // Only on a noisy job's front, where the outputs are estimates. It is never stored.
  std::shared_ptr<const v1::Uncertainty> uncertainty;
  // Of a proposal made on demand: core::Run::results_heard at the time. Results may overtake it on
  // its way into the record, so its place there does not tell.
  uint64_t results_heard = 0;
};

}  // namespace physarum::server
