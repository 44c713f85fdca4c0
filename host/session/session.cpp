#include "host/session/session.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "brink/cluster.hpp"
#include "host/cluster/ranks.hpp"
#include "host/output/gnuplot.hpp"
#include "host/output/run_record.hpp"
#include "host/session/methods.hpp"
#include "host/session/wording.hpp"
#include "host/support/files.hpp"
#include "host/support/shared_library.hpp"
#include "host/support/text.hpp"

namespace brink {

Session::Session(std::string command, const Study& study, const Problem& problem, const RunOptions& options,
                 double path_steps)
    : command_(std::move(command)),
      study_(study),
      options_(options),
      executor_(open_on_all_ranks(options, path_steps * static_cast<double>(problem.equations.species.size())),
                options),
      as_run_(problem.study),
      step_(problem.study.time.step) {
  for (const std::string& kind : options.figures) {
    if (index_of(figure_kinds, kind) < 0)
      throw InputError(fmt::format("figures: unknown kind '{}'; choose among {}", kind, join(figure_kinds)));
  }
  keep_alive("", true);
  if (!options.out.empty()) folder_.emplace(options.out, study, options.overwrite);
  const Backend& backend = executor_.backend();
  for (const std::string& text : as_understood(problem)) note(text);
  if (!backend.note.empty()) note(backend.note);
  if (!backend.warning.empty()) warn(backend.warning);
  const std::string fingerprint = backend.devices[0]->fingerprint();
  if (std::any_of(backend.devices.begin(), backend.devices.end(),
                  [&](const auto& d) { return d->fingerprint() != fingerprint; })) {
    warn("the devices are not all alike, so the last digits of the results may depend on which did what");
  }
  for (const std::string& warning : problem.warnings()) warn(warning);
  if (folder_) open_checkpoint(fingerprint);
}

// Even a command that saves no work marks the folder as its study's, in case it is killed between two files.
void Session::open_checkpoint(const std::string& fingerprint) {
  const Digest identity = digest_of(fmt::format("{} {} {} {} {}", command_, hex(folder_->study_digest()),
                                                hex(build_digest()), executor_.backend().name, fingerprint));
  checkpoint_.emplace(folder_->checkpoint_path(command_, identity), folder_->study_digest(), identity);
  executor_.save_to(*checkpoint_);
  if (!checkpoint_->records().empty()) {
    note("carrying on from the work saved in " + checkpoint_->path().string());
  } else if (folder_->checkpoints(command_).size() > 1) {
    note(
        "starting afresh: the work saved in this folder is from another study, build, back end or kind of "
        "device");
  }
}

void Session::note(const std::string& text) const {
  if (options_.on_note) options_.on_note(text);
}

void Session::warn(const std::string& warning) {
  warnings_.push_back(warning);
  if (options_.on_warning) options_.on_warning(warning);
}

void Session::heed(const Outlook& outlook) {
  for (const std::string& text : outlook.notes()) note(text);
  for (const std::string& warning : outlook.warnings()) warn(warning);
}

void Session::unless_stopped(const std::function<void()>& work, const std::function<Table()>& known_so_far) {
  try {
    work();
  } catch (const Interrupted& error) {
    if (!folder_ || !checkpoint_) throw;
    const Attendance unstoppable;
    checkpoint_->sync();
    Table table = known_so_far();
    if (!table.has("status")) table.columns.push_back({"status", Column::Type::text});
    Column& status = *std::ranges::find(table.columns, "status", &Column::name);
    status.texts.assign(table.rows(), "provisional");
    if (table.rows() > 0)
      note("what is known so far, before all its checks, is in " + folder_->write_provisional(table).string());
    const std::string message = error.what();
    throw Interrupted(message.ends_with(checkpoint_->how_to_resume()) ? message
                                                                      : message + checkpoint_->how_to_resume());
  }
}

Result Session::finish(Result result) {
  const Attendance unstoppable;
  for (const std::string& reason : checks_.reasons(Check::Outcome::failed)) warn(reason);
  for (const std::string& reason : checks_.reasons(Check::Outcome::not_run))
    result.summary += "  not checked: " + reason + "\n";
  const Backend& backend = executor_.backend();
  RunFacts facts{.command = command_,
                 .backend = backend.name,
                 .device = backend.device_names(),
                 .ranks = options_.cluster == nullptr ? 1 : options_.cluster->ranks(),
                 .seconds = clock_.seconds(),
                 .compile_seconds = executor_.compile_seconds(),
                 .path_steps = executor_.path_steps(),
                 .resumed_path_steps = executor_.resumed_path_steps(),
                 .warnings = warnings_,
                 .step = step_,
                 .threshold = as_run_.threshold,
                 .scheme = as_run_.scheme_name,
                 .precision = precision_names[static_cast<int>(as_run_.precision)],
                 .step_biases = step_biases_,
                 .checks = checks_.counts()};
  for (const auto& device : backend.devices) facts.workers += device->workers();
  result.methods = methods_paragraph(as_run_, facts, result.tables[0]);
  result.record = run_record(study_, facts, folder_ ? folder_->own_record() : "");
  result.summary += fmt::format(
      "{:.3g} path-steps in {:.2f} s on the {} back end ({}){}\n", facts.path_steps - facts.resumed_path_steps,
      facts.seconds, facts.backend, facts.device,
      facts.resumed_path_steps > 0 ? fmt::format(", and {:.3g} from before", facts.resumed_path_steps) : "");
  if (folder_ && checkpoint_) {
    try {
      write(result, *folder_);
    } catch (const RunError& error) {
      throw RunError(error.what() + checkpoint_->how_to_resume());
    }
  }
  result.warnings = warnings_;
  return result;
}

void Session::write(Result& result, ResultFolder& folder) {
  for (const std::string& warning : folder.write(result, options_.figures)) warn(warning);
  for (const std::filesystem::path& checkpoint : folder.checkpoints(command_))
    std::filesystem::remove(checkpoint);
}

}  // namespace brink
