#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <nlohmann/json.hpp>
#include <set>

#include "host/backend/tuning.hpp"
#include "host/commands/bench/findings.hpp"
#include "host/commands/bench/instruction_counter.hpp"
#include "host/input/document.hpp"
#include "host/run/monitor.hpp"
#include "host/support/embedded.hpp"
#include "host/support/process.hpp"
#include "host/support/shared_library.hpp"
#include "host/support/text.hpp"
#include "host/support/threads.hpp"

namespace brink {
namespace {

constexpr const char* noise_alone_name = "(noise alone)";
// As near to nothing but two normals a step as a model can be.
constexpr const char* noise_alone =
    R"({"equations": ["dw = dB1 + dB2"], "initial": {"w": 100}, "signed": ["w"]})";

constexpr std::int64_t paths_that_fill_a_gpu = 4096;  // in a sweep

bool is_emulated(const Backend& backend) {
  return backend.device_names().find("emulator") != std::string::npos;
}

class Benchmark {
 public:
  explicit Benchmark(const RunOptions& options)
      : options_(options), quiet_{.should_stop = options.should_stop} {
    if (std::filesystem::exists(plugin_path("emulator")))
      SharedLibrary(plugin_path("emulator"), true)
          .find<void(std::unique_ptr<InstructionCounter>*)>("brink_new_counter")(&counter_);
    const std::string wanted = lower_case(options.backend);
    for (const std::string& name : wanted == "auto" ? backend_names : std::vector{wanted}) {
      try {
        backends_.push_back(open_exactly(name, options.threads));
        findings_.devices.emplace_back(name, backends_.back().device_names());
      } catch (const RunError& error) {
        if (wanted != "auto") throw;
        findings_.devices.emplace_back(name, std::string("not measured: ") + error.what());
      }
    }
    for (const std::string& precision : precision_names)
      cases_.emplace_back(noise_alone_name, noise_alone, precision, false);
    for (const BenchModel& model : models_) {
      for (const std::string& precision : precision_names) {
        if (!model.plain.empty() && precision != precision_names[0]) continue;
        for (const bool is_sweep : {false, true})
          cases_.emplace_back(model.name, model.text, precision, is_sweep).plain = model.plain;
      }
    }
  }

  BenchFindings run() {
    compile_ahead();
    for (const Backend& backend : backends_) {
      if (backend.name == "cuda" && !is_emulated(backend)) tune(backend);
    }
    for (std::size_t i = 0; i < cases_.size(); ++i) {
      if (options_.on_progress)
        options_.on_progress(
            {"timing", static_cast<double>(i) / static_cast<double>(cases_.size()), clock_.seconds()});
      measure(cases_[i]);
    }
    for (const Backend& backend : backends_) {
      if (backend.name != "reference" && !is_emulated(backend)) time_boundary(backend);
    }
    measure_machine_code();
    std::stable_sort(findings_.measurements.begin(), findings_.measurements.end(),
                     [](const Measurement& a, const Measurement& b) { return a.backend < b.backend; });
    return std::move(findings_);
  }

 private:
  struct Case {
    Case(std::string name, const std::string& text, std::string real, bool sweeps)
        : model(std::move(name)),
          precision(std::move(real)),
          is_sweep(sweeps),
          workload(text, {"precision=" + precision}, sweeps) {}

    std::string model;
    std::string precision;
    bool is_sweep;
    Workload workload;
    std::string plain;
  };

  // The reference is slow and has one precision, and an emulator is slower still.
  static bool takes_part(const Backend& backend, const Case& one) {
    if (backend.name == "reference")
      return !one.is_sweep && one.precision == "double" && one.model != noise_alone_name;
    return !is_emulated(backend) ||
           (!one.is_sweep && one.precision == "single" && one.model != noise_alone_name);
  }

