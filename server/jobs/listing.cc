#include "server/jobs/listing.h"

#include <algorithm>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "common/status.h"
#include "server/jobs/paging.h"
#include "server/pick/pick.h"
#include "server/problem/convert.h"

namespace physarum::server {
namespace {

constexpr int kMostJobsInAPage = 100;
// Enough for one read of the record, which a smaller page would have to make again for its rest.
constexpr size_t kFollowedBytes = 2 << 20;

absl::StatusOr<Menu> MenuOf(Registry& registry, const std::string& tenant,
                            const v1::PickSolutionsRequest& request) {
  if (request.has_file()) return ReadFrontFile(request.file());
  if (!request.has_job_id()) return Invalid("give one of job_id and file");
  ASSIGN_OR_RETURN(const std::shared_ptr<Job> job, registry.Find(tenant, request.job_id()));
  RETURN_IF_ERROR(job->AwaitRecord());
  Menu menu{ColumnsOf(job->problem(), job->status())};
  const RowWriter write{job->problem(), job->id(), request.include_details()};
  for (const Solution& solution : job->feed().Solutions()) {
    menu.solutions.push_back(write(*solution));
  }
  return menu;
}

// A token is a place in the record, and how many of the results after it have been sent.
absl::StatusOr<v1::ListEvaluationsResponse> FollowEvaluations(Registry& registry,
                                                              const std::string& tenant,
                                                              v1::ListEvaluationsRequest request) {
  using Parts = std::pair<std::string, std::string>;
  const Parts token = absl::StrSplit(request.page_token(), absl::MaxSplits('+', 1));
  size_t sent = 0;
  if (absl::SimpleAtoi(token.second, &sent)) request.set_page_token(token.first);
  ASSIGN_OR_RETURN(const PageRequest wanted, ReadPageRequest(request, INT32_MAX));
  ASSIGN_OR_RETURN(const std::shared_ptr<Job> job, registry.Find(tenant, request.job_id()));
  ASSIGN_OR_RETURN(Page<Fact> facts, registry.store().ReadRecord(job->id(), wanted.start));
  v1::ListEvaluationsResponse response;
  response.set_caught_up(facts.items.empty());
  std::erase_if(facts.items, [](const Fact& fact) {
    return fact.kind != Fact::Kind::kResult && fact.kind != Fact::Kind::kAmendment;
  });
  const auto unsent = absl::MakeSpan(facts.items).subspan(std::min(sent, facts.items.size()));
  auto& page = *response.mutable_evaluations();
  const RowWriter write{job->problem(), job->id(), request.include_details()};
  response.set_next_page_token(FillPage(unsent, write, wanted.size, page, kFollowedBytes)
                                   ? fmt::format("{}+{}", wanted.start, sent + page.size())
                                   : std::to_string(std::max(facts.next, wanted.start)));
  return response;
}

}  // namespace

absl::StatusOr<v1::ListJobsResponse> ListJobs(Registry& registry, const std::string& tenant,
                                              const v1::ListJobsRequest& request) {
  ASSIGN_OR_RETURN(const PageRequest wanted, ReadPageRequest(request, kMostJobsInAPage));
  ASSIGN_OR_RETURN(Page<v1::Job> page,
                   registry.store().ReadJobs(tenant, wanted.start, wanted.size));
  v1::ListJobsResponse response;
  for (v1::Job& job : page.items) registry.Refresh(*response.add_jobs() = std::move(job));
  if (response.jobs_size() < wanted.size) return response;
  ASSIGN_OR_RETURN(const Page<v1::Job> beyond, registry.store().ReadJobs(tenant, page.next, 1));
  if (!beyond.items.empty()) response.set_next_page_token(std::to_string(page.next));
  return response;
}

absl::StatusOr<v1::ListSolutionsResponse> ListSolutions(Registry& registry,
                                                        const std::string& tenant,
                                                        const v1::ListSolutionsRequest& request) {
  ASSIGN_OR_RETURN(const PageRequest wanted, ReadPageRequest(request, kMostRowsInAPage));
  ASSIGN_OR_RETURN(const std::shared_ptr<Job> job, registry.Find(tenant, request.job_id()));
  RETURN_IF_ERROR(job->AwaitRecord());
  std::vector<Solution> rows;
  if (request.least_violating()) {
    rows = job->feed().LeastViolating();
    rows.erase(rows.begin(), rows.begin() + std::min<int64_t>(wanted.start, std::ssize(rows)));
  } else {
    rows = job->feed().Solutions(wanted.start, wanted.size + 1);
  }
  v1::ListSolutionsResponse response;
  auto& page = *response.mutable_solutions();
  const RowWriter write{job->problem(), job->id(), request.include_details()};
  if (FillPage(rows, [&](const Solution& row) { return write(*row); }, wanted.size, page)) {
    response.set_next_page_token(std::to_string(
        request.least_violating() ? wanted.start + page.size() : page.rbegin()->number()));
  }
  return response;
}

absl::StatusOr<v1::ListEvaluationsResponse> ListEvaluations(
    Registry& registry, const std::string& tenant, const v1::ListEvaluationsRequest& request) {
  if (request.follow()) return FollowEvaluations(registry, tenant, request);
  ASSIGN_OR_RETURN(const PageRequest wanted, ReadPageRequest(request, kMostRowsInAPage));
  ASSIGN_OR_RETURN(const std::shared_ptr<Job> job, registry.Find(tenant, request.job_id()));
  const auto read = [&](int64_t after, size_t count) {
    return registry.store().ReadHistory(job->id(), after, count);
  };
  ASSIGN_OR_RETURN(const Page<Fact> rows, read(wanted.start, wanted.size));
  v1::ListEvaluationsResponse response;
  auto& page = *response.mutable_evaluations();
  const RowWriter write{job->problem(), job->id(), request.include_details()};
  bool has_more = FillPage(rows.items, write, wanted.size, page);
  if (!has_more && !page.empty()) {
    ASSIGN_OR_RETURN(const Page<Fact> beyond, read(rows.next, 1));
    has_more = !beyond.items.empty();
  }
  if (has_more) response.set_next_page_token(std::to_string(page.rbegin()->number()));
  return response;
}

absl::StatusOr<v1::PickSolutionsResponse> PickSolutions(Registry& registry,
                                                        const std::string& tenant,
                                                        const v1::PickSolutionsRequest& request) {
  ASSIGN_OR_RETURN(const PageRequest wanted, ReadPageRequest(request, INT32_MAX));
  const std::shared_ptr<void> turn = registry.AwaitTurnToRead(request.file().content().size());
  ASSIGN_OR_RETURN(Menu menu, MenuOf(registry, tenant, request));
  ASSIGN_OR_RETURN(v1::PickSolutionsResponse response, Pick(request, menu));
  // Each page takes the whole choice again, so pages are as large as a message may be.
  constexpr size_t kPageBytes = 1'000'000;
  size_t bytes = response.ByteSizeLong();
  for (int64_t next = wanted.start; next < std::ssize(menu.solutions); ++next) {
    bytes += menu.solutions[next].ByteSizeLong() + sizeof(int);
    if (next > wanted.start && (bytes > kPageBytes || response.solutions_size() == wanted.size)) {
      response.set_next_page_token(std::to_string(next));
      break;
    }
    *response.add_solutions() = std::move(menu.solutions[next]);
  }
  return response;
}

}  // namespace physarum::server
