#pragma once

#include <Eigen/SparseCore>
#include <vector>

#include "host/problem/long_run.hpp"
#include "host/problem/seasons.hpp"
#include "host/structure/stepping.hpp"

namespace brink {

// A system without its chance: the Ito drift, averaged over the regimes and the seasons. A species that cannot
// be fed is in logarithms, so that strong noise can kill it here too, and so are the invaders.
struct Skeleton {
  Skeleton(const Problem& of, const LongRun& exact);

  int size() const { return static_cast<int>(kinds.size()); }
  bool is_logarithm(int i) const { return kinds[i] == StepKind::logarithm || invaders[i]; }
  bool is_signed(int i) const { return kinds[i] == StepKind::unbounded; }

  const Problem& problem;
  SpeciesSet invaders;
  Seasons seasons;
  Evaluator events;  // see rate_and_memory_of_events()
  std::vector<std::string> names;
  std::vector<StepKind> kinds;
  bool switches = false;
  bool uses_time = false;
  bool species_switch = false;  // and not the value alone
  bool species_use_time = false;

  // The Jacobian's entries that can differ from zero, the diagonal's among them, and sets of its columns that
  // share no row, so that one evaluation gives a whole set.
  Eigen::SparseMatrix<double> pattern;
  std::vector<std::vector<int>> column_sets;

  Evaluator initial;
  Evaluator
      formulas;  // the drifts, the variances (per head, if it steps in logarithms), the value, its magnitude
  Evaluator response;  // of the drifts, to a change in the species that is given as their offsets
};

// A skeleton at one point of its problem.
class Flow {
 public:
  Flow(const Skeleton& skeleton, const Point& point, double pace);

  struct Local {
    Eigen::VectorXd drift;
    Eigen::VectorXd variance;
    Eigen::VectorXd swing;  // the largest drift in any regime or season
    double value = 0;
    double magnitude = 0;
  };

  struct Linear {
    Eigen::SparseMatrix<double> jacobian;
    Eigen::VectorXd rates;  // by species, in the regime and season where it is fastest
  };

  const Skeleton& skeleton() const { return skeleton_; }
  const Generator& generator() const { return values_.generator; }
  double season() const { return season_; }
  bool has_trend() const { return skeleton_.uses_time && season_ == 0; }
  double memory() const { return memory_; }
  double last_impulse() const { return last_impulse_; }

  // Of the switching, the seasons and the events.
  double forcing_rate() const;
  // The operations that linear() takes.
  double cost() const;

  // From these sizes, or else the model's own.
  Eigen::VectorXd start(std::vector<double> sizes = {}) const;
  std::vector<double> populations(const Eigen::VectorXd& state) const;
  Local local(const Eigen::VectorXd& state, double time) const;
  Linear linear(const Eigen::VectorXd& state, double time, const Local& here) const;
  // Takes the growth that the invaders share out of a change.
  void keep_invaders_level(const Eigen::VectorXd& state, Eigen::VectorXd& change) const;

 private:
  struct Case {
    int regime;
    double time_of_year;
    double weight;
    double urgency;  // what its rates count for: less than 1 in a brief season, where steps are cut anyway
  };

  double time_in(const Case& one, double time) const;

  const Skeleton& skeleton_;
  PointValues values_;
  Range waves_;
  double season_;
  double rate_of_events_ = 0;
  double memory_ = 0;
  double last_impulse_ = 0;
  std::vector<Case> cases_;
};

}  // namespace brink
