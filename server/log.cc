#include "server/log.h"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <memory>

namespace physarum::server {
namespace {

spdlog::logger& Logger() {
  static spdlog::logger logger = [] {
    spdlog::logger fresh("physarumd", std::make_shared<spdlog::sinks::stderr_sink_mt>());
    fresh.set_pattern("time=%Y-%m-%dT%H:%M:%S.%eZ level=%l %v", spdlog::pattern_time_type::utc);
    return fresh;
  }();
  return logger;
}

spdlog::level::level_enum ToLevel(Severity severity) {
  return severity == Severity::kInfo      ? spdlog::level::info
         : severity == Severity::kWarning ? spdlog::level::warn
                                          : spdlog::level::err;
}

}  // namespace

void Log(Severity severity, std::string_view message,
         std::initializer_list<std::pair<std::string_view, std::string>> fields) {
  std::string line = fmt::format("msg={:?}", message);
  for (const auto& [key, value] : fields) line += fmt::format(" {}={:?}", key, value);
  Logger().log(ToLevel(severity), std::string_view(line));
}

void SetLeastSeverity(Severity severity) { Logger().set_level(ToLevel(severity)); }

}  // namespace physarum::server
