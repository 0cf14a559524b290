#include "server/rpc/interceptor.h"

#include <grpc/grpc.h>
#include <grpcpp/support/server_interceptor.h>

#include "absl/time/clock.h"
#include "common/status.h"

namespace physarum::server {
namespace {

using grpc::experimental::InterceptionHookPoints;
using grpc::experimental::ServerRpcInfo;

constexpr std::string_view kOurService = "/physarum.v1.Optimizer/";
constexpr std::string_view kHealthService = "/grpc.health.v1.Health/";

class CallInterceptor final : public grpc::experimental::Interceptor {
 public:
  CallInterceptor(ServerRpcInfo& call, const Gate* gate, Metrics& metrics)
      : call_(call),
        method_(call.method() != nullptr ? call.method() : ""),
        gate_(gate),
        metrics_(metrics) {}

  // A call that was cancelled may never send a status.
  ~CallInterceptor() override {
    if (!method_.starts_with(kOurService) || code_ == grpc::UNIMPLEMENTED) return;
    metrics_.ObserveCall(method_.substr(kOurService.size()), static_cast<absl::StatusCode>(code_),
                         duration_);
  }

  void Intercept(grpc::experimental::InterceptorBatchMethods* batch) override {
    if (batch->QueryInterceptionHookPoint(InterceptionHookPoints::POST_RECV_INITIAL_METADATA))
      Guard();
    if (batch->QueryInterceptionHookPoint(InterceptionHookPoints::PRE_SEND_STATUS)) {
      code_ = batch->GetSendStatus().error_code();
      if (call_.type() == ServerRpcInfo::Type::UNARY) duration_ = absl::Now() - start_;
    }
    batch->Proceed();
  }

 private:
  void Guard() {
    if (method_.starts_with(kOurService) || method_.starts_with(kHealthService)) return;
    grpc::ServerContextBase& context = *call_.server_context();
    const absl::Status status = gate_ != nullptr
                                    ? Identify(*gate_, context).status()
                                    : absl::UnimplementedError("this port has only health");
    if (status.ok()) return;
    grpc_call_cancel_with_status(context.c_call(), static_cast<grpc_status_code>(status.code()),
                                 MessageOf(status).c_str(), nullptr);
  }

  ServerRpcInfo& call_;
  const std::string method_;
  const Gate* const gate_;
  Metrics& metrics_;
  const absl::Time start_ = absl::Now();
  grpc::StatusCode code_ = grpc::CANCELLED;
  std::optional<absl::Duration> duration_;
};

class InterceptorFactory final : public grpc::experimental::ServerInterceptorFactoryInterface {
 public:
  InterceptorFactory(const Gate* gate, Metrics& metrics) : gate_(gate), metrics_(metrics) {}

  grpc::experimental::Interceptor* CreateServerInterceptor(ServerRpcInfo* call) override {
    return new CallInterceptor(*call, gate_, metrics_);
  }

 private:
  const Gate* const gate_;
  Metrics& metrics_;
};

}  // namespace

absl::StatusOr<std::string> Identify(const Gate& gate, const grpc::ServerContextBase& context) {
  const auto found = context.client_metadata().find("authorization");
  if (found == context.client_metadata().end()) return gate.Identify("");
  return gate.Identify({found->second.data(), found->second.size()});
}

void Intercept(grpc::ServerBuilder& builder, const Gate* gate, Metrics& metrics) {
  std::vector<std::unique_ptr<grpc::experimental::ServerInterceptorFactoryInterface>> factories;
  factories.push_back(std::make_unique<InterceptorFactory>(gate, metrics));
  builder.experimental().SetInterceptorCreators(std::move(factories));
}

}  // namespace physarum::server
