#pragma once

#include <re2/re2.h>

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "client/cli/evaluators/deck/log_decoder.h"

namespace physarum::cli {

struct LogMatch {
  bool operator==(const LogMatch&) const = default;

  std::string whole;
  std::string group;  // The first.
};

// Finds each pattern's last match that is not empty, in a log of any length and in bounded memory.
// Patterns see it as a LogDecoder leaves it.
class LogScanner {
 public:
  // The patterns must outlive it. A match that is longer than `longest_match` may be missed.
  explicit LogScanner(const std::vector<const RE2*>& patterns, size_t longest_match = 64 << 10);

  void Feed(std::string_view bytes);

  // In the order of the patterns.
  std::vector<std::optional<LogMatch>> Finish();

 private:
  struct Search {
    const RE2* pattern;
    size_t position = 0;  // In the window.
    std::optional<LogMatch> last;
  };

  void FindMatchesThatStartBefore(size_t limit, Search& search) const;

  const size_t longest_match_;
  std::vector<Search> searches_;
  LogDecoder decoder_;
  std::string window_;
};

}  // namespace physarum::cli
