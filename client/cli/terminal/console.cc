#include "client/cli/terminal/console.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <mutex>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "absl/time/clock.h"
#include "common/text.h"

namespace physarum::cli {
namespace {

constexpr int kNoticesAtFullRate = 3;
constexpr absl::Duration kNoticePeriod = absl::Seconds(5);
constexpr Screen kScreenOfAFile = {.columns = 120};

constexpr char kEraseToLineEnd[] = "\x1b[K";
constexpr char kEraseBelow[] = "\x1b[J";
// From the start of a line. At the top left corner, tmux would first save the screen to its
// history.
constexpr char kEraseLinesFromHere[] = " \x1b[J\r";
constexpr char kWrapOff[] = "\x1b[?7l";
constexpr char kWrapOn[] = "\x1b[?7h";

struct ConsoleState {
  std::mutex mutex;
  std::vector<std::string> view;  // The cursor rests at the end of its last line.
  std::string last_notice;
  int notices = 0;
  absl::Time last_notice_time;
};

ConsoleState& Console() {
  static ConsoleState state;
  return state;
}

std::string Setting(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

bool HasUnicodeLocale() {
  for (const char* name : {"LC_ALL", "LC_CTYPE", "LANG"}) {
    const std::string locale = absl::AsciiStrToLower(Setting(name));
    if (!locale.empty()) return locale.find("utf") != std::string::npos;
  }
  return false;
}

std::string BackToStartOf(const std::vector<std::string>& view) {
  if (view.size() > 1) return "\r\x1b[" + std::to_string(view.size() - 1) + "A";
  return view.empty() ? "" : "\r";
}

// Overwrites and does not first erase, so that nothing flickers. A line that wrapped would
// leave the cursor lower than it is taken to be.
std::string Render(const std::vector<std::string>& view) {
  if (view.empty()) return kEraseLinesFromHere;
  return kWrapOff + absl::StrJoin(view, std::string(kEraseToLineEnd) + "\n") + kEraseBelow +
         kWrapOn;
}

void PrintAboveView(const std::string& text) {
  const std::lock_guard lock(Console().mutex);
  const std::vector<std::string>& view = Console().view;
  const std::string whole =
      view.empty() ? text : BackToStartOf(view) + kEraseLinesFromHere + text + Render(view);
  std::fputs(whole.c_str(), stderr);
}

}  // namespace

bool IsTerminal(int descriptor) { return isatty(descriptor) != 0; }

bool CanRedraw() { return IsTerminal(STDERR_FILENO) && Setting("TERM") != "dumb"; }

Screen ScreenOf(int descriptor) {
  if (!IsTerminal(descriptor)) return kScreenOfAFile;
  Screen screen{.has_colour = Setting("NO_COLOR").empty() && Setting("TERM") != "dumb",
                .has_unicode = HasUnicodeLocale()};
  winsize size{};
  if (ioctl(descriptor, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 && size.ws_row > 0) {
    screen.columns = size.ws_col;
    screen.rows = size.ws_row;
  }
  return screen;
}

void Say(const std::string& message) {
  PrintAboveView(Printable(message, /*keep_newlines=*/true) + "\n");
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

void ShowLiveView(const std::vector<std::string>& lines) {
  const std::lock_guard lock(Console().mutex);
  if (lines == Console().view) return;
  std::fputs((BackToStartOf(Console().view) + Render(lines)).c_str(), stderr);
  Console().view = lines;
}

void ShowDrawing(const std::vector<std::string>& lines) {
  if (!lines.empty()) PrintAboveView(absl::StrJoin(lines, "\n") + "\n");
}

}  // namespace physarum::cli
