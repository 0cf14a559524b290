#include "client/cli/evaluators/deck/log_scanner.h"

#include <algorithm>
#include <array>

namespace physarum::cli {
namespace {

constexpr size_t kLongestMatchesInAWindow = 16;  // The last of them is scanned again.

}  // namespace

LogScanner::LogScanner(const std::vector<const RE2*>& patterns, size_t longest_match)
    : longest_match_(longest_match) {
  for (const RE2* pattern : patterns) searches_.push_back({pattern});
}

void LogScanner::Feed(std::string_view bytes) {
  if (searches_.empty()) return;
  decoder_.Decode(bytes, /*is_last=*/false, window_);
  if (window_.size() < kLongestMatchesInAWindow * longest_match_) return;
  // A match that starts after this may be cut short, and must wait for more.
  const size_t limit = window_.size() - longest_match_;
  const size_t spent = limit - 1;  // One byte stays, for ^ and \b to look back at.
  for (Search& search : searches_) {
    FindMatchesThatStartBefore(limit, search);
    search.position = std::max(search.position, limit) - spent;
  }
  window_.erase(0, spent);
}

std::vector<std::optional<LogMatch>> LogScanner::Finish() {
  decoder_.Decode("", /*is_last=*/true, window_);
  std::vector<std::optional<LogMatch>> matches;
  for (Search& search : searches_) {
    FindMatchesThatStartBefore(window_.size(), search);
    matches.push_back(std::move(search.last));
  }
  return matches;
}

void LogScanner::FindMatchesThatStartBefore(size_t limit, Search& search) const {
  std::array<re2::StringPiece, 2> parts;
  const auto match = [&](size_t from, RE2::Anchor anchor, int count) {
    return search.pattern->Match(window_, from, window_.size(), anchor, parts.data(), count);
  };
  std::optional<size_t> last;
  // Groups cost much more than bounds do, so only the last match is asked for them.
  while (search.position < limit && match(search.position, RE2::UNANCHORED, 1)) {
    const size_t start = parts[0].data() - window_.data();
    if (start >= limit) break;
    if (!parts[0].empty()) last = start;
    search.position = start + std::max<size_t>(parts[0].size(), 1);
  }
  if (last && match(*last, RE2::ANCHOR_START, 2)) {
    search.last = {std::string(parts[0]), std::string(parts[1])};
  }
}

}  // namespace physarum::cli
