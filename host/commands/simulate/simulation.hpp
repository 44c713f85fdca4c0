#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "brink/figure.hpp"
#include "brink/table.hpp"
#include "host/problem/problem.hpp"

namespace brink {

// A population through time, as frames hold it.
struct Series {
  std::vector<double> stored;
  bool is_logarithm = false;

  std::vector<double> values() const;
  std::vector<double> logarithms() const;
};

struct SamplePath {
  std::int64_t number;
  std::vector<double> regimes;    // from 0
  std::vector<Series> noisy;      // by population
  std::vector<Series> noiseless;  // through the same regimes
};

inline constexpr std::array band_probabilities = {0.025, 0.25, 0.5, 0.75, 0.975};

// Equal cells along a population, or along its logarithm.
struct DensityAxis {
  std::string name;  // such as "x" or "log(x)"
  double low;
  double high;
  int cells;

  double edge(double cell) const { return low + (high - low) * cell / cells; }
  std::vector<double> centres() const;
};

struct ExtinctionCurves {
  std::vector<double> times = {};
  std::vector<std::vector<double>> touched = {};  // paths so far: [species that is not signed][time]
  double paths = 0;                               // that did not fail

  // The shares, and the ends of their 95% intervals.
  std::array<std::vector<double>, 3> shares(std::size_t species) const;
};

// What `simulate` finds.
struct Simulation {
  std::vector<double> times = {};
  std::vector<SamplePath> paths = {};
  std::vector<std::array<Series, band_probabilities.size()>> bands = {};  // by population

  // After the burn-in. They integrate to the share of samples within the axes, which is nearly all.
  std::vector<DensityAxis> axes = {};
  std::vector<std::vector<double>> densities = {};
  std::optional<std::pair<int, int>> pair = {};
  std::vector<double> pair_density = {};  // [cell of the first][cell of the second]

  ExtinctionCurves extinctions = {};
  double failed = 0;
};

// Throws InputError if the names of the species would give a table two columns of one name.
void check_simulation_columns(const Problem& problem);

std::vector<Table> simulation_tables(const Simulation& simulation, const Problem& problem);
std::vector<Figure> simulation_figures(const Simulation& simulation, const Problem& problem);

}  // namespace brink
