#pragma once

#include <optional>
#include <vector>

namespace brink {

// The rates of a Markov chain: entry (i, j) is the rate of jumps from regime i to regime j.
struct Generator {
  int regimes = 1;
  std::vector<double> entries = {0};

  double operator()(int from, int to) const { return entries[from * regimes + to]; }
  double leaving_rate(int regime) const;
  double fastest_rate() const;

  // Nothing if there is more than one such law, as when the chain never jumps.
  std::optional<std::vector<double>> stationary_law() const;
};

}  // namespace brink
