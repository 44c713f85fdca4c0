#include "host/search/refinement.hpp"

#include <deque>

#include "host/search/schedule.hpp"
#include "host/search/search.hpp"

namespace brink {
namespace {

class Refinement : public Search {
 public:
  Refinement(Point point, const StudyData& study, const Prober& prober, const Goal& goal, double budget)
      : point_(std::move(point)),
        prober_(prober),
        schedule_(study, true, scales().season),
        goal_(goal),
        allowed_(allowed_for(std::max(std::abs(scales().value), tuning::first_residual * scales().magnitude))),
        budget_(budget) {
    Effort least = schedule_.least_effort(scales());
    least.paths = 2 * tuning::blocks;
    for (int stretch = settling_stretch(least); stretch >= least.stretch; --stretch) {
      effort_ = schedule_.stretched(least, scales(), stretch);
      if (cost_of(effort_) <= budget_) break;
    }
  }

  std::vector<Probe> next_probes() override {
    if (stage_ == Stage::finished) return {};
    std::vector<Probe> probes = stage_ == Stage::measuring
                                    ? std::vector{probe(Probe::Depth::full, effort_, ++rounds_)}
                                    : settling_probes(effort_);
    for (const Probe& one : probes) budget_ -= prober_.cost_of(one);
    if (std::isfinite(budget_)) return probes;
    stage_ = Stage::finished;
    return {};
  }

  void receive(std::span<const Reading> readings) override {
    if (stage_ == Stage::settling) return judge_settling(readings[0], readings[1]);
    const Reading& reading = readings[0];
    result_ = {reading,
               reading.has_failed() ? NAN : reading.sampling() + reading.step.bound + reading.burn_in.bound};
    const bool is_hopeless =
        std::isinf(result_.error) || rounds_ >= tuning::most_attempts || (reading.has_failed() && rounds_ > 2);
    allowed_ = allowed_for(std::abs(reading.value()));
    const double reachable = std::max(allowed_, 2 * reading.resolution);
    if (!(result_.error <= reachable) && !is_hopeless &&
        move_to(harder(effort_, reading, tuning::aim_within_tolerance * reachable, settling_stretch(effort_))))
      return;
    stage_ = std::isfinite(result_.error) ? Stage::settling : Stage::finished;
  }

  const Refined& result() const { return result_; }

 private:
  enum class Stage { measuring, settling, finished };

  const Scales& scales() const { return prober_.scales_at(point_); }
  double allowed_for(double size) const {
    constexpr double as_good_as_zero = 1e-4;
    const double magnitude = scales().magnitude;
    return std::fmin(std::fmin(goal_.error, goal_.of_magnitude * magnitude),
                     goal_.of_value * std::max(size, as_good_as_zero * magnitude));
  }

  int settling_stretch(const Effort& effort) const {
    return schedule_.stretch_to_settle(effort, scales(), tuning::share_for_a_bias * allowed_);
  }

  Probe probe(Probe::Depth depth, const Effort& effort, std::uint32_t replicate) const {
    return {{point_}, depth, effort, schedule_.time_for(effort), !schedule_.is_own_horizon(effort), replicate};
  }

  // As for a search's verdicts; see settling.hpp.
  std::vector<Probe> settling_probes(const Effort& effort) const {
    const auto look = [&](std::int64_t paths, int doublings) {
      return probe(Probe::Depth::rough, {paths, effort.refinement, effort.stretch + doublings},
                   tuning::settling_replicates + doublings);
    };
    return {look(tuning::near_paths_per_far_path * tuning::fewest_paths, 0),
            look(tuning::fewest_paths, tuning::far_doublings)};
  }

  double cost_of(const Effort& effort) const {
    double cost = prober_.cost_of(probe(Probe::Depth::full, effort, 0));
    for (const Probe& one : settling_probes(effort)) cost += prober_.cost_of(one);
    return cost;
  }

  // With fewer paths if need be, so long as that is still a gain.
  bool move_to(Effort effort) {
    while (cost_of(effort) > budget_ && effort.paths / 2 > effort_.paths)
      effort.paths = whole_blocks_of(static_cast<double>(effort.paths) / 2);
    if (cost_of(effort) > budget_) return false;
    effort_ = effort;
    stage_ = Stage::measuring;
    return true;
  }

  void judge_settling(const Reading& near, const Reading& far) {
    stage_ = Stage::finished;
    const Estimate gap{std::abs(far.value() - near.value()),
                       std::hypot(near.standard_error(), far.standard_error())};
    const bool has_moved = gap.value > result_.error && certain_size(gap) > near.resolution + far.resolution;
    if (!has_moved && far.remarks.rising_resident.empty()) return;
    result_.error = far.remarks.rising_resident.empty() ? result_.error + 2 * gap.value : NAN;
    Effort longer = effort_;
    longer.stretch += tuning::doublings_to_start_over;
    if (rounds_ < tuning::most_attempts) move_to(longer);
  }

  Point point_;
  const Prober& prober_;
  Schedule schedule_;
  Goal goal_;
  double allowed_;
  double budget_;  // what is left of it
  Effort effort_;
  Stage stage_ = Stage::measuring;
  int rounds_ = 0;
  Refined result_;
};

}  // namespace

std::vector<Refined> refine(const std::vector<Point>& points, const StudyData& study, const Prober& prober,
                            const Goal& goal, double budget, const std::string& stage) {
  std::deque<Refinement> all;
  for (const Point& point : points) all.emplace_back(point, study, prober, goal, budget);
  run_all(all, prober, stage);
  std::vector<Refined> results;
  results.reserve(all.size());
  for (const Refinement& one : all) results.push_back(one.result());
  return results;
}

}  // namespace brink
