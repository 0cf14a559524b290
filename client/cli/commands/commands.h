#pragma once

#include "absl/status/statusor.h"
#include "client/cli/arguments.h"
#include "physarum/client.h"

namespace physarum::cli {

// These start work.
Exit Solve(const Arguments& arguments);
Exit Submit(const Arguments& arguments);
Exit Resume(const Arguments& arguments);
Exit Work(const Arguments& given);

// These check what would be started.
Exit Validate(const Arguments& arguments);
Exit Try(const Arguments& given);

// These act on jobs that exist.
Exit Watch(const Arguments& arguments);
Exit ShowFront(const Arguments& arguments);
Exit ShowHistory(const Arguments& arguments);
Exit ShowJobs(const Arguments& arguments);
Exit ShowDashboard(const Arguments& arguments);
Exit Cancel(const Arguments& arguments);
Exit Delete(const Arguments& arguments);

// These let a person evaluate and steer.
Exit Ask(const Arguments& arguments);
Exit Tell(const Arguments& arguments);
Exit Correct(const Arguments& arguments);
Exit Withdraw(const Arguments& arguments);
Exit Queue(const Arguments& arguments);
Exit Update(const Arguments& arguments);

// These serve comparisons of algorithms.
Exit ShowBenchmarks(const Arguments& arguments);
Exit ShowTrueFront(const Arguments& arguments);

// These act on a job or a saved front.
Exit Pick(const Arguments& arguments);
Exit Report(const Arguments& arguments);
Exit Explain(const Arguments& arguments);
Exit ShowIndicators(const Arguments& arguments);

// Fails unless the arguments say where jobs are kept.
absl::StatusOr<Client> ConnectToJobs(const Arguments& arguments);

struct OpenJob {
  Client client;
  v1::Job job;  // With its columns. Go by its id: its name may come to fit another job too.
};

absl::StatusOr<OpenJob> ConnectToJob(const Arguments& arguments);

}  // namespace physarum::cli
