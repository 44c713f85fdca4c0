#pragma once

#include "host/problem/problem.hpp"

// What the starting values say of a system.

namespace brink {

// Whether some noise of the species goes on when everything is zero, as in dm = ... + s*dB.
bool has_additive_noise(const Equations& equations, int species, const Parameters& parameters);

// A variable with additive noise that starts at or below zero is signed, in all of its patches. Any other
// negative start is refused.
Equations with_signs_from_starts(Equations equations, const Model& model, const Parameters& parameters);

// Refuses a drift or noise that has no value at the start, and names the parameters at fault.
void check_coefficients_at_start(const Problem& problem);

// A species that starts empty has arrived once it passes this multiple of the threshold. At the threshold
// itself, its noise would at once take it back across.
inline constexpr double arrival_factor = 2;

// Whether these species can start empty and then be fed, at some point of the study.
bool may_await_arrival(const Equations& equations, const std::vector<int>& members, Ranges& ranges);

// Finds the species that are present at the start, or that those feed, directly or not.
class Arrivals {
 public:
  explicit Arrivals(const Equations& equations);
  SpeciesSet at(const PointValues& values, const std::vector<double>& start) const;

 private:
  Evaluator drift_;
  SpeciesSet fed_in_time_;  // by a formula of t, which may be zero at first
};

}  // namespace brink
