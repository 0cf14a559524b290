#pragma once

#include <cstddef>
#include <nlohmann/json_fwd.hpp>
#include <string>

#include "client/cli/study/explanation.h"
#include "client/cli/study/study.h"

// A study as the pages read it. client/web/src/data.ts describes each answer.
namespace physarum::cli {

// The columns, the front, and the rows from `first_row` on.
nlohmann::json TableView(const Study& study, size_t first_row);

nlohmann::json ProgressView(const Study& study);
nlohmann::json ExplanationView(const Study& study, const Explanation& explanation);
nlohmann::json FailuresView(const Study& study);
nlohmann::json WorkersView(const Study& study);

// In Protobuf's own mapping, with every field.
nlohmann::json StatusView(v1::Job job);

// Safe inside a script element, and whatever bytes the texts hold.
std::string SpellJson(const nlohmann::json& value);

}  // namespace physarum::cli
