#include "host/commands/bench/workload.hpp"

#include <algorithm>
#include <cmath>

#include "host/backend/compiler.hpp"
#include "host/codegen/kernel_source.hpp"
#include "host/input/document.hpp"
#include "host/statistics/statistics.hpp"

namespace brink {
namespace {

constexpr const char* short_horizon = "time.end=20";
constexpr int checked_paths = 64;

Study study_for(const std::string& model_text, std::vector<std::string> settings, bool is_sweep) {
  settings.emplace_back(short_horizon);
  Study own = Study::parse(model_text, settings);
  if (!is_sweep) return own;

  for (const std::string& name : Problem(own.data(), {}).two_noise_parameters()) {
    settings.push_back("sweep." + name + R"(={"from": 0.05, "to": 0.5, "count": 16})");
  }
  return Study::parse(model_text, settings);
}

}  // namespace

std::vector<BenchModel> bench_models() {
  std::vector<BenchModel> models;
  for (const ShippedModel& model : shipped_models()) {
    const Study study = Study::parse(model.text);
    const Problem problem(study.data(), {});
    if (problem.equations.events.empty() && !problem.equations.has_lags())
      models.push_back({model.name, model.text});
  }
  // At the step of 0.01, these are a jump in 100 steps, and a delay of 100.
  const Json plain = Json::parse(shipped_model("holling2").text);
  Json with_jumps = plain;
  with_jumps["jumps"] =
      Json::parse(R"({"dN": {"rate": 1, "compensated": true, "marks": {"u": {"uniform": [-0.3, 0]}}}})");
  with_jumps["equations"][1] = plain["equations"][1].get<std::string>() + " + u*x*dN";
  Json with_delay = plain;
  with_delay["equations"][1] = "dx = (x*(a - b*x(t - 1)) - intake*y)*dt + sigma1*x*dB1";
  models.insert(models.end(), {{"holling2+jumps", with_jumps.dump(), "holling2"},
                               {"holling2+delay", with_delay.dump(), "holling2"}});
  std::stable_partition(models.begin(), models.end(),
                        [](const BenchModel& model) { return model.name.starts_with("holling2"); });
  return models;
}

Rate time_repeats(std::int64_t least_paths, const std::function<double(std::int64_t)>& run) {
  constexpr double wanted_seconds = 0.08;
  constexpr int repeats = 3;
  std::vector<double> rates;
  std::int64_t paths = least_paths;
  for (bool is_trial = true; rates.size() < repeats;) {
    const Stopwatch clock;
    const double path_steps = run(paths);
    const double seconds = clock.seconds();
    is_trial = is_trial && seconds < wanted_seconds / 2;
    if (is_trial) {
      paths *= static_cast<std::int64_t>(std::clamp(std::ceil(wanted_seconds / seconds), 2.0, 64.0));
    } else {
      rates.push_back(path_steps / seconds);
    }
  }
  std::sort(rates.begin(), rates.end());
  return {rates[repeats / 2], rates.front(), rates.back()};
}

Workload::Workload(const std::string& model_text, std::vector<std::string> settings, bool is_sweep)
    : study_(study_for(model_text, std::move(settings), is_sweep)),
      problem_(study_.data(), {study_.data().axes}),
      measurements_(problem_.equations),
      controls_(problem_, measurements_),
      experiment_(problem_, problem_.equations, measurements_.measurements()) {}

Job Workload::job(std::int64_t first_point, std::int64_t paths) const {
  return {plan_for(study_.data().time, study_.data().seed, experiment_.recipe()), points() - first_point,
          [this, first_point](std::int64_t i) { return problem_.parameters.grid().point(first_point + i); },
          paths, checked_paths};
}

const std::vector<Tally>& Workload::expected() {
  if (expected_.empty()) {
    const Task task = task_for(experiment_, job(points() - 1, checked_paths),
                               {0, 1, 0, 0, 1, 0, checked_paths, checked_paths});
    expected_ = reference_devices(1)[0]->compile(experiment_.recipe())->run(task, [](double /*path_steps*/) {});
  }
  return expected_;
}

Tally Workload::expected_final() {
  int population = 0;
  while (problem_.equations.populations[population].members != std::vector{0}) ++population;
  return expected()[measurements_.final(population)];
}

double Workload::run(Executor& executor, std::int64_t paths) {
  const Job all = job(0, paths);
  executor.run(
      experiment_, {all}, "", [&](std::size_t /*job*/, std::int64_t point, std::span<const Tally> tallies) {
        const double tolerance = experiment_.recipe().tolerance();
        const std::size_t smooth = experiment_.recipe().sums + experiment_.recipe().outputs();
        for (std::size_t t = 0; point + 1 == points() && t < smooth; ++t) {
          const Tally& truth = expected()[t];
          // A control's mean is near zero, and so no measure of its size.
          const bool is_control =
              static_cast<int>(t) >=
                  measurements_.observable(static_cast<int>(problem_.equations.observables.size())) &&
              static_cast<int>(t) < measurements_.final(0);
          const double size = std::abs(truth.mean_a) + (is_control ? mean_of(truth).error : 0);
          was_right_ &=
              tallies[t].count == truth.count && std::abs(tallies[t].mean_a - truth.mean_a) <= tolerance * size;
        }
      });
  return all.path_steps();
}

ScalarBaseline::ScalarBaseline(const std::string& model_text)
    : study_(study_for(model_text, {"scheme=milstein", "precision=double"}, false)),
      problem_(study_.data(), {}),
      experiment_(problem_, problem_.equations, {.is_bare = true}) {}

void ScalarBaseline::compile() { library_ = Compiler().load(baseline_source(experiment_.recipe()), {"-O2"}); }

double ScalarBaseline::run(std::int64_t paths) {
  const kernel::Plan plan = plan_for(study_.data().time, ++runs_, experiment_.recipe());
  std::vector<double> row;
  experiment_.append_row({}, plan, row);
  std::vector<double> finals(paths);
  library_->find<void(const kernel::Plan*, const double*, int, double*)>("brink_baseline")(
      &plan, row.data(), static_cast<int>(paths), finals.data());
  for (const double value : finals) finals_ = merged(finals_, {1, value, value, 0});
  return static_cast<double>(paths) * plan.steps;
}

// The two schemes also differ in their first-order bias, which shows where the noise has died away.
bool ScalarBaseline::agrees_with(const Tally& expected) const {
  const Estimate own = mean_of(finals_);
  const Estimate other = mean_of(expected);
  return std::abs(own.value - other.value) <=
         5 * std::hypot(own.error, other.error) + study_.data().time.step * other.value;
}

}  // namespace brink
