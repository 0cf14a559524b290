#include "client/cli/console.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdio>
#include <mutex>

#include "absl/time/clock.h"
#include "common/text.h"

namespace physarum::cli {
namespace {

constexpr int kNoticesAtFullRate = 3;
constexpr absl::Duration kNoticePeriod = absl::Seconds(5);
constexpr char kEraseLine[] = "\r\x1b[K";

struct ConsoleState {
  std::mutex mutex;
  std::string status_line;
  std::string last_notice;
  int notices = 0;
  absl::Time last_notice_time;
};

ConsoleState& Console() {
  static ConsoleState state;
  return state;
}

}  // namespace

bool IsTerminal(int descriptor) { return isatty(descriptor) != 0; }

int TerminalColumns(int descriptor) {
  winsize size{};
  return ioctl(descriptor, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

void Say(const std::string& message) {
  const std::lock_guard lock(Console().mutex);
  const std::string& status = Console().status_line;
  const std::string text = (status.empty() ? "" : kEraseLine) +
                           Printable(message, /*keep_newlines=*/true) + "\n" + status;
  std::fputs(text.c_str(), stderr);
}

void Notice(const std::string& message) {
  {
    ConsoleState& state = Console();
    const std::lock_guard lock(state.mutex);
    const bool is_soon = absl::Now() - state.last_notice_time < kNoticePeriod;
    if (is_soon && (state.notices >= kNoticesAtFullRate || message == state.last_notice)) return;
    state.notices = is_soon ? state.notices + 1 : std::max(state.notices, 1);
    state.last_notice = message;
    state.last_notice_time = absl::Now();
  }
  Say("note: " + message);
}

void ShowStatusLine(const std::string& line) {
  const std::lock_guard lock(Console().mutex);
  if (line.empty() && Console().status_line.empty()) return;
  const size_t room = std::max(TerminalColumns(STDERR_FILENO) - 4, 1);
  Console().status_line = Abridge(Printable(line), room);
  std::fputs((kEraseLine + Console().status_line).c_str(), stderr);
}

}  // namespace physarum::cli
