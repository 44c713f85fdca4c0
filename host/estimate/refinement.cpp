#include "host/estimate/refinement.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <utility>

#include <deque>

#include "host/estimate/schedule.hpp"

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
    if (stage_ == Stage::settling) {
      if (std::vector<Probe> probes = settling_.value().next_probes(); !probes.empty()) return probes;
      conclude_settling(settling_.value());
    }
    if (stage_ == Stage::finished) return {};
    const Probe full = probe(Probe::Depth::full, effort_, ++rounds_);
    budget_ -= prober_.cost_of(full);
    if (std::isfinite(budget_)) return {full};
    stage_ = Stage::finished;
    return {};
  }

  void receive(std::span<const Reading> readings) override {
    if (stage_ == Stage::settling) return settling_.value().receive(readings);
    const Reading& reading = readings[0];
    result_ = {reading, reading.value(),
               reading.has_failed() ? NAN : reading.sampling() + reading.step.bound + reading.burn_in.bound};
    cause_ = reading.limit();
    const bool is_hopeless =
        std::isinf(result_.error) || rounds_ >= tuning::most_attempts || (reading.has_failed() && rounds_ > 2);
    allowed_ = allowed_for(std::abs(reading.value()));
    const double reachable = std::max(allowed_, 2 * reading.resolution);
    if (!(result_.error <= reachable) && !is_hopeless &&
        move_to(harder(effort_, reading, tuning::aim_within_tolerance * reachable, settling_stretch(effort_))))
      return;
    stage_ = std::isfinite(result_.error) ? Stage::settling : Stage::finished;
    settling_.emplace(settling_check(effort_, result_.error));
  }

  LongRunValue result() const {
    LongRunValue result = result_;
    if (result.settling.has_passed()) return result;
    result.error = NAN;
    if (std::isinf(scales().runs_to)) result.value = scales().runs_to;
    result.settling = Check::failed(Check::Kind::settling, trouble());
    return result;
  }

 private:
  enum class Stage { measuring, settling, finished };

  const Scales& scales() const { return prober_.scales_at(point_); }
  double allowed_for(double size) const {
    const double magnitude = scales().magnitude;
    return std::fmin(std::fmin(goal_.error, goal_.of_magnitude * magnitude),
                     goal_.of_value * std::max(size, goal_.as_good_as_zero * magnitude));
  }

  int settling_stretch(const Effort& effort) const {
    return schedule_.stretch_to_settle(effort, scales(), tuning::share_for_a_bias * allowed_);
  }

  Probe probe(Probe::Depth depth, const Effort& effort, std::uint32_t replicate) const {
    return {{point_}, depth, effort, schedule_.time_for(effort), !schedule_.is_own_horizon(effort), replicate};
  }

  std::string trouble() const {
    if (const std::string name = scales().first_that(Scales::Fate::grows); !name.empty())
      return fmt::format("has no long-run value, since '{}' grows without limit", name);
    if (cause_ == Cause::restless) return "has no long-run value, since a formula keeps changing with t";
    if (cause_ == Cause::failures) return "cannot be measured, since paths fail in a long run";
    if (const std::string& name = result_.reading.remarks.dying_resident; !name.empty())
      return fmt::format("cannot be measured, since '{}' sinks for as long as the run lasts", name);
    return "does not settle within the budget";
  }

  // Its first look was set aside when the effort was chosen, so only further ones can overdraw the budget.
  SettlingCheck settling_check(const Effort& effort, double allowed) {
    return SettlingCheck({effort, allowed, allowed_, prober_.traits().is_hurried,
                          [this](const Effort& of, std::uint32_t replicate) {
                            return probe(Probe::Depth::rough, of, replicate);
                          },
                          [this, is_first = true](const std::vector<Probe>& probes) mutable {
                            for (const Probe& one : probes) budget_ -= prober_.cost_of(one);
                            return std::isfinite(budget_) && (std::exchange(is_first, false) || budget_ >= 0);
                          }});
  }

  double cost_of(const Effort& effort) {
    double cost = prober_.cost_of(probe(Probe::Depth::full, effort, 0));
    for (const Probe& one : settling_check(effort, 0).planned_probes()) cost += prober_.cost_of(one);
    return cost;
  }

  // Halves the paths until the effort fits the budget, but keeps more than the present effort has.
  bool move_to(Effort effort) {
    while (cost_of(effort) > budget_ && effort.paths / 2 > effort_.paths)
      effort.paths = whole_blocks_of(static_cast<double>(effort.paths) / 2);
    if (cost_of(effort) > budget_) return false;
    effort_ = effort;
    stage_ = Stage::measuring;
    return true;
  }

  // A longer horizon is tried if the value moved. Until then, a small shift only widens the error.
  void conclude_settling(const SettlingCheck& check) {
    stage_ = Stage::finished;
    const bool is_small = check.shift() < tuning::share_that_upsets_a_sign * std::abs(result_.value);
    if (check.outcome() == Check::Outcome::passed || is_small)
      result_.settling = Check::passed(Check::Kind::settling);
    if (is_small) result_.error += 2 * check.shift();
    cause_ = check.cause();
    if (check.outcome() != Check::Outcome::failed || cause_ != Cause::slow) return;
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
  std::optional<SettlingCheck> settling_;
  Cause cause_ = Cause::budget;  // of the last setback
  LongRunValue result_;
};

}  // namespace

std::vector<LongRunValue> refine(const std::vector<Point>& points, const StudyData& study, const Prober& prober,
                                 const Goal& goal, double budget, const std::string& stage) {
  std::deque<Refinement> all;
  for (const Point& point : points) all.emplace_back(point, study, prober, goal, budget);
  run_all(all, prober, stage);
  std::vector<LongRunValue> results;
  results.reserve(all.size());
  for (const Refinement& one : all) results.push_back(one.result());
  return results;
}

}  // namespace brink
