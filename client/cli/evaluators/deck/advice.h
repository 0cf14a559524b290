#pragma once

#include <filesystem>
#include <string>

#include "client/cli/evaluators/deck/layout.h"

// What to tell someone whose run failed in a fresh folder. Each gives "" if it has nothing to say.
namespace physarum::cli {

// If `log` names a file that is here, but not in the run's folder.
std::string AdviceOnMissingFile(const Layout& layout, const std::filesystem::path& folder,
                                const std::string& command, const std::string& log);

// If the run wrote files that none of `rules` reads.
std::string AdviceOnUnreadFiles(const Layout& layout, const std::filesystem::path& folder,
                                const std::vector<ReadRule>& rules);

}  // namespace physarum::cli
