#pragma once

#include "absl/status/status.h"
#include "physarum/v1/optimizer.pb.h"

// How a job's status changes when it ends, and when it is resumed.
namespace physarum::server {

// `status` must have its final counts.
void MarkEnded(v1::EndReason reason, v1::Job& status);

// Fails, saying what to do instead, if the job would have nothing to do.
absl::Status MarkResumed(const v1::ResumeJobRequest& request, v1::Job& status);

}  // namespace physarum::server
