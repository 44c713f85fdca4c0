#include "host/analysis/session.hpp"

#include <fmt/core.h>

#include "host/output/csv.hpp"
#include "host/output/gnuplot.hpp"
#include "host/output/run_record.hpp"
#include "host/support/files.hpp"

namespace brink {

Session::Session(std::string command, const Study& study, const Problem& problem, const RunOptions& options)
    : command_(std::move(command)),
      study_(study),
      options_(options),
      executor_(open_backend(options.backend, options.threads), options) {
  const Backend& backend = executor_.backend();
  if (!backend.note.empty() && options.on_note) options.on_note(backend.note);
  if (!backend.warning.empty()) warn(backend.warning);
  for (const std::string& warning : problem.warnings()) warn(warning);
  if (!options.out.empty()) std::filesystem::create_directories(options.out);
}

void Session::warn(const std::string& warning) {
  warnings_.push_back(warning);
  if (options_.on_warning) options_.on_warning(warning);
}

Result Session::finish(Result result) {
  const Backend& backend = executor_.backend();
  RunFacts facts{command_,
                 backend.name,
                 backend.device_names(),
                 0,
                 clock_.seconds(),
                 executor_.compile_seconds(),
                 executor_.path_steps(),
                 warnings_};
  for (const auto& device : backend.devices) facts.workers += device->workers();
  result.record = run_record(study_, facts);
  result.summary += fmt::format("{:.3g} path-steps in {:.2f} s on the {} back end ({})\n", facts.path_steps,
                                facts.seconds, facts.backend, facts.device);
  if (!options_.out.empty()) write(result);
  result.warnings = warnings_;
  return result;
}

void Session::write(Result& result) {
  for (const Table& table : result.tables) {
    result.files.push_back(options_.out / (table.name + ".csv"));
    write_csv(table, result.files.back());
  }
  result.files.push_back(options_.out / "run.json");
  write_file(result.files.back(), result.record);
  for (const Figure& figure : result.figures) {
    const Drawing drawing = draw_figure(figure, options_.out);
    if (drawing.picture) {
      result.files.push_back(*drawing.picture);
    } else {
      warn(drawing.problem);
    }
  }
}

void RepeatedWarning::report(Session& session) const {
  if (count_ > 0)
    session.warn(count_ == 1 ? first_ : fmt::format("{} (and likewise at {} more)", first_, count_ - 1));
}

std::string title_of(const StudyData& study) {
  if (!study.title.empty()) return study.title;
  return study.model.title.empty() ? std::filesystem::path(study.place.file).stem().string()
                                   : study.model.title;
}

std::string failure_advice(const StudyData& study) {
  std::string advice = fmt::format("try a smaller step, such as --set time.step={:.3g}", study.time.step / 10);
  if (study.scheme != Scheme::log_milstein) advice += ", or the scheme log-milstein, which cannot go negative";
  if (study.precision == Precision::single) advice += "; for populations past 1e38, try precision=double";
  return advice + ". If that does not help, the equations themselves may blow up";
}

}  // namespace brink
