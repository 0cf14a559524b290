#include "client/cli/evaluators/deck/advice.h"

#include <algorithm>
#include <set>

#include "absl/strings/str_replace.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum::cli {

namespace fs = std::filesystem;

std::string AdviceOnMissingFile(const Layout& layout, const fs::path& folder,
                                const std::string& command, const std::string& log) {
  // The command's words too, since a log may spell one's path in full.
  const std::string text = command + " " + absl::StrReplaceAll(log, {{":", " "}, {",", " "}});
  for (const std::string& word : WordsOf(text)) {
    const fs::path path = fs::path(word).lexically_normal();
    std::error_code ignored;
    if (!fs::is_regular_file(path, ignored) || fs::exists(folder / path, ignored) ||
        log.find(path.filename().string()) == std::string::npos) {
      continue;
    }
    for (const auto& [name, entry] : layout) {
      if (!fs::equivalent(entry.source, path, ignored)) continue;
      return fmt::format("in the run's folder, {} is called {}", word, name.string());
    }
    return fmt::format(
        "the command runs in a fresh folder, which lacks {}: bring it with --copy or --link, or "
        "give its whole path",
        word);
  }
  return "";
}

std::string AdviceOnUnreadFiles(const Layout& layout, const fs::path& folder,
                                const std::vector<ReadRule>& rules) {
  std::set<std::string> unread;
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(folder, ignored)) {
    const std::string name = entry.path().filename();
    if (entry.is_regular_file(ignored) && !layout.contains(name) &&
        std::ranges::count(rules, name, &ReadRule::file) == 0) {
      unread.insert(name);
    }
  }
  if (unread.empty()) return "";
  return fmt::format("the run wrote {}; --read NAME@FILE reads a file",
                     ListOf({unread.begin(), unread.end()}));
}

}  // namespace physarum::cli
