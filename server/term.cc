#include "server/term.h"

#include <chrono>
#include <utility>

#include "common/sleep.h"
#include "common/status.h"
#include "server/rpc/service.h"

namespace physarum::server {
namespace {

constexpr std::chrono::seconds kTimeToDrain(2);
constexpr std::chrono::milliseconds kChorePeriod(500);
// An idle server should still notice that its disk is full.
constexpr absl::Duration kStoreCheckPeriod = absl::Seconds(30);
// A leader is silent for at most twice this, which is well under the least --takeover-seconds.
constexpr std::chrono::milliseconds kHeartbeatPeriod(100);

}  // namespace

Term::Term(const Host& host, std::unique_ptr<Store> store)
    : host_(host),
      store_(std::move(store)),
      streams_(host.options.max_streams, host.options.max_tenant_streams.value_or(SIZE_MAX)),
      scheduler_(host.options.threads),
      committer_(*store_, std::bind_front(&Term::ObserveCommit, this)),
      context_{host.options.jobs, *store_, committer_, scheduler_},
      registry_(context_),
      service_(MakeService(registry_, scheduler_, host.gate, streams_)) {
  if (host.options.database.empty()) return;
  // On a thread of its own, so that slow work, such as restarting jobs, is not taken for silence.
  heartbeat_ = std::jthread([this](const std::stop_token& stop) { AwaitLoss(stop).IgnoreError(); });
}

absl::StatusOr<std::unique_ptr<Term>> Term::Begin(const Host& host, std::unique_ptr<Store> store,
                                                  const std::string& address) {
  std::unique_ptr<Term> term(new Term(host, std::move(store)));
  RETURN_IF_ERROR(term->registry_.Recover());
  ASSIGN_OR_RETURN(term->listener_, Listen(address, host.credentials, term->service_.get(),
                                           &host.gate, host.metrics));
  host.metrics.SetLeading(true);
  host.health.BeginTerm(*term->listener_.server->GetHealthCheckService());
  term->chores_ = std::jthread(std::bind_front(&Term::DoChores, term.get()));
  return term;
}

Term::~Term() {
  host_.health.EndTerm();
  chores_ = {};
  registry_.Stop();  // Ends the streams, which Shutdown would wait for.
  if (listener_.server) listener_.server->Shutdown(std::chrono::system_clock::now() + kTimeToDrain);
  listener_.server.reset();
  scheduler_.Stop();
  host_.metrics.SetLeading(false);
  host_.metrics.SetLoad(0, 0);
}

absl::Status Term::AwaitLoss(const std::stop_token& stop) const {
  while (SleepUnlessStopped(kHeartbeatPeriod, stop)) {
    absl::Status status = store_->CheckHeldWithin(absl::FromChrono(kHeartbeatPeriod));
    if (absl::IsUnavailable(status)) return status;
  }
  return absl::OkStatus();
}

void Term::ObserveCommit(const absl::Status& status, absl::Span<const Change> changes,
                         absl::Duration duration) {
  size_t evaluations = 0;
  for (const Change& change : changes) {
    evaluations += std::ranges::count(change.facts, Fact::Kind::kResult, &Fact::kind);
  }
  host_.metrics.ObserveCommit(status.ok(), evaluations, duration);
  host_.health.Observe(status);
}

void Term::DoChores(const std::stop_token& stop) {
  absl::Time next_store_check = absl::Now() + kStoreCheckPeriod;
  do {
    size_t running = 0;
    for (const auto& [tenant, count] : registry_.CountRunning()) running += count;
    host_.metrics.SetLoad(running, streams_.open_streams());
    if (!host_.health.is_store_writable() || absl::Now() > next_store_check) {
      committer_.Submit({}).wait();
      next_store_check = absl::Now() + kStoreCheckPeriod;
    }
    if (const std::optional<double> days = host_.options.retention_days) {
      // A failed write is logged as it happens, and this is tried again.
      registry_.Expire(absl::Now() - absl::Hours(*days * 24)).IgnoreError();
    }
  } while (SleepUnlessStopped(kChorePeriod, stop));
}

}  // namespace physarum::server
