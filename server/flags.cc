#include "server/flags.h"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "server/store/postgres/address.h"

namespace physarum::server {
namespace {

void AddServingFlags(CLI::App& app, Flags& flags) {
  ServerOptions& options = flags.server;
  app.option_defaults()->group("Serving");
  app.add_option("--listen", options.listen, "HOST:PORT or unix:PATH");
  app.add_option("--data-dir", options.data_directory,
                 "Where jobs and results are kept. Without it, they go when the server stops");
  app.add_option("--database", options.database,
                 "Keep them in PostgreSQL instead: postgresql://USER@HOST/NAME. Of the servers "
                 "that share it, one leads and the others stand by");
  app.add_option("--takeover-seconds", options.takeover_seconds,
                 "With --database, replace a leader that has been silent this long")
      ->check(CLI::Range(1.0, 3600.0, ""));
  app.add_option("--threads", options.threads, "Threads that jobs share")
      ->check(CLI::Range(1, 1024, ""));
  app.add_option("--restart-grace-seconds", options.jobs.restart_grace_seconds,
                 "After a restart, keep open cells this long for the workers that had them; "
                 "2 by default with --database")
      ->check(CLI::Range(0.0, 86400.0, ""));
  app.add_option("--retention-days", options.retention_days, "Delete jobs this long after they end")
      ->check(CLI::Range(1e-9, 1e6, ""));
  app.add_option("--metrics-listen", options.metrics_listen,
                 "Serve Prometheus /metrics on HOST:PORT");
  app.add_option("--health-listen", options.health_listen,
                 "Also serve gRPC health, alone and without TLS, on HOST:PORT");
  static const std::map<std::string, Severity> kLevels = {
      {"info", Severity::kInfo}, {"warning", Severity::kWarning}, {"error", Severity::kError}};
  app.add_option_function<std::string>(
         "--log-level", [&flags](const std::string& word) { flags.log_level = kLevels.at(word); },
         "The least that is logged")
      ->check(CLI::IsMember({"info", "warning", "error"}));
}

void AddAccessFlags(CLI::App& app, AccessOptions& access) {
  app.option_defaults()->group("Access");
  app.add_option("--tls-cert", access.tls_cert, "The server's certificate chain, in PEM");
  app.add_option("--tls-key", access.tls_key, "Its key");
  app.add_option("--tls-client-ca", access.tls_client_ca,
                 "Admit only clients that this authority signed");
  app.add_option("--token-file", access.token_file,
                 "Lines of `tenant token`; every call needs a token");
  app.add_flag("--insecure", access.insecure, "Listen off loopback without TLS or authentication");
}

void AddCapFlags(CLI::App& app, ServerOptions& options) {
  app.option_defaults()->group("Caps");
  const auto add = [&app](const char* flag, auto& cap, const char* help) {
    app.add_option(flag, cap, help)->check(CLI::Range(1, 1'000'000'000, ""));
  };
  add("--max-running-jobs", options.jobs.max_running_jobs, "On the whole server");
  add("--max-streams", options.max_streams, "Workers and watchers on the whole server");
  add("--max-job-megabytes", options.jobs.max_job_megabytes,
      "A job that needs more ends, with its front");
  add("--max-tenant-running-jobs", options.jobs.max_tenant_running_jobs,
      "With tokens, half of the server's by default");
  add("--max-tenant-streams", options.max_tenant_streams,
      "With tokens, half of the server's by default");
  add("--max-tenant-jobs", options.jobs.max_tenant_jobs, "Running and ended together");
}

// --data-dir is also $PHYSARUM_DATA_DIR.
void MirrorInEnvironment(CLI::App& app) {
  for (CLI::Option* option : app.get_options()) {
    if (option == app.get_help_ptr()) continue;
    std::string name = "PHYSARUM_" + absl::AsciiStrToUpper(option->get_lnames().front());
    std::ranges::replace(name, '-', '_');
    option->envname(name);
  }
}

// CLI11 repeats the arguments that it cannot place, and one of them may hold a password.
std::string WithoutDatabases(std::string message, const std::vector<std::string>& arguments) {
  for (const std::string& argument : arguments) {
    if (!LooksLikeADatabase(argument)) continue;
    const size_t value = argument.starts_with("--") ? argument.find('=') + 1 : 0;
    message = absl::StrReplaceAll(message, {{argument.substr(value), "(a database's address)"}});
  }
  return message;
}

}  // namespace

std::optional<int> ParseFlags(int argc, char** argv, Flags& flags) {
  CLI::App app("The Physarum server for discrete multi-objective optimisation.", "physarumd");
  app.option_defaults()->always_capture_default();
  AddServingFlags(app, flags);
  AddAccessFlags(app, flags.server.access);
  AddCapFlags(app, flags.server);
  // What is in the environment is meant for some other server than a client's private one.
  if (std::count(argv, argv + argc, std::string("--private")) == 0) MirrorInEnvironment(app);

  app.option_defaults()->group("Instead of serving");
  app.set_version_flag("--version", "physarumd " PHYSARUM_VERSION);
  app.add_option("--back-up-to", flags.back_up_to,
                 "Copy the store, even a live one, into this directory");
  app.add_option("--copy-to", flags.copy_to,
                 "Copy a store that no server has open into this directory or postgresql:// "
                 "database, and verify the copy")
      ->excludes("--back-up-to");
  app.add_flag("--check-health", flags.check_health,
               "Exit with 0 if the server with these flags is healthy");
  app.add_flag("--private", flags.is_private,
               "Serve the parent process alone, on a new Unix socket, until standard input closes")
      ->excludes("--listen");
  app.failure_message([argc, argv](const CLI::App* failed, const CLI::Error& error) {
    return WithoutDatabases(CLI::FailureMessage::simple(failed, error), {argv, argv + argc});
  });
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  // Workers find a standby sooner than a server restarts, and idle ones wait this out.
  if (!flags.server.database.empty() && app.count("--restart-grace-seconds") == 0) {
    flags.server.jobs.restart_grace_seconds = 2;
  }
  return std::nullopt;
}

}  // namespace physarum::server
