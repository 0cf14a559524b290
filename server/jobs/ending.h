#pragma once

#include <string>

#include "absl/status/status.h"
#include "physarum/v1/optimizer.pb.h"

// How a job's status changes when it ends, and when it is resumed.
namespace physarum::server {

// Why a job ends.
struct Ending {
  v1::EndReason reason = v1::END_REASON_UNSPECIFIED;
  std::string other_reason;  // See Job.other_end_reason.
};

// Release 1's clients are told the nearest reason that they know: it has done what it was to do.
inline Ending TargetsMet() { return {v1::END_REASON_BUDGET, "target"}; }

// `status` must have its final counts.
void MarkEnded(const Ending& ending, v1::Job& status);

// For an ended job whose results have changed since it had the counts `before`.
void ReviseEnding(const v1::Progress& before, bool meets_targets, v1::Job& status);

// Resuming a job that is running changes nothing, and so must ask for nothing.
absl::Status CheckResumeIsARepeat(const v1::ResumeJobRequest& request, const v1::Job& status);

// Fails, saying what to do instead, if the job would have nothing to do.
absl::Status MarkResumed(const v1::ResumeJobRequest& request, v1::Job& status);

}  // namespace physarum::server