  void measure_machine_code() {
    try {
      findings_.machine_code = machine_code_of_holling2();
    } catch (const Interrupted&) {
      throw;
    } catch (const RunError& error) {
      findings_.lack_of_machine_code = error.what();
    }
  }

  // On all cores, into the cache.
  void compile_ahead() {
    std::vector<std::function<void()>> compilations;
    const auto has_compiler = [](const Backend& backend) { return backend.name == "cpu"; };
    if (std::any_of(backends_.begin(), backends_.end(), has_compiler) || find_program("c++")) {
      for (const BenchModel& model : models_) {
        if (!model.plain.empty()) continue;
        compilations.emplace_back([baseline = &baselines_.try_emplace(model.name, model.text).first->second] {
          baseline->compile();
        });
      }
    }
    for (const bool is_sweep : {false, true}) {
      for (const Backend& backend : backends_) {
        for (const Case& one : cases_) {
          if (one.is_sweep != is_sweep || !takes_part(backend, one) || backend.name == "reference") continue;
          compilations.emplace_back([&] { backend.devices[0]->compile(one.workload.experiment().recipe()); });
        }
      }
    }
    Monitor monitor(options_, "compiling", static_cast<double>(compilations.size()));
    parallel_for(static_cast<int>(compilations.size()), available_cores(), [&](int i) {
      compilations[i]();
      monitor.pulse()(1);
    });
    findings_.kernels = static_cast<int>(compilations.size());
    findings_.compile_seconds = clock_.seconds();
    clock_ = {};
  }

  // Before anything else is timed.
  void tune(const Backend& backend) {
    Workload& sweep = std::find_if(cases_.begin(), cases_.end(), [](const Case& one) {
                        return one.is_sweep && one.model == "holling2";
                      })->workload;
    findings_.tuning = tune_for_speed(backend.devices, [&] {
      Executor executor(backend, quiet_);
      sweep.run(executor, paths_that_fill_a_gpu);  // which compiles it
      return time_repeats(paths_that_fill_a_gpu, [&](std::int64_t paths) { return sweep.run(executor, paths); })
          .median;
    });
  }

  // Once for each model, just before its cases, so that every ratio is to the row that is printed.
  double time_baseline(Case& one) {
    if (!baselines_.contains(one.model)) return NAN;
    ScalarBaseline& baseline = baselines_.at(one.model);
    const Rate rate = time_repeats(16, [&](std::int64_t paths) { return baseline.run(paths); });
    findings_.measurements.push_back({"baseline", one.model, "double", "point", 1,
                                      baseline.agrees_with(one.workload.expected_final()), rate, 1});
    return rate.median;
  }

  void measure(Case& one) {
    one.workload.expected_final();  // so that no timed run has to work it out
    if (!one.is_sweep && one.precision == precision_names[0]) baseline_ = time_baseline(one);
    for (const Backend& backend : backends_) {
      if (!takes_part(backend, one)) continue;
      std::set<int> thread_counts = {backend.name == "cuda" ? 0 : 1};
      if (backend.name == "cpu") thread_counts.insert(backend.devices[0]->workers());
      for (const int threads : thread_counts)
        measure_on(threads == 0 ? backend : open_exactly(backend.name, threads), threads, one);
    }
  }

  void measure_on(const Backend& backend, int threads, Case& one) {
    Executor executor(backend, quiet_);
    executor.kernels_for(one.workload.experiment());
    Measurement found{backend.name, one.model, one.precision, one.is_sweep ? "16 x 16" : "point",
                      threads,      false};
    const auto run = [&](std::int64_t paths) { return one.workload.run(executor, paths); };
    if (is_emulated(backend)) {
      const auto work = [&] { found.path_steps = run(256); };
      found.counts = counter_ ? counter_->during(work) : (work(), std::nullopt);
      if (found.counts) found.counts->instructions /= found.path_steps;
    } else {
      // A GPU compiles its kernel for several points only for a run that is large enough.
      const std::int64_t least_paths =
          backend.name == "cuda" ? paths_that_fill_a_gpu : std::int64_t{64} * threads;
      if (backend.name == "cuda") run(least_paths);
      found.rate = time_repeats(least_paths, run);
      found.times_baseline = found.rate->median / baseline_;
      const double normals = found.rate->median * one.workload.noises();
      const auto limit = noise_limits_.try_emplace({backend.name, one.precision, threads}, normals).first;
      if (backend.name != "reference") found.share_of_noise_limit = normals / limit->second;
    }
    found.is_right = one.workload.was_right();
    if (!one.plain.empty()) found.cost_over_plain = cost_over_plain(backend, one, found);
    findings_.measurements.push_back(std::move(found));
  }

