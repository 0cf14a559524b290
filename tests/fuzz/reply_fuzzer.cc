#include "client/cli/evaluators/reply.h"
#include "tests/fuzz/fuzz.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  using namespace physarum;
  const absl::StatusOr<Answer> answer = cli::ParseReply(AsText(bytes, size));
  if (!answer.ok()) {
    RequireClearRefusal(answer.status());
    return 0;
  }
  Require(IsUtf8(answer->error));
  for (const auto& [name, value] : answer->outputs) Require(IsUtf8(name));
  return 0;
}
