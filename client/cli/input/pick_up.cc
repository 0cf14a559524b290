#include "client/cli/input/pick_up.h"

#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/io/zero_copy_stream_impl_lite.h>
#include <zlib.h>

#include <algorithm>

#include "client/cli/terminal/console.h"
#include "client/cli/text/format.h"
#include "common/status.h"

namespace physarum::cli {
namespace {

constexpr double kAsGoodAsNoLimit = 1e9;  // A limit on time can be raised, but not removed.

bool IsUnfinished(const v1::Job& job) {
  return job.state() == v1::JOB_STATE_RUNNING || job.end_reason() == v1::END_REASON_CANCELLED;
}

}  // namespace

std::string Fingerprint(v1::CreateJobRequest request, const std::string& command) {
  request.clear_local_workers();
  request.mutable_search()->clear_max_evaluations();
  request.mutable_search()->clear_max_seconds();
  std::string bytes;
  {
    google::protobuf::io::StringOutputStream sink(&bytes);
    google::protobuf::io::CodedOutputStream stream(&sink);
    stream.SetSerializationDeterministic(true);  // Or a map's order differs between runs.
    request.SerializeToCodedStream(&stream);
  }
  bytes += command;
  return fmt::format("solve-{:08x}-",
                     crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

absl::StatusOr<std::optional<v1::Job>> PickUp(const Client& client, const std::string& fingerprint,
                                              const v1::SearchOptions& search) {
  ASSIGN_OR_RETURN(const std::vector<v1::Job> jobs, client.Jobs());
  const auto earlier = std::ranges::find_if(
      jobs, [&](const v1::Job& job) { return job.request_id().starts_with(fingerprint); });
  if (earlier == jobs.end()) {
    if (!jobs.empty() && IsUnfinished(jobs[0]) && jobs[0].progress().evaluations() > 0) {
      Say(fmt::format(
          "note: this starts afresh, since the unfinished job {} had another problem, command or "
          "settings; `physarum resume` would go on with it",
          jobs[0].id()));
    }
    return std::nullopt;
  }
  if (!IsUnfinished(*earlier)) {
    Say(fmt::format("note: this starts afresh; `physarum resume {}` would extend the finished run",
                    earlier->id()));
    return std::nullopt;
  }
  // Only an ended job can be given new limits.
  ASSIGN_OR_RETURN(v1::Job ended, client.Cancel(earlier->id()));
  Say(fmt::format("picking up job {} after {}", ended.id(),
                  CountOf(ended.progress().evaluations(), "evaluation")));
  v1::ResumeJobRequest request;
  request.set_job_id(ended.id());
  request.set_max_evaluations(search.max_evaluations());
  if (search.has_max_seconds() || ended.search().has_max_seconds()) {
    request.set_max_seconds(search.has_max_seconds() ? search.max_seconds() : kAsGoodAsNoLimit);
  }
  absl::StatusOr<v1::Job> resumed = client.Resume(request);
  if (!absl::IsFailedPrecondition(resumed.status())) return resumed;
  Say("note: no more is evaluated: " + MessageOf(resumed.status()));
  return ended;
}

}  // namespace physarum::cli
