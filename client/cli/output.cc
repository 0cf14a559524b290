#include "client/cli/output.h"

#include <unistd.h>

#include <cstring>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>

#include "absl/strings/match.h"
#include "client/cli/console.h"
#include "client/cli/summary.h"
#include "client/cli/table.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum::cli {
namespace {

namespace fs = std::filesystem;
using Writer = std::function<absl::Status(std::ostream&)>;

constexpr size_t kRowsInAPreview = 12;

bool IsStandardOutput(const std::string& path) {
  return path.empty() || path == "-" || path == "/dev/stdout";
}

ResultWriter::Format FormatOf(const std::string& path) {
  return absl::EndsWithIgnoreCase(path, ".json") ? ResultWriter::Format::kJson
                                                 : ResultWriter::Format::kCsv;
}

fs::path Resolve(const std::string& path) {
  std::error_code error;
  fs::path resolved = fs::weakly_canonical(fs::absolute(path), error);
  return error ? fs::path(path) : resolved;
}

absl::Status CannotWrite(const std::string& path) {
  return Error(absl::StatusCode::kUnavailable, "cannot write {}: {}", path, std::strerror(errno));
}

absl::Status WriteStandardOutput(const Writer& write) {
  if (IsTerminal(STDOUT_FILENO)) {
    std::ostringstream text;
    RETURN_IF_ERROR(write(text));
    std::cout << Printable(text.str(), /*keep_newlines=*/true);
  } else {
    RETURN_IF_ERROR(write(std::cout));
  }
  // A reader such as `head` may stop early.
  return std::cout.flush() || errno == EPIPE ? absl::OkStatus() : CannotWrite("standard output");
}

// An earlier file stays whole until its replacement is.
absl::Status WriteTo(const std::string& path, const Writer& write) {
  if (IsStandardOutput(path)) return WriteStandardOutput(write);
  std::error_code ignored;
  const bool is_special = fs::exists(path, ignored) && !fs::is_regular_file(path, ignored);
  const std::string target = is_special ? path : Resolve(path).string();
  const std::string draft = is_special ? path : fmt::format("{}.{}.part", target, getpid());
  std::ofstream file(draft, std::ios::binary);
  absl::Status status = file ? write(file) : CannotWrite(path);
  file.close();
  if (status.ok() && (!file || (!is_special && std::rename(draft.c_str(), target.c_str()) != 0))) {
    status = CannotWrite(path);
  }
  if (!is_special) fs::remove(draft, ignored);
  return status;
}

// Evenly spaced, with both ends.
std::vector<v1::Evaluation> Preview(const std::vector<v1::Evaluation>& solutions) {
  if (solutions.size() <= kRowsInAPreview) return solutions;
  std::vector<v1::Evaluation> preview(kRowsInAPreview);
  for (size_t i = 0; i < kRowsInAPreview; ++i) {
    preview[i] = solutions[i * (solutions.size() - 1) / (kRowsInAPreview - 1)];
  }
  return preview;
}

}  // namespace

absl::Status CheckOutputPaths(const Arguments& arguments) {
  std::vector<fs::path> taken = {
      Resolve(arguments.problem_path.empty() ? "-" : arguments.problem_path)};
  for (const std::string& path : {arguments.out_path, arguments.history_path}) {
    if (IsStandardOutput(path)) continue;
    const fs::path target = Resolve(path);
    std::error_code ignored;
    if (fs::is_directory(target, ignored))
      return Invalid("cannot write {}: it is a directory", path);
    const bool exists = fs::exists(path, ignored);
    if (exists && !fs::is_regular_file(path, ignored)) continue;
    if (access(target.parent_path().c_str(), W_OK) != 0 ||
        (exists && access(path.c_str(), W_OK) != 0)) {
      return Invalid("{}", MessageOf(CannotWrite(path)));
    }
    if (std::ranges::count(taken, target) > 0) {
      return Invalid("{} is named twice, and would be overwritten", path);
    }
    taken.push_back(target);
  }
  return absl::OkStatus();
}

absl::Status WriteFront(const Front& front, const std::string& path) {
  const Writer write = [&](std::ostream& out) {
    ResultWriter writer(out, FormatOf(path), ResultWriter::Content::kFront, front.job);
    for (const v1::Evaluation& solution : front.solutions) writer.Write(solution);
    writer.Finish();
    return absl::OkStatus();
  };
  const bool to_terminal = IsTerminal(STDOUT_FILENO);
  if (IsStandardOutput(path) && !to_terminal) return WriteStandardOutput(write);
  if (IsStandardOutput(path)) {
    // This may be the only copy, so nothing is left out.
    if (!front.solutions.empty()) {
      std::cout << FormatEvaluations(front.job.columns(), front.solutions, SIZE_MAX) << std::flush;
    }
    return absl::OkStatus();
  }
  if (absl::Status status = WriteTo(path, write); !status.ok()) {
    WriteStandardOutput(write).IgnoreError();
    return status;
  }
  if (front.solutions.empty()) return absl::OkStatus();
  const std::vector<v1::Evaluation> preview = Preview(front.solutions);
  const size_t width = IsTerminal(STDERR_FILENO) ? TerminalColumns(STDERR_FILENO) : 100;
  Say(FormatEvaluations(front.job.columns(), preview, width) +
      (preview.size() < front.solutions.size()
           ? fmt::format("{} shown; the whole front is in {}", preview.size(), path)
           : "the front is in " + path));
  return absl::OkStatus();
}

absl::Status WriteHistory(const Client& client, const v1::Job& job, const std::string& path) {
  return WriteTo(path, [&](std::ostream& out) {
    ResultWriter writer(out, FormatOf(path), ResultWriter::Content::kHistory, job);
    RETURN_IF_ERROR(
        client.History(job.id(), [&](const v1::Evaluation& row) { writer.Write(row); }));
    writer.Finish();
    return absl::OkStatus();
  });
}

Exit Deliver(const Client& client, const Front& front, const Arguments& arguments) {
  if (!front.job.has_columns()) return absl::CancelledError("interrupted before any front arrived");
  absl::Status status = WriteFront(front, arguments.out_path);
  if (!arguments.history_path.empty()) {
    status.Update(WriteHistory(client, front.job, arguments.history_path));
  }
  Say(Summarize(front));
  RETURN_IF_ERROR(status);
  return ExitCodeOf(front.job);
}

}  // namespace physarum::cli
