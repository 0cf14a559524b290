#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>

namespace physarum::server {

enum class Severity { kInfo, kWarning, kError };

// Writes one line of key=value pairs to standard error. Values are escaped, so users' text is safe.
void Log(Severity severity, std::string_view message,
         std::initializer_list<std::pair<std::string_view, std::string>> fields = {});

void SetLeastSeverity(Severity severity);

}  // namespace physarum::server
