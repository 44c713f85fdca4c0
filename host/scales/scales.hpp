#pragma once

#include <string>
#include <vector>

namespace brink {

// What a pilot expects of a system at one point. It guides the choice of step and horizon, and can hold a
// verdict back. It never makes one.
struct Scales {
  enum class Fate { lasts, dies, grows };

  struct OfSpecies {
    std::string name;
    double start = 0;
    double size = 0;  // in the long run
    double peak = 0;
    double spread = 0;  // the standard deviation that its own noise gives it against its own damping
    double rate = 0;
    double last_common = 0;  // the last time at which it had a thousandth of its peak
    Fate fate = Fate::lasts;
  };

  struct Moment {
    double time;
    double rate;  // the fastest
    double gap;   // the furthest that the value is from its long-run one, from here on
  };

  // A memory of the start, which moves the value by up to effect * exp(-t / time).
  struct Mode {
    double time;
    double effect;
  };

  double rate = 1;            // the fastest, in the long run
  double value = 0;           // of the formula that is averaged, in the long run
  double magnitude = 0;       // its size if none of its terms cancelled
  double season = 0;          // the longest period
  double settling_time = 0;   // by which the species are within a tenth of their sizes
  double fading_time = 0;     // and within a hundredth
  double last_change = 0;     // the last impulse that is listed or first, or the end of the last trough
  double deepest_trough = 0;  // of a species that lasts, in e-folds below its size
  double runs_to = 0;         // plus or minus infinity, if the value is without bound
  bool has_trend = false;     // a formula depends on t, and does not repeat
  bool is_restless = false;   // the value climbs or falls for ever
  bool is_hurried = false;    // time passes at this pace only in the warm-up; see problem/long_run.hpp

  std::vector<OfSpecies> species = {};
  std::vector<Moment> course = {};
  std::vector<Mode> modes = {};
  std::vector<double> calm_start = {};  // if the course begins past a stiff opening: the state there

  // The longest memory that reaches the value, or season.
  double slowest() const;
  // How far the start may still move an average over this window.
  double residual(double burn_in, double end) const;
  // The first species with this fate, or nothing.
  std::string first_that(Fate fate) const;
};

}  // namespace brink
