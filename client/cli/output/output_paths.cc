#include "client/cli/output/output_paths.h"

#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <initializer_list>
#include <vector>

#include "absl/strings/ascii.h"
#include "common/status.h"

namespace physarum::cli {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> InputsOf(const Arguments& arguments) {
  std::vector<std::string> names = WordsOf(arguments.exec.command);
  std::erase(names, "-");
  const DeckOptions& deck = arguments.exec.deck;
  for (const auto* files : {&arguments.warm_starts, &deck.templates, &deck.copies, &deck.links}) {
    names.insert(names.end(), files->begin(), files->end());
  }
  const ClientOptions& client = arguments.client;
  names.insert(names.end(), {arguments.problem_path, arguments.source, client.tls_ca,
                             client.tls_cert, client.tls_key});
  std::vector<fs::path> inputs;
  for (const std::string& name : names) {
    if (!name.empty()) inputs.push_back(Resolve(name == "-" ? "/dev/stdin" : name));
  }
  return inputs;
}

// In lower case. "" for an ending that names no format, such as that of run.2 or tmp.K3vTq81xZa.
std::string FormatNamedBy(const std::string& path) {
  constexpr size_t kLongest = sizeof(".parquet") - 1;
  const std::string ending = absl::AsciiStrToLower(fs::path(path).extension().string());
  const bool is_a_format =
      ending.size() > 1 && ending.size() <= kLongest && absl::ascii_isalpha(ending[1]);
  return is_a_format ? ending : "";
}

// Adds the path to those that are `taken`.
absl::Status CheckOutputPath(const std::string& path,
                             std::initializer_list<std::string_view> formats,
                             std::string_view advice, std::vector<fs::path>& taken) {
  if (IsStandardOutput(path)) return absl::OkStatus();
  const fs::path target = Resolve(path);
  std::error_code ignored;
  if (fs::is_directory(target, ignored)) return Invalid("cannot write {}: it is a directory", path);
  const bool exists = fs::exists(path, ignored);
  if (exists && !fs::is_regular_file(path, ignored)) return absl::OkStatus();
  if (std::ranges::count(taken, target) > 0) {
    return Invalid(
        "{} is also an input, a word of --exec or another output, and would be overwritten; choose "
        "another name",
        path);
  }
  if (const std::string format = FormatNamedBy(path);
      !format.empty() && std::ranges::count(formats, format) == 0) {
    return Invalid("cannot write {} as a {} file: {}", path, format, advice);
  }
  if (access(target.parent_path().c_str(), W_OK) != 0 ||
      (exists && access(path.c_str(), W_OK) != 0)) {
    return Invalid("{}", MessageOf(CannotWrite(path)));
  }
  taken.push_back(target);
  return absl::OkStatus();
}

}  // namespace

absl::Status CheckOutputPaths(const Arguments& arguments) {
  std::vector<fs::path> taken = InputsOf(arguments);
  for (const std::string& path : {arguments.out_path, arguments.history_path}) {
    RETURN_IF_ERROR(CheckOutputPath(path, {".csv", ".json", ".txt"},
                                    "name it .csv, which spreadsheets open, or .json", taken));
  }
  return CheckOutputPath(arguments.report_path, {".html", ".htm"},
                         "a report is a web page, so name it .html", taken);
}

bool IsStandardOutput(const std::string& path) {
  return path.empty() || path == "-" || path == "/dev/stdout";
}

fs::path Resolve(const std::string& path) {
  std::error_code error;
  fs::path resolved = fs::weakly_canonical(fs::absolute(path), error);
  return error ? fs::path(path) : resolved;
}

absl::Status CannotWrite(const std::string& path) {
  return Error(absl::StatusCode::kUnavailable, "cannot write {}: {}", path, std::strerror(errno));
}

}  // namespace physarum::cli
