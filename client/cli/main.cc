#include <CLI/CLI.hpp>
#include <charconv>
#include <csignal>
#include <cstdlib>
#include <limits>
#include <map>
#include <type_traits>

#include "client/cli/commands/commands.h"
#include "client/cli/terminal/console.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum::cli {
namespace {

template <typename Number>
std::string WhyNot(std::errc error) {
  if (std::is_unsigned_v<Number>) {
    return fmt::format(" is not a whole number from 0 to {}", std::numeric_limits<Number>::max());
  }
  if (error == std::errc::result_out_of_range) return " is far beyond its limit";
  return std::is_integral_v<Number> ? " is not a whole number, in digits alone"
                                    : " is not a number such as 0.5";
}

// Strict and decimal, where CLI11 would wrap a negative seed and read 010 as eight.
template <typename Number, typename Set>
CLI::Option* AddNumber(CLI::App& command, const std::string& flag, Set set,
                       const std::string& help) {
  const auto parse = [flag, set](const std::string& text) {
    Number number{};
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    if (error != std::errc() || end != text.data() + text.size()) {
      throw CLI::ValidationError(flag, Quote(text) + WhyNot<Number>(error));
    }
    set(number);
  };
  return command.add_option_function<std::string>(flag, parse, help)->type_name("N");
}

// What to say of a command or flag that does not exist, or "" if that is not the fault.
std::string DescribeUnknownWord(const CLI::App& app) {
  std::vector<std::string> known;
  const std::vector<CLI::App*> given = app.get_subcommands();
  if (const std::vector<std::string> words = app.remaining(); !words.empty()) {
    if (!given.empty()) return "the command comes first, before " + Quote(words[0]);
    if (words[0].starts_with('-')) return "a command comes first; physarum --help lists them";
    for (const CLI::App* command : app.get_subcommands({})) known.push_back(command->get_name());
    const std::string advice = Suggest(words[0], known);
    return "unknown command " + Quote(words[0]) +
           (advice.empty() ? "; physarum --help lists them" : advice);
  }
  if (given.empty()) return "";
  for (const CLI::Option* option : given[0]->get_options()) {
    for (const std::string& name : option->get_lnames()) known.push_back("--" + name);
  }
  for (const std::string& word : given[0]->remaining()) {
    if (!word.starts_with('-') || word == "--") continue;
    const std::string flag = word.substr(0, word.find('='));
    const std::string advice = Suggest(flag, known);
    return fmt::format("{} has no flag {}{}", given[0]->get_name(), Quote(flag),
                       advice.empty() ? "; --help lists those that it has" : advice);
  }
  return "";
}

class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", "physarum " PHYSARUM_VERSION);
    app_.require_subcommand(0, 1);
    app_.footer(
        "A server that has tokens takes yours from $PHYSARUM_TOKEN.\nExit status: 0 success, 2 bad "
        "input, 3 nothing feasible found, 1 otherwise.");

    CLI::App& solve = AddProblemCommand("solve", Solve, "Solve a problem and print its front");
    AddEvaluatorFlags(solve);
    AddOutputFlags(solve);
    AddJobDashboardFlags(solve);
    AddJsonFlag(AddProblemCommand("validate", Validate, "Check a problem file"));
    AddTryCommand();
    AddProblemCommand("submit", Submit, "Start a job on a server and print its id");

    AddEvaluatorFlags(AddJobCommand("work", Work, "Evaluate a job's candidates until it ends"))
        ->required();
    AddOutputFlags(AddJobCommand("watch", Watch, "Follow a job, and print its final front"));
    AddOutputFlags(AddJobCommand("front", ShowFront, "Print a job's front as it stands"));
    AddDetailsFlags(AddJobCommand("history", ShowHistory, "Print all of a job's evaluations"))
        .add_option("--out", arguments_.out_path, "Write them to this .csv or .json file");
    AddPickFlags(AddFrontCommand("pick", Pick, "Choose from a front; by default, its knee"));
    AddFrontCommand("report", Report, "Write a front as one interactive HTML page")
        .add_option("--out,--report", arguments_.report_path,
                    "The file (default report.html, or a pipe)");
    AddJsonFlag(AddFrontCommand("explain", Explain, "Say which variables matter, and how"));
    AddDashboardCommand();
    AddJsonFlag(AddCommand("jobs", ShowJobs, "List jobs"));
    AddJobCommand("cancel", Cancel, "End a job, keeping its front");
    AddResumeFlags(AddJobCommand("resume", Resume, "Start an ended job again, with more budget"));
    AddUpdateFlags(
        AddJobCommand("update", Update, "Change a job's budget, parallelism or thresholds"));
    AddJobCommand("delete", Delete, "Remove a job and all its results");
    AddLabCommands();

