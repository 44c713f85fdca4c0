#pragma once

#include <deque>

#include "host/estimate/path_simulators.hpp"

namespace brink {

// The invasion rates of many communities from one kernel. It steps the whole model, and is told who is present
// and who invades. The invader is held at zero, where its growth per head is its growth when rare.
//
// A point of this simulator is the number of an invasion, and then a point of the problem. So all invasions
// share its launches.
class SharedInvasions : public PathSimulator {
 public:
  // Null if the model does not allow it. `whole` may differ from the problem's equations in its starts.
  static std::unique_ptr<SharedInvasions> of(const Problem& problem, const Equations& whole,
                                             const std::vector<int>& possible_invaders);
  SharedInvasions(const Problem& problem, const Equations& whole, const LongRun& with_roles);

  // Takes on one from invasion_of(), and returns its number. Nothing if it needs a kernel of its own, since the
  // invaders have a mix or a past to follow, or since some formula has no value where they are zero.
  std::optional<int> add(const LongRun& invasion, const std::vector<int>& invaders, const SpeciesSet& absent);

  Traits traits() const override {
    return {.weak_order = weak_order_, .rounding = rounding(), .width = width()};
  }
  const Scales& scales_at(const Point& point) override { return member_at(point).forecast.at(place_of(point)); }
  const Experiment& experiment() const override { return rate_.experiment(); }

 private:
  struct Member {
    Forecast forecast;
    Evaluator start;  // of the whole model
    std::vector<int> unset_roles;
    bool needs_taper;
  };

  Member& member_at(const Point& point) { return members_[static_cast<std::size_t>(point[0])]; }
  Point place_of(const Point& point) const override { return {point.begin() + 1, point.end()}; }
  bool needs_taper(const Point& point) const override {
    return members_[static_cast<std::size_t>(point[0])].needs_taper;
  }
  void prepare() override;
  PathSetup setup_at(const Point& point) override;
  Reader reader(const Point& point, std::span<const Tally> totals, const Run& run, Sample& sample) override;

  const Equations& whole_;
  int weak_order_;
  SpeciesSet can_be_zero_;
  Evaluator coefficients_;
  InvasionRate rate_;
  std::deque<Member> members_;
};

}  // namespace brink
