#include "server/jobs/reference.h"

#include <vector>

#include "common/status.h"
#include "common/text.h"

namespace physarum::server {

absl::StatusOr<std::string> FindByNameOrPrefix(Store& store, const std::string& tenant,
                                               const std::string& reference) {
  constexpr int kJobsReadAtOnce = 1000;
  std::vector<std::string> named;
  std::vector<std::string> prefixed;
  Page<v1::Job> page;
  do {
    ASSIGN_OR_RETURN(page, store.ReadJobs(tenant, page.next, kJobsReadAtOnce));
    for (const v1::Job& job : page.items) {
      if (job.name() == reference) named.push_back(job.id());
      if (job.id().starts_with(reference)) prefixed.push_back(job.id());
    }
  } while (page.items.size() == kJobsReadAtOnce);
  const std::vector<std::string>& found = named.empty() ? prefixed : named;
  if (found.empty()) return NoSuchJob(reference);
  if (found.size() == 1) return found[0];
  return Invalid("{} fits {} jobs, so give the id of one (the newest first): {}", Quote(reference),
                 found.size(), ListOf(found));
}

}  // namespace physarum::server
