#include <fmt/core.h>

#include <unistd.h>
#include <CLI/CLI.hpp>

#include "brink/cluster.hpp"
#include "brink/run.hpp"
#include "tools/cli/events.hpp"
#include "tools/cli/terminal.hpp"

namespace brink::cli {
namespace {

constexpr int exit_failure = 1;
constexpr int exit_bad_input = 2;

struct Arguments {
  std::string study;
  std::vector<std::string> settings;
  std::string model;
  RunOptions options = terminal_options();
  bool json = false;
  bool latex = false;
  int status = 0;

  Study load() const { return Study::load(study, settings); }

  void report(const Result& result) {
    erase_progress();
    fmt::print("{}", result.summary);
    for (const std::filesystem::path& file : result.files) fmt::print("wrote {}\n", file.string());
    log_result(result);
    status = result.passed ? 0 : exit_failure;
  }
};

CLI::App* add_command(CLI::App& app, const std::string& name, const std::string& purpose,
                      const std::string& examples) {
  return app.add_subcommand(name, purpose)->footer("Examples:\n" + examples);
}

void add_study(CLI::App& command, Arguments& arguments, bool is_required = true) {
  CLI::Option* study =
      command.add_option("STUDY", arguments.study, "A study file, a model file, or a shipped model's name")
          ->required(is_required);
  command
      .add_option("--set", arguments.settings, "Set a parameter, or a study key such as time.step; may repeat")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false)
      ->needs(study);
}

void add_backend(CLI::App& command, Arguments& arguments) {
  command.add_option("--backend", arguments.options.backend, "auto (the default), cuda, cpu or reference")
      ->type_name("NAME");
  command.add_option("--threads", arguments.options.threads, "CPU threads; by default one for each core")
      ->type_name("N");
}

CLI::App* add_events(CLI::App* command) {
  command
      ->add_option_function<std::string>("--events", open_events,
                                         "Append messages and the result to this file as JSON, for programs")
      ->type_name("FILE");
  return command;
}

// A command that runs a study and writes its results.
CLI::App* add_analysis(CLI::App* command, Arguments& arguments,
                       Result (*analyse)(const Study&, const RunOptions&)) {
  add_study(*command, arguments);
  add_backend(*command, arguments);
  command
      ->add_option("--out", arguments.options.out,
                   "The folder for results; by default STUDY-results, numbered if taken")
      ->type_name("DIR");
  command
      ->add_option("--figures", arguments.options.figures,
                   "png (the default), pdf or svg; several with commas, or none")
      ->type_name("KINDS")
      ->delimiter(',')
      ->allow_extra_args(false);
  command->add_flag("--overwrite", arguments.options.overwrite,
                    "Replace another study's results in that folder");
  return add_events(command)->callback([&arguments, analyse] {
    const Study study = arguments.load();
    RunOptions& options = arguments.options;
    std::erase(options.figures, "none");
    if (options.out.empty()) {
      const std::string name = std::filesystem::path(arguments.study).stem().string() + "-results";
      options.out = options.overwrite ? std::filesystem::path(name) : folder_for(study, name);
    }
    arguments.report(analyse(study, options));
  });
}

void add_crosscheck(CLI::App& app, Arguments& arguments) {
  CLI::App* command = add_command(app, "crosscheck", "Do the back ends agree? Exits 1 if not",
                                  "  brink crosscheck                            every shipped model\n"
                                  "  brink crosscheck study.json --backend cuda  fails if the GPU cannot run");
  add_study(*command, arguments, false);
  add_backend(*command, arguments);
  command->callback([&arguments] {
    arguments.report(arguments.study.empty() ? crosscheck(arguments.options)
                                             : crosscheck(arguments.load(), arguments.options));
  });
}

void add_simulate(CLI::App& app, Arguments& arguments) {
  CLI::App* command = add_command(app, "simulate", "What do paths and the stationary law look like here?",
                                  "  brink simulate holling2 --set time.burn_in=20\n"
                                  "  brink simulate study.json --path 417  replay one path");
  add_analysis(command, arguments, simulate)
      ->add_option_function<std::string>(
          "--path",
          [&arguments](const std::string& path) { arguments.settings.push_back("simulate.show=" + path); },
          "Show the path of this number, from 0")
      ->type_name("N");
}

void add_explain(CLI::App& app, Arguments& arguments) {
  CLI::App* command =
      add_command(app, "explain", "Equations as understood, equilibria, which theorems apply",
                  "  brink explain mine.json\n  brink explain holling2 --set sigma1=0.1 --set sigma2=0.1");
  add_study(*command, arguments);
  command->add_flag("--latex", arguments.latex,
                    "Print the equations and a table of parameters in LaTeX instead");
  add_events(command)->callback([&arguments] {
    arguments.report(arguments.latex ? Result{.summary = latex(arguments.load())} : explain(arguments.load()));
  });
}

void add_bench(CLI::App& app, Arguments& arguments) {
  CLI::App* command = add_command(app, "bench", "How fast is this machine?",
                                  "  brink bench\n  brink bench --json > bench.json");
  add_backend(*command, arguments);
  command->add_flag("--json", arguments.json, "Print JSON, with a description of the machine");
  command->callback([&arguments] {
    // A script may read both streams as the JSON.
    if (arguments.json && isatty(STDERR_FILENO) == 0) arguments.options.on_progress = {};
    Result result = bench(arguments.options);
    if (arguments.json) result.summary = result.record;
    arguments.report(result);
  });
}

void add_init(CLI::App& app, Arguments& arguments) {
  CLI::App* command = add_command(app, "init", "Write a first study, and a model to edit",
                                  "  brink init\n  brink init mine.json --out project");
  command->add_option("MODEL", arguments.model, "A model file, or a shipped model; by default the simplest");
  command->add_option("--out", arguments.options.out, "The folder to write in; by default this one")
      ->type_name("DIR");
  command->callback([&arguments] {
    const std::filesystem::path& folder = arguments.options.out;
    const auto files = write_starter_files(arguments.model, folder.empty() ? "." : folder);
    for (const std::filesystem::path& file : files) fmt::print("wrote {}\n", file.lexically_normal().string());
    fmt::print("Next: brink sweep {}\n", files[0].lexically_normal().string());
  });
}

void add_models(CLI::App& app, Arguments& arguments) {
  CLI::App* command = add_command(app, "models", "Which models ship? With a name: its file, to copy",
                                  "  brink models\n  brink models holling2 > mine.json");
  command->add_option("NAME", arguments.model, "A shipped model");
  command->callback([&arguments] {
    if (!arguments.model.empty()) return fmt::print("{}", shipped_model(arguments.model).text);
    for (const ShippedModel& model : shipped_models()) fmt::print("{:<18} {}\n", model.name, model.title);
  });
}

int report_failure(const std::exception& error) {
  print_error(error.what());
  return dynamic_cast<const InputError*>(&error) != nullptr ? exit_bad_input : exit_failure;
}

int run(int argc, char** argv) {
  Arguments arguments;
  Cluster cluster;
  if (!cluster.is_leader()) {
    leave_stopping_to_the_leader();
    cluster.serve();
    return 0;
  }
  arguments.options.cluster = &cluster;
  CLI::App app("brink finds where populations die out in stochastic predator-prey systems.", "brink");
  app.set_version_flag("--version", std::string("brink ") + version());
  app.require_subcommand(0, 1);
  app.footer(
      "Examples:\n"
      "  brink init                            write a study, and a model to edit\n"
      "  brink sweep study.json --out results  map extinction over the study's axes\n"
      "  brink sweep --help                    a command's options\n\n"
      "Exit status: 0 on success, 2 on bad input, 1 otherwise.");
  add_analysis(add_command(app, "outcomes", "Who survives, at each point of a parameter grid?",
                           "  brink outcomes study.json --out results\n"
                           "  brink outcomes holling2 --set sigma2=1  the invasion graph at one point"),
               arguments, outcomes);
  add_analysis(add_command(app, "sweep", "What happens at each point of a parameter grid?",
                           "  brink sweep study.json --out results\n"
                           "  brink sweep holling2 --set sigma2=0.8 --set paths=1e5\n"
                           "  brink sweep mine.json --set 'sweep.sigma1=[0, 0.5, 1]' --backend cpu"),
               arguments, sweep);
  add_analysis(
      add_command(app, "boundary", "Where does persistence turn into extinction?",
                  "  brink boundary study.json --out results\n"
                  "  brink boundary study.json --set boundary.tolerance=0.0005\n"
                  "  brink boundary study.json --set boundary.risk=0.05  where the risk by time.end is 5%"),
      arguments, boundary);
  add_analysis(add_command(app, "optimize", "Which parameter value maximises a long-run average?",
                           "  brink optimize study.json --out results"),
               arguments, optimize);
  add_simulate(app, arguments);
  add_explain(app, arguments);
  add_crosscheck(app, arguments);
  add_bench(app, arguments);
  add_events(
      add_command(app, "doctor", "What does this machine have, and what does it lack?", "  brink doctor"))
      ->callback([&arguments] { arguments.report(doctor()); });
  add_init(app, arguments);
  add_models(app, arguments);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : exit_bad_input;
  } catch (const std::exception& error) {
    return report_failure(error);  // before the cluster waits for its other ranks
  }
  if (!app.get_subcommands().empty()) return arguments.status;
  fmt::print(stderr, "{}", app.help());
  return exit_bad_input;
}

}  // namespace
}  // namespace brink::cli

int main(int argc, char** argv) {
  try {
    return brink::cli::run(argc, argv);
  } catch (const std::exception& error) {
    return brink::cli::report_failure(error);
  }
}
