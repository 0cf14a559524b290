#include <fmt/core.h>

#include <string>
#include <vector>

#include "bench/speed/speed.h"

int main(int argc, char** argv) {
  using Words = std::vector<std::string>;
  const Words words(argv + 1, argv + argc);
  if (words == Words{"race"}) {
    physarum::bench::ReportRace();
  } else if (words == Words{"scaling"}) {
    physarum::bench::ReportScaling();
  } else if (words == Words{"archive"}) {
    physarum::bench::ReportArchive();
  } else if (words.size() == 2 && words[0] == "scent") {
    fmt::print("{}\n", physarum::bench::ScentSecondsPerProposal(std::stoul(words[1])));
  } else {
    fmt::print(stderr, "usage: bench_speed race|scaling|archive|scent EVALUATIONS\n");
    return 2;
  }
}