  // The two are timed in turn, since a machine's speed drifts.
  double cost_over_plain(const Backend& backend, Case& one, const Measurement& found) {
    if (!found.rate) {
      const auto plain = std::find_if(
          findings_.measurements.begin(), findings_.measurements.end(),
          [&](const Measurement& m) { return m.backend == found.backend && m.model == one.plain; });
      return found.counts && plain->counts ? found.counts->instructions / plain->counts->instructions : NAN;
    }
    Case& plain = *std::find_if(cases_.begin(), cases_.end(), [&](const Case& other) {
      return other.model == one.plain && other.is_sweep == one.is_sweep;
    });
    Executor executor(backend, quiet_);
    const auto paths =
        std::max<std::int64_t>(64, std::llround(0.05 * found.rate->median / one.workload.path_steps(1)));
    const auto seconds_of = [&](Case& which) {
      const Stopwatch clock;
      which.workload.run(executor, paths / 64 * 64);
      return clock.seconds();
    };
    std::array<double, 5> ratios{};
    for (double& ratio : ratios) ratio = seconds_of(one) / seconds_of(plain);
    std::sort(ratios.begin(), ratios.end());
    return ratios[ratios.size() / 2];
  }

  void time_boundary(const Backend& backend) {
    const Json spec = Json::parse(embedded_benchmarks()[0].text);
    const Study study = Study::parse(spec.at("study").dump());
    RunOptions options = quiet_;
    options.backend = backend.name;
    options.threads = options_.threads;
    const Result result = boundary(study, options);
    const Json run = Json::parse(result.record).at("run");
    const SearchRange& range = study.data().boundary.value().range;
    const double found = result.tables[0].number(range.parameter.name, spec.at("known").at("row"));
    const double compile_seconds = run.at("compile_seconds");
    findings_.compile_seconds += compile_seconds;
    findings_.boundaries.push_back(
        {backend.name,
         fmt::format("the boundary of {}, {} points to {}", spec.at("study").at("model").get<std::string>(),
                     result.tables[0].rows(), range.tolerance),
         run.at("seconds").get<double>() - compile_seconds, run.at("path_steps"),
         std::abs(found - spec.at("known").at("value").get<double>()) <= range.tolerance});
  }

  const RunOptions& options_;
  RunOptions quiet_;
  std::unique_ptr<InstructionCounter> counter_;
  Stopwatch clock_;
  std::vector<Backend> backends_;
  std::vector<BenchModel> models_ = bench_models();
  std::deque<Case> cases_;
  std::map<std::string, ScalarBaseline> baselines_;
  double baseline_ = NAN;
  std::map<std::tuple<std::string, std::string, int>, double> noise_limits_;  // normals a second
  BenchFindings findings_;
};

}  // namespace

Result bench(const RunOptions& options) {
  const Attendance attendance(attending_to(options));
  const BenchFindings findings = Benchmark(options).run();
  const auto is_right = [](const auto& one) { return one.is_right; };
  return {.summary = findings.text(),
          .record = findings.json(),
          .passed = std::all_of(findings.measurements.begin(), findings.measurements.end(), is_right) &&
                    std::all_of(findings.boundaries.begin(), findings.boundaries.end(), is_right)};
}

}  // namespace brink
