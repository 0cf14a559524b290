#include "client/cli/arguments.h"

#include <algorithm>
#include <array>
#include <filesystem>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"

namespace physarum::cli {

bool NamesAJob(const std::string& word, const Arguments& arguments) {
  if (std::error_code ignored; std::filesystem::exists(word, ignored)) return false;
  if (!arguments.keeps_jobs()) {
    return word.starts_with('j') && std::ranges::all_of(word, absl::ascii_isalnum);
  }
  const auto ends_in = [&](const char* ending) { return absl::EndsWithIgnoreCase(word, ending); };
  const bool is_a_path =
      word == "-" || word.find('/') != std::string::npos ||
      std::ranges::any_of(std::array{".csv", ".tsv", ".txt", ".json", ".xlsx"}, ends_in);
  return !word.empty() && !is_a_path;
}

}  // namespace physarum::cli
