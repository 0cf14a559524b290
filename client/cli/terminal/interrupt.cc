#include "client/cli/terminal/interrupt.h"

#include <chrono>
#include <csignal>
#include <cstdlib>
#include <thread>

#include "client/cli/arguments.h"

namespace physarum::cli {

std::stop_token CatchInterrupts() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  struct sigaction hang_up{};
  sigaction(SIGHUP, nullptr, &hang_up);
  if (hang_up.sa_handler != SIG_IGN) sigaddset(&signals, SIGHUP);  // Unless under nohup.
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);

  const std::stop_source source;
  std::thread([signals, source]() mutable {
    int received = 0;
    sigwait(&signals, &received);
    source.request_stop();
    // `timeout` and closing terminals send one signal twice, which should not cost the front.
    const auto earliest = std::chrono::steady_clock::now() + std::chrono::seconds(1);
    do {
      sigwait(&signals, &received);
    } while (std::chrono::steady_clock::now() < earliest);
    std::_Exit(kFailure);
  }).detach();
  return source.get_token();
}

}  // namespace physarum::cli
