#include <fmt/core.h>

#include <cmath>

#include "brink/run.hpp"
#include "host/commands/crosscheck/comparison.hpp"
#include "host/commands/crosscheck/kinds.hpp"
#include "host/run/backends.hpp"
#include "host/run/monitor.hpp"
#include "host/session/table_writer.hpp"
#include "host/support/invariant.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

class CrossCheck {
 public:
  explicit CrossCheck(const RunOptions& options)
      : options_(options), reference_(open_exactly("reference", options.threads)) {
    const std::string wanted = lower_case(options.backend);
    if (wanted == "reference") {
      throw InputError(
          "--backend: the reference is what the others are checked against; choose auto, cuda or cpu");
    }
    summary_ = fmt::format("{:<10} {}\n", "reference", reference_.device_names());
    for (const std::string& name :
         wanted == "auto" ? std::vector<std::string>{"cuda", "cpu"} : std::vector{wanted}) {
      try {
        backends_.push_back(open_exactly(name, options.threads));
        summary_ += fmt::format("{:<10} {}\n", name, backends_.back().device_names());
      } catch (const RunError& error) {
        summary_ += fmt::format("{:<10} NOT CHECKED, since it cannot run: {}\n", name, error.what());
        add_row("", "", name, "", "not run", {{NAN, NAN, ""}, {NAN, NAN, ""}}, "");
      }
    }
    summary_ += "\n";
  }

  void check(const Study& study, const std::string& label) {
    for (const auto& [kind, use] : uses_of(study.data())) check(study, label, {kind, "", use, "", nullptr});
  }

  void check(const Study& study, const std::string& label, const KernelKind& kind) {
    const auto has_it = [&](const Backend& backend) {
      return kind.backend.empty() || backend.name == kind.backend;
    };
    const Trial trial(study, kind.use);
    if (std::ranges::none_of(backends_, has_it)) return;
    Monitor monitor(options_, label, 0);
    const Comparison comparison(trial, *reference_.devices[0], monitor.pulse());
    invariant(kind.is_in == nullptr || kind.is_in(trial.experiment().recipe(), comparison.variant()),
              "a kind's study gives a kernel of that kind");
    const std::string& precision = precision_names[static_cast<int>(study.data().precision)];
    for (const Backend& backend : backends_) {
      for (const auto& device : has_it(backend) ? backend.devices : Devices()) {
        const Agreement verdict = comparison.judge(*device);
        const bool agrees = verdict.paths.is_acceptable() && verdict.statistics.is_acceptable();
        (agrees ? agreements_ : disagreements_) += 1;
        add_row(label, precision, backend.name, device->name(), agrees ? "agrees" : "disagrees", verdict,
                kind.name);
        summary_ += fmt::format("{:<17} {:<7} {:<5} {}: {}\n{}{}", label, precision, backend.name,
                                agrees ? "agrees" : "DISAGREES", kind.name,
                                kind.use == Trial::Use::paths ? line_for("worst path", verdict.paths) : "",
                                line_for("worst statistic", verdict.statistics));
      }
    }
  }

  Result finish() {
    Result result{{writer_.take()}};
    result.passed = agreements_ > 0 && disagreements_ == 0;
    result.summary =
        summary_ + (backends_.empty() ? "Nothing was compared.\n"
                                      : fmt::format("\n{} of {} comparisons agree with the reference.\n",
                                                    agreements_, agreements_ + disagreements_));
    return result;
  }

 private:
  static std::string line_for(const char* label, const Discrepancy& worst) {
    return fmt::format("    {:<16} off by {:.1e} of {:.1e} allowed: {}\n", label, worst.difference,
                       worst.allowed, worst.where);
  }

  void add_row(const std::string& label, const std::string& precision, const std::string& backend,
               const std::string& device, const std::string& status, const Agreement& verdict,
               const std::string& kind) {
    writer_.start_row();
    writer_.text("study", label);
    writer_.text("precision", precision);
    writer_.text("backend", backend);
    writer_.text("device", device);
    writer_.text("status", status);
    for (const auto& [name, worst] : {std::pair{"path", verdict.paths}, {"statistic", verdict.statistics}}) {
      writer_.text(std::string("worst_") + name, worst.where);
      writer_.real(name, "_difference", worst.difference);
      writer_.real(name, "_allowed", worst.allowed);
    }
    writer_.text("kind", kind);
  }

  const RunOptions& options_;
  Backend reference_;
  std::vector<Backend> backends_;
  TableWriter writer_{"crosscheck", {}, 0};
  std::string summary_;
  int agreements_ = 0;
  int disagreements_ = 0;
};

}  // namespace

Result crosscheck(const Study& study, const RunOptions& options) {
  const Attendance attendance(attending_to(options));
  CrossCheck checks(options);
  checks.check(study, std::filesystem::path(study.data().place.file).stem());
  return checks.finish();
}

Result crosscheck(const RunOptions& options) {
  const Attendance attendance(attending_to(options));
  CrossCheck checks(options);
  for (const ShippedModel& model : shipped_models()) {
    for (const std::string& precision : precision_names) {
      checks.check(Study::parse(model.text, {"precision=" + precision, "time.burn_in=25"}), model.name);
    }
  }
  for (const KernelKind& kind : kernel_kinds())
    checks.check(Study::parse(kind.study), "predator and prey", kind);
  return checks.finish();
}

}  // namespace brink
