#include "client/cli/output/output.h"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "client/cli/output/output_paths.h"
#include "client/cli/output/plate.h"
#include "client/cli/output/report.h"
#include "client/cli/output/summary.h"
#include "client/cli/output/table.h"
#include "client/cli/terminal/console.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum::cli {
namespace {

namespace fs = std::filesystem;
using Writer = std::function<absl::Status(std::ostream&)>;

constexpr size_t kRowsInAGlance = 20;

ResultWriter::Format FormatOf(const std::string& path, bool as_json) {
  const bool is_json = absl::EndsWithIgnoreCase(path, ".json") ||
                       (as_json && !absl::EndsWithIgnoreCase(path, ".csv"));
  return is_json ? ResultWriter::Format::kJson : ResultWriter::Format::kCsv;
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

void ListInTerminal(const Front& front, const Arguments& arguments, Listing listing) {
  const bool is_kept = arguments.keeps_jobs() || !arguments.report_path.empty();
  // If this is the only copy, nothing is left out.
  if (listing == Listing::kBrief && is_kept && front.solutions.size() > kRowsInAGlance) return;
  if (front.solutions.size() == 1) {
    std::cout << FormatSolution(front.job.columns(), front.solutions[0]);
  } else if (!front.solutions.empty()) {
    std::cout << FormatEvaluations(front.job.columns(), front.solutions, SIZE_MAX);
  }
  std::cout << std::flush;
}

}  // namespace

absl::Status WriteFront(const Front& front, const Arguments& arguments, Listing listing) {
  std::optional<DetailColumns> details;
  if (arguments.details) {
    details.emplace();
    for (const v1::Evaluation& solution : front.solutions) details->Notice(solution);
  }
  const auto writer_for = [&](const std::string& path) -> Writer {
    return [&, format = FormatOf(path, arguments.json)](std::ostream& out) {
      ResultWriter writer(out, format, ResultWriter::Content::kFront, front.job, details);
      for (const v1::Evaluation& solution : front.solutions) writer.Write(solution);
      writer.Finish();
      return absl::OkStatus();
    };
  };
  const std::string& path = arguments.out_path;
  if (IsStandardOutput(path)) {
    if (arguments.json || arguments.details || !IsTerminal(STDOUT_FILENO)) {
      return WriteStandardOutput(writer_for(""));
    }
    ListInTerminal(front, arguments, listing);
    return absl::OkStatus();
  }
  absl::Status status = WriteTo(path, writer_for(path));
  if (arguments.json || !status.ok()) {
    status.Update(WriteStandardOutput(writer_for(arguments.json ? "" : path)));
  }
  return status;
}

absl::Status WriteHistory(const Client& client, const v1::Job& job, const std::string& path,
                          bool with_details, bool as_json) {
  const ResultWriter::Format format = FormatOf(path, as_json);
  std::optional<DetailColumns> details;
  if (with_details && format == ResultWriter::Format::kCsv) {
    // The header needs every extra's name, and the history may not fit in memory.
    details.emplace();
    RETURN_IF_ERROR(client.History(job.id(), [&](const auto& row) { details->Notice(row); }));
  }
  return WriteTo(path, [&](std::ostream& out) {
    ResultWriter writer(out, format, ResultWriter::Content::kHistory, job, details);
    RETURN_IF_ERROR(
        client.History(job.id(), [&](const v1::Evaluation& row) { writer.Write(row); }));
    writer.Finish();
    return absl::OkStatus();
  });
}

absl::Status WritePlate(const v1::Columns& columns,
                        const google::protobuf::RepeatedPtrField<v1::Candidate>& candidates,
                        const Arguments& arguments) {
  const std::string& path = arguments.out_path;
  const bool is_json = FormatOf(path, arguments.json) == ResultWriter::Format::kJson;
  const std::string text =
      is_json ? PlateAsJson(columns, candidates) : PlateAsCsv(columns, candidates);
  // Without the byte-order mark, a spreadsheet garbles such labels, and saves them so.
  const bool needs_mark =
      !is_json && !IsStandardOutput(path) && !std::ranges::all_of(text, absl::ascii_isascii);
  return WriteTo(path, [&](std::ostream& out) {
    out << (needs_mark ? "\xEF\xBB\xBF" : "") << text;
    return absl::OkStatus();
  });
}

absl::Status WriteReport(const Client& client, const Front& front, const std::string& path) {
  ASSIGN_OR_RETURN(const std::string page, MakeReport(client, front));
  RETURN_IF_ERROR(WriteTo(path, [&](std::ostream& out) {
    out << page;
    return absl::OkStatus();
  }));
  if (!IsStandardOutput(path)) Say("the report is in " + path);
  return absl::OkStatus();
}

Exit Deliver(const Client& client, const Front& front, const Arguments& arguments,
             Listing listing) {
  if (!front.job.has_columns()) return absl::CancelledError("interrupted before any front arrived");
  absl::Status status = WriteFront(front, arguments, listing);
  const bool is_saved = status.ok() && !IsStandardOutput(arguments.out_path);
  if (!arguments.history_path.empty()) {
    status.Update(WriteHistory(client, front.job, arguments.history_path,
                               arguments.details || arguments.history_names_folders));
  }
  if (is_saved || IsTerminal(STDERR_FILENO)) ShowHighlights(front);
  Say(Summarize(front));
  if (is_saved && !front.solutions.empty()) Say("the front is in " + arguments.out_path);
  if (!arguments.report_path.empty())
    status.Update(WriteReport(client, front, arguments.report_path));
  RETURN_IF_ERROR(status);
  return ExitCodeOf(front.job);
}

}  // namespace physarum::cli
