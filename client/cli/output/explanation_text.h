#pragma once

#include <string>

#include "client/cli/study/study.h"

namespace physarum::cli {

// What `physarum explain` prints. The JSON has the text in it too.
std::string FormatExplanation(const Study& study, bool as_json);

}  // namespace physarum::cli
