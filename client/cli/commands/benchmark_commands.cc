#include <iostream>

#include "client/cli/commands/commands.h"
#include "client/cli/output/output.h"
#include "client/cli/output/output_paths.h"
#include "client/cli/output/table.h"
#include "client/cli/terminal/console.h"
#include "common/status.h"

namespace physarum::cli {

Exit ShowBenchmarks(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const Client client, Client::Connect(arguments.client));
  ASSIGN_OR_RETURN(const std::vector<v1::BenchmarkInfo> infos, client.Benchmarks());
  const auto size = [](int count, bool scales) {
    return fmt::format("{}{}", count, scales ? "*" : "");
  };
  std::vector<std::vector<std::string>> rows = {
      {"name", "variables", "objectives", "constraints", "summary"}};
  for (const v1::BenchmarkInfo& info : infos) {
    rows.push_back({info.name(), size(info.variables(), info.scales_variables()),
                    size(info.objectives(), info.scales_objectives()),
                    std::to_string(info.constraints()), info.summary()});
  }
  std::cout << FormatTable(rows, SIZE_MAX) << std::flush;
  Say("* can be set, as in: physarum solve --benchmark dtlz2 --variables 12 --objectives 5");
  return kSuccess;
}

Exit ShowTrueFront(const Arguments& arguments) {
  RETURN_IF_ERROR(CheckOutputPaths(arguments));
  ASSIGN_OR_RETURN(const Client client, Client::Connect(arguments.client));
  ASSIGN_OR_RETURN(const Front front, client.TrueFront(arguments.benchmark));
  RETURN_IF_ERROR(WriteFront(front, arguments, Listing::kWhole));
  Say(CountOf(std::ssize(front.solutions), "point") +
      (front.job.exact() ? ": the front is exact"
                         : ": only the best known front, since the grid is too large for a proof"));
  return front.solutions.empty() ? kNothingFeasible : kSuccess;
}

}  // namespace physarum::cli
