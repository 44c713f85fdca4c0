#pragma once

#include <memory>
#include <set>

#include "host/estimate/prober.hpp"
#include "host/estimate/shared_invasions.hpp"
#include "host/web/web.hpp"

namespace brink {

// A group that is rare in a community, from which all others are absent.
struct Invasion {
  Community residents;
  Community invaders;
  Community mostly = 0;  // of the invaders at the start, where their ratios matter

  auto operator<=>(const Invasion&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm
};

struct KnownRate {
  double value = NAN;
  double error = NAN;  // the half-width of a 95% interval, with the biases
  double doubt = NAN;  // how far the truth can be without being clearly different
  int sign = 0;        // 0 while it is in doubt
  double log_variance = 0;
  double in_skeleton = NAN;
  bool is_precise = false;
  std::string trouble = {};  // why the sign is in doubt
};

// The invasion rates that have been asked for, each measured until its sign is clear.
class RateBook {
 public:
  // The budget is in path-steps, for each rate at each point. With `wants_values`, rates are measured to one
  // per cent of their terms too.
  RateBook(const Web& web, Executor& executor, double budget, bool wants_values);

  // Null if it is not known yet; measure() then takes it on.
  const KnownRate* find(const Invasion& invasion, const Point& point, bool precisely = false);
  // False if nothing had been asked for.
  bool measure();

  // From now on find() gives only what is known already.
  void close() { is_closed_ = true; }
  Executor& executor() const { return executor_; }

  // For an invasion that has a finite rate: what measures it, and what its points begin with there.
  const Point& lead_of(const Invasion& invasion) const { return meters_.at(invasion).lead; }
  const Prober& prober(const Invasion& invasion) const { return *meters_.at(invasion).prober; }
  bool is_exact(const Invasion& invasion) const { return meters_.at(invasion).experiment == nullptr; }
  // Such as "y in x".
  std::string name_of(const Invasion& invasion) const;

 private:
  struct Meter {
    std::shared_ptr<Simulator> simulator = {};
    std::shared_ptr<Prober> prober = {};
    Point lead = {};
    const Experiment* experiment = nullptr;
    KnownRate lack = {};              // if there is no simulator
    std::vector<int> idle_axes = {};  // which the rate does not depend on
    std::map<Point, KnownRate> rates = {};
    std::array<std::set<Point>, 2> wanted = {};  // for its sign, and precisely
  };

  Meter meter_for(const Invasion& invasion) const;
  void measure(const std::vector<Invasion>& invasions, bool precisely);

  const Web& web_;
  Executor& executor_;
  double budget_;
  bool wants_values_;
  bool is_closed_ = false;
  std::shared_ptr<SharedInvasions> shared_;
  std::shared_ptr<Prober> shared_prober_;
  std::map<Invasion, Meter> meters_;
};

}  // namespace brink
