#include "host/sweep/sweep_columns.hpp"

#include <cmath>

namespace brink {
namespace {

kernel::Tally over_both_folds(std::span<const kernel::Tally> by_fold, int tally) {
  return merged(by_fold[tally], by_fold[by_fold.size() / ControlledMeans::folds + tally]);
}

}  // namespace

double SweepColumns::Measure::plain(std::span<const kernel::Tally> block) const {
  return kind == Kind::share ? block[tally].count / FreeRun::sound_paths(block) : mean_of(block[tally]).value;
}

std::vector<SweepColumns::Measure> SweepColumns::measures() const {
  using Kind = Measure::Kind;
  std::vector<Measure> all;
  for (int p = 0; p < std::ssize(problem_.equations.populations); ++p) {
    const Population& population = problem_.equations.populations[p];
    all.push_back({population.name + "_mean", Kind::average, FreeRun::mean(p), population.is_whole});
    all.push_back({population.name + "_final", Kind::final, run_.final(p), population.is_whole});
    if (run_.touch(p) >= 0)
      all.push_back({population.name + "_extinct", Kind::share, run_.touch(p), population.is_whole});
  }
  for (int o = 0; o < std::ssize(problem_.equations.observables); ++o)
    all.push_back({problem_.equations.observables[o].name + "_mean", Kind::average, run_.observable(o), true});
  return all;
}

// An average over only the paths where a helper stayed finite would be biased.
Estimate SweepColumns::controlled(int tally, const Point& point, std::span<const kernel::Tally> by_fold) const {
  if (over_both_folds(by_fold, tally).count != over_both_folds(by_fold, 0).count) return {NAN, NAN};
  return means_.mean(tally, point, by_fold);
}

Estimate SweepColumns::estimate(const Measure& measure, const Point& point,
                                std::span<const kernel::Tally> by_fold) const {
  if (measure.kind == Measure::Kind::average) return controlled(measure.tally, point, by_fold);
  const kernel::Tally total = over_both_folds(by_fold, measure.tally);
  if (measure.kind == Measure::Kind::final) return mean_of(total);
  const double sound = over_both_folds(by_fold, 0).count;
  const Interval interval = wilson_interval(total.count, sound);
  const double share = total.count / sound;
  return {share, std::max(share - interval.low, interval.high - share) / z95};
}

void SweepColumns::write(TableWriter& row, const Point& point, std::int64_t paths,
                         std::span<const kernel::Tally> by_fold) const {
  const double sound = over_both_folds(by_fold, 0).count;
  // The paths that are left after a failure are a biased sample, in which no control has a known mean.
  const auto average = [&](int tally) {
    const kernel::Tally total = over_both_folds(by_fold, tally);
    return total.count == sound && sound < static_cast<double>(paths) ? mean_of(total)
                                                                      : controlled(tally, point, by_fold);
  };
  row.integer("paths", static_cast<double>(paths));
  row.integer("failed", static_cast<double>(paths) - sound);
  for (int p = 0; p < std::ssize(problem_.equations.populations); ++p) {
    const std::string& name = problem_.equations.populations[p].name;
    const Estimate mean = average(FreeRun::mean(p));
    const Estimate final = mean_of(over_both_folds(by_fold, run_.final(p)));
    const kernel::Tally touched = run_.touch(p) < 0 ? kernel::Tally{} : over_both_folds(by_fold, run_.touch(p));
    const double trials = run_.touch(p) < 0 ? 0 : sound;
    const Interval share = wilson_interval(touched.count, trials);
    row.real(name, "_mean", mean.value);
    row.real(name, "_mean_se", mean.error);
    row.real(name, "_final", final.value);
    row.real(name, "_final_se", final.error);
    row.real(name, "_extinct", touched.count / trials);
    row.real(name, "_extinct_lo", share.low);
    row.real(name, "_extinct_hi", share.high);
    row.real(name, "_extinct_time", mean_of(touched).value);
  }
  for (int o = 0; o < std::ssize(problem_.equations.observables); ++o) {
    const Estimate mean = average(run_.observable(o));
    row.real(problem_.equations.observables[o].name, "_mean", mean.value);
    row.real(problem_.equations.observables[o].name, "_mean_se", mean.error);
  }
}

}  // namespace brink