    AddCommand("benchmarks", ShowBenchmarks, "List the built-in problems");
    CLI::App& true_front =
        AddCommand("true-front", ShowTrueFront, "Compute a built-in problem's front");
    AddBenchmarkFlags(true_front, "NAME")->required();
    AddJsonFlag(true_front)
        .add_option("--out", arguments_.out_path, "Write it to this .csv or .json file");
    AddIndicatorFlags(AddFrontCommand("indicators", ShowIndicators, "Measure a front's quality"));
  }

  int Run(int argc, char** argv) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
      const std::string mistake = error.get_exit_code() == 0 ? "" : DescribeUnknownWord(app_);
      if (mistake.empty()) return app_.exit(error) == 0 ? kSuccess : kBadInput;
      Say("physarum: " + mistake);
      return kBadInput;
    }
    if (app_.get_subcommands().empty()) {
      Say(app_.help());
      return kBadInput;
    }
    ClientOptions& client = arguments_.client;
    const char* usual_server = std::getenv("PHYSARUM_SERVER");
    if (usual_server != nullptr && client.server.empty() && client.data_dir.empty()) {
      client.server = usual_server;
    }
    client.on_notice = Notice;
    client.include_details = true;
    const Exit exit = commands_.at(app_.get_subcommands().front())(arguments_);
    if (exit.ok()) return *exit;
    Say("physarum: " + MessageOf(exit.status()));
    const bool is_bad_input =
        absl::IsInvalidArgument(exit.status()) || absl::IsNotFound(exit.status());
    return is_bad_input ? kBadInput : kFailure;
  }

 private:
  using Command = Exit (*)(const Arguments&);

  CLI::App& AddCommand(const std::string& name, Command run, const std::string& help) {
    CLI::App& command = *app_.add_subcommand(name, help);
    commands_[&command] = run;
    ClientOptions& client = arguments_.client;
    CLI::Option* server = command.add_option(
        "--server", client.server, "HOST:PORT or unix:PATH, or a list a,b (or $PHYSARUM_SERVER)");
    command.add_option("--data-dir", client.data_dir, "Where a private server keeps its jobs")
        ->excludes(server);
    command.add_option("--tls-ca", client.tls_ca,
                       "Use TLS, and trust this authority (or $PHYSARUM_TLS_CA)");
    command.add_option("--tls-cert", client.tls_cert, "Your certificate, for mutual TLS");
    command.add_option("--tls-key", client.tls_key, "Its key");
    command
        .add_option("--connect-seconds", client.connect_seconds,
                    "How long to wait for the server at first")
        ->capture_default_str();
    command
        .add_option("--reconnect-seconds", client.reconnect_seconds,
                    "How long to keep trying after losing the server")
        ->capture_default_str();
    return command;
  }

  CLI::App& AddJobCommand(const std::string& name, Command run, const std::string& help) {
    CLI::App& command = AddCommand(name, run, help);
    command.add_option("JOB", arguments_.job_id, "Its id, the start of that, or its name")
        ->required();
    return command;
  }

  CLI::App& AddFrontCommand(const std::string& name, Command run, const std::string& help) {
    CLI::App& command = AddCommand(name, run, help);
    command.add_option("FRONT", arguments_.source, "A job, or a saved front or history")
        ->required();
    AddGoalFlags(command);
    return command;
  }

  CLI::App& AddProblemCommand(const std::string& name, Command run, const std::string& help) {
    CLI::App& command = AddCommand(name, run, help);
    CLI::Option* file = command.add_option("FILE", arguments_.problem_path,
                                           "The problem, in YAML or JSON; - is stdin");
    AddBenchmarkFlags(command, "--benchmark")->excludes(file);
    v1::SearchOptions* search = &arguments_.search;
    command.add_option_function<std::string>(
        "--algorithm", [=](const std::string& text) { search->set_algorithm(Abridge(text, 100)); },
        "adaptive (the default), pca-mc, pca-lhs, pcas-mc, pcas-lhs or exhaustive");
    AddNumber<uint64_t>(
        command, "--seed", [=](auto n) { search->set_seed(n); },
        "The same seed gives the same run (default 1)");
    AddLimitFlags(command);
    AddWarmStartFlags(command);
    AddParallelismFlag(command, " (default 8, or --jobs if larger)");
    command.add_flag_callback(
        "--unordered", [=] { search->set_unordered(true); },
        "Never wait on a slow evaluation; the run then depends on timing");
    command.add_flag_callback(
        "--noisy", [=] { search->set_noisy(true); },
        "Answers for one cell vary: repeat cells where it helps, and estimate the front");
    AddNumber<int>(
        command, "--max-attempts", [=](auto n) { search->set_max_attempts(n); },
        "Tries before a failing cell becomes a wall (default 3)");
    AddNumber<double>(
        command, "--lease-seconds", [=](auto n) { search->set_lease_seconds(n); },
        "How long a worker may be silent before its cells are reissued (default 30)");
    AddNumber<int64_t>(
        command, "--stall-evaluations", [=](auto n) { search->set_stall_evaluations(n); },
        "End the job when this many in a row have not improved the front");
    AddNumber<double>(
        command, "--stall-tolerance", [=](auto n) { search->set_stall_tolerance(n); },
        "The share of the front's range that an improvement must exceed (default 0)");
    AddReferencePointFlag(command);
    static const std::map<std::string, v1::Scent> kScents = {
        {"auto", v1::SCENT_AUTO}, {"on", v1::SCENT_ON}, {"off", v1::SCENT_OFF}};
    command
        .add_option_function<std::string>(
            "--scent", [=](const std::string& word) { search->set_scent(kScents.at(word)); },
            "Whether the adaptive engine steers by its models")
        ->check(CLI::IsMember({"auto", "on", "off"}));
    return command;
  }

  CLI::Option* AddBenchmarkFlags(CLI::App& command, const std::string& flag) {
    v1::Benchmark* benchmark = &arguments_.benchmark;
    CLI::Option* name = command.add_option_function<std::string>(
        flag, [=](const std::string& text) { benchmark->set_name(Abridge(text, 100)); },
        "One of the problems that `physarum benchmarks` lists");
    AddNumber<int>(
        command, "--variables", [=](auto n) { benchmark->set_variables(n); },
        "How many the benchmark has")
        ->needs(name);
    AddNumber<int>(
        command, "--objectives", [=](auto n) { benchmark->set_objectives(n); },
        "How many the benchmark has")
        ->needs(name);
    AddNumber<double>(
        command, "--step", [=](auto n) { benchmark->set_step(n); },
        "Of each of its variables (default a hundredth of the range)")
        ->needs(name);
    return name;
  }

  void AddReferencePointFlag(CLI::App& command) {
    command
        .add_option_function<std::string>(
            "--reference-point",
            [this](const std::string& text) { arguments_.reference_point = text; },
            "Where hypervolume ends: the worst of each objective, such as cost=900,life=0")
        ->type_name("NAME=N,...");
  }

  void AddIndicatorFlags(CLI::App& command) {
    command.add_option("--reference", arguments_.reference, "The true or best known front")
        ->type_name("FILE|JOB");
    AddReferencePointFlag(command);
    command.add_flag("--normalize", arguments_.normalize,
                     "Measure in units of the reference front's range");
    AddJsonFlag(command);
  }

  void AddLimitFlags(CLI::App& command) {
    v1::SearchOptions* search = &arguments_.search;
    AddNumber<int64_t>(
        command, "--max-evaluations", [=](auto n) { search->set_max_evaluations(n); },
        "The job's whole budget");
    AddNumber<double>(
        command, "--max-seconds", [=](auto n) { search->set_max_seconds(n); },
        "The limit on the job's whole running time");
  }

  void AddWarmStartFlags(CLI::App& command) {
    CLI::Option* warm_start =
        command
            .add_option("--warm-start", arguments_.warm_starts,
                        "Earlier results to start from, at no cost; may be repeated")
            ->type_name("FILE|JOB")
            ->allow_extra_args(false);
    command
        .add_flag("--skip-bad-rows", arguments_.skip_bad_rows,
                  "Report rows such as those off the grid, and go on without them")
        ->needs(warm_start);
    command
        .add_option("--assume", arguments_.assumed_variables,
                    "The value that a variable had, where earlier results lack it; may be repeated")
        ->type_name("NAME=VALUE")
        ->allow_extra_args(false)
        ->needs(warm_start);
  }

  void AddPickFlags(CLI::App& command) {
    PickFlags* pick = &arguments_.pick;
    command
        .add_option("--where", pick->bounds,
                    "Keep only solutions such as 'cost<=500'; may be repeated")
        ->type_name("BOUND")
        ->allow_extra_args(false);
    CLI::Option* const rules[] = {
        command.add_flag("--knee", pick->knee, "The solution at which the trade-off turns"),
        command
            .add_option_function<std::string>(
                "--weights", [=](const std::string& text) { pick->weights = text; },
                "The best by weights such as cost=2,life=1")
            ->type_name("NAME=N,..."),
        command
            .add_option_function<std::string>(
                "--aspiration", [=](const std::string& text) { pick->aspiration = text; },
                "The nearest to a point such as cost=400,life=9000")
            ->type_name("NAME=N,..."),
        AddNumber<int>(
            command, "--representatives", [=](auto n) { pick->representatives = n; },
            "This many, spread evenly over the front")};
    for (CLI::Option* rule : rules) {
      for (CLI::Option* other : rules) {
        if (other != rule) rule->excludes(other);
      }
    }
    AddDetailsFlags(command).add_option("--out", arguments_.out_path,
                                        "Write them to this .csv or .json file");
  }

  CLI::App& AddJsonFlag(CLI::App& command) {
    command.add_flag("--json", arguments_.json, "Print JSON on standard output");
    return command;
  }

  CLI::App& AddDetailsFlags(CLI::App& command) {
    command.add_flag("--details", arguments_.details,
                     "Add error, attempts, worker, started, seconds and the extras to CSV");
    return AddJsonFlag(command);
  }

  void AddParallelismFlag(CLI::App& command, const std::string& usual) {
    AddNumber<int>(
        command, "--parallelism", [this](auto n) { arguments_.search.set_parallelism(n); },
        "The most cells open at once" + usual);
  }

  void AddNewLimitFlags(CLI::App& command) {
    AddLimitFlags(command);
    AddNumber<int>(
        command, "--add-evaluations", [this](auto n) { arguments_.add_evaluations = n; },
        "Raise the budget by this many")
        ->excludes("--max-evaluations");
  }

  void AddUpdateFlags(CLI::App& command) {
    AddNewLimitFlags(command);
    AddParallelismFlag(command, "");
    command
        .add_option("--threshold", arguments_.thresholds,
                    "The worst value of interest, such as cost=500")
        ->type_name("NAME=N,...")
        ->allow_extra_args(false);
    command.add_option("--no-threshold", arguments_.cleared_thresholds, "Remove an objective's")
        ->type_name("NAME,...")
        ->delimiter(',')
        ->allow_extra_args(false);
  }

  void AddLabCommands() {
    LabFlags* lab = &arguments_.lab;
    CLI::App& ask = AddJobCommand("ask", Ask, "Write candidates as a sheet, to evaluate by hand");
    CLI::Option* count = AddNumber<int>(
        ask, "--count", [=](auto n) { lab->count = n; },
        "How many (default: the job's parallelism)");
    count->check(CLI::Range(1, INT32_MAX, ""));
    AddJsonFlag(ask).add_option("--out", arguments_.out_path,
                                "Write them to this .csv or .json file");
    ask.add_option("--lease-days", lab->lease_days, "How long until they are offered to others")
        ->check(CLI::Range(1e-6, 1e4, ""))
        ->capture_default_str();
    ask.add_flag("--again", lab->again, "Write those that are already out, for a lost sheet")
        ->excludes(count);

    CLI::App& tell = AddJobCommand("tell", Tell, "Read back a sheet of results, all or none");
    tell.add_option("RESULTS", lab->words, "The sheet, or one result as NAME=VALUE ...")
        ->required();
    tell.add_flag("--correct", lab->correct, "Replace results that differ from these");
    tell.add_flag("--dry-run", lab->dry_run, "Say what it would do, and change nothing");

    CLI::App& correct = AddJobCommand("correct", Correct, "Change a result that was mistyped");
    correct.add_option("EVALUATION", lab->evaluation, "Its id, or its number")->required();
    correct.add_option("VALUES", lab->words, "The right ones, as NAME=VALUE ...");

    CLI::App& withdraw = AddJobCommand("withdraw", Withdraw, "Take results back");
    withdraw.add_option("EVALUATIONS", lab->words, "Their ids, or their numbers")->required();
    for (CLI::App* command : {&tell, &correct, &withdraw}) {
      command->add_option("--reason", lab->reason, "Why it is changed, for the record");
    }

    AddJobCommand("queue", Queue, "Have designs of your own evaluated next")
        .add_option("DESIGNS", lab->words, "A sheet of them, or one as NAME=VALUE ...")
        ->required();
  }

  // It takes all the flags of `solve`, and shows those that bear on one evaluation.
  void AddTryCommand() {
    CLI::App& command = AddProblemCommand("try", Try, "Run one evaluation, and show every step");
    AddOutputFlags(command);
    AddJobDashboardFlags(command);
    command.get_option("FILE")->required()->remove_excludes(command.get_option("--benchmark"));
    for (CLI::Option* option : command.get_options()) {
      if (option->nonpositional() && option != command.get_help_ptr()) option->group("");
    }
    command.add_option("VALUES", arguments_.lab.words, "Any part of the design, as NAME=VALUE ...");
    AddEvaluatorFlags(command)->required();
    command.get_option("--jobs")->group("");
  }

  std::vector<CLI::Option*> AddDashboardFlags(CLI::App& command) {
    DashboardFlags& flags = arguments_.dashboard;
    return {command
                .add_option("--listen", flags.listen,
                            "The dashboard's address (default: a free port on 127.0.0.1)")
                ->type_name("HOST:PORT"),
            command.add_flag("--no-open", flags.no_open, "Print its address, and open no browser"),
            command.add_flag("--insecure", flags.insecure,
                             "Let it listen beyond loopback, though it has no TLS")};
  }

  void AddJobDashboardFlags(CLI::App& command) {
    CLI::Option* wanted = command.add_flag("--dashboard", arguments_.dashboard.is_wanted,
                                           "Show the job live in a browser");
    for (CLI::Option* flag : AddDashboardFlags(command)) flag->needs(wanted);
  }

  void AddDashboardCommand() {
    CLI::App& command = AddCommand("dashboard", ShowDashboard, "Watch and steer jobs in a browser");
    command.add_option("JOB", arguments_.job_id, "The job to show first (default: the list)");
    AddDashboardFlags(command);
    command.get_option("--reconnect-seconds")->group("");  // A page tries again for ever.
    // For the Python package: stop when standard input, a pipe, is closed.
    command.add_flag("--attached", arguments_.dashboard.ends_with_input)->group("");
  }

  void AddResumeFlags(CLI::App& command) {
    AddNewLimitFlags(command);
    AddEvaluatorFlags(command);
    AddOutputFlags(command);
  }

  CLI::Option* AddEvaluatorFlags(CLI::App& command) {
    CommandOptions& options = arguments_.exec;
    CLI::Option* exec = command.add_option(
        "--exec", options.command,
        "A shell command that takes a design as JSON or a --template, and prints its outputs");
    CLI::Option* persistent =
        command
            .add_flag("--persistent", options.persistent, "The command stays up: a line for a line")
            ->needs(exec);
    command
        .add_flag("--echo-id", options.echoes_id, "Each line has an id, which its answer repeats")
        ->needs(persistent);
    command.add_option("--jobs", arguments_.jobs, "How many to run at once")
        ->check(CLI::Range(1, 4096, ""));
    command
        .add_option("--timeout", options.timeout_seconds, "Kill an evaluation after these seconds")
        ->check(CLI::Range(0.001, 1e9, ""))
        ->needs(exec);
    for (CLI::Option* option : AddDeckFlags(command)) {
      option->group("Input decks")->needs(exec)->excludes(persistent);
    }
    return exec;
  }

  std::vector<CLI::Option*> AddDeckFlags(CLI::App& command) {
    DeckOptions* deck = &arguments_.exec.deck;
    const auto add_list = [&](const char* flag, const char* type, std::vector<std::string>& list,
                              const std::string& help) {
      const auto add = [&list](const std::string& text) { list.push_back(text); };
      // One by one, since CLI11 would take a regex or a name in brackets for a list.
      return command.add_option_function<std::string>(flag, add, help + "; may be repeated")
          ->type_name(type)
          ->trigger_on_parse();
    };
    static const std::map<std::string, KeepFolders> kKeeps = {
        {"failed", KeepFolders::kFailed}, {"all", KeepFolders::kAll}, {"none", KeepFolders::kNone}};
    return {
        add_list("--template", "FILE", deck->templates,
                 "Fill each {{name}}, and write it, less a final .in, into a fresh folder in which "
                 "the command runs"),
        add_list("--copy", "PATH", deck->copies, "Copy a file or folder into each run's folder"),
        add_list("--link", "PATH", deck->links,
                 "Link to one from there, if it is large and only read"),
        add_list("--read", "NAME[@FILE][=REGEX]", deck->reads,
                 "Take the last 'NAME = number' that was printed or is in FILE, or the group of "
                 "the last match"),
        command
            .add_option("--run-dir", deck->run_dir, "Where the folders go (default physarum-runs)")
            ->type_name("DIR"),
        command
            .add_option_function<std::string>(
                "--keep", [=](const std::string& word) { deck->keep = kKeeps.at(word); },
                "Which folders stay (default failed, or all for try)")
            ->check(CLI::IsMember({"failed", "all", "none"}))};
  }

  // For a command that reads a saved front. See goals.h.
  void AddGoalFlags(CLI::App& command) {
    CLI::Option* problem =
        command.add_option("--problem", arguments_.problem_path,
                           "The problem file, for the objectives of a CSV front");
    const auto add = [&](const std::string& verb, v1::Goal goal) {
      const auto take = [this, goal](const std::vector<std::string>& names) {
        for (const std::string& name : names) {
          v1::Objective& objective = *arguments_.goals.add_objectives();
          objective.set_name(Abridge(name, 1000));
          objective.set_goal(goal);
        }
      };
      command
          .add_option_function<std::vector<std::string>>("--" + verb, take,
                                                         "Or else, the columns to " + verb)
          ->type_name("NAME,...")
          ->delimiter(',')
          ->allow_extra_args(false)
          ->trigger_on_parse()
          ->excludes(problem);
    };
    add("minimize", v1::GOAL_MINIMIZE);
    add("maximize", v1::GOAL_MAXIMIZE);
  }

  void AddOutputFlags(CLI::App& command) {
    command.add_option("--out", arguments_.out_path, "Write the front to this .csv or .json file");
    command.add_option("--history", arguments_.history_path, "Write every evaluation to this file");
    command.add_option("--report", arguments_.report_path, "Write an interactive HTML report here");
    AddDetailsFlags(command);
  }

  CLI::App app_{"Discrete multi-objective optimisation.", "physarum"};
  Arguments arguments_;
  std::map<const CLI::App*, Command> commands_;
};

}  // namespace
}  // namespace physarum::cli

int main(int argc, char** argv) {
  std::signal(SIGPIPE, SIG_IGN);  // An evaluator may exit without reading its input.
  std::signal(SIGCHLD, SIG_DFL);  // If our parent ignored it, exit statuses would be lost.
  return physarum::cli::CommandLine().Run(argc, argv);
}
