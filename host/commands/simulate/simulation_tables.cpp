#include <fmt/core.h>

#include <cmath>
#include <set>

#include "host/commands/simulate/simulation.hpp"
#include "host/experiment/experiment.hpp"
#include "host/statistics/statistics.hpp"

namespace brink {
namespace {

void extend(Table& table, std::size_t& next, const std::string& name, const std::vector<double>& values,
            Column::Type type = Column::Type::real) {
  if (next == table.columns.size()) table.columns.push_back({name, type});
  std::vector<double>& numbers = table.columns[next++].numbers;
  numbers.insert(numbers.end(), values.begin(), values.end());
}

Table paths_table(const Simulation& simulation, const std::vector<std::string>& names) {
  Table table{"paths"};
  for (const SamplePath& path : simulation.paths) {
    std::size_t next = 0;
    std::vector<double> regimes = path.regimes;
    for (double& regime : regimes) ++regime;
    extend(table, next, "path", std::vector(regimes.size(), static_cast<double>(path.number)),
           Column::Type::integer);
    extend(table, next, "t", simulation.times);
    extend(table, next, "regime", regimes, Column::Type::integer);
    for (std::size_t p = 0; p < names.size(); ++p) extend(table, next, names[p], path.noisy[p].values());
    for (std::size_t p = 0; p < names.size(); ++p)
      extend(table, next, names[p] + "_log", path.noisy[p].logarithms());
    for (std::size_t p = 0; p < names.size(); ++p)
      extend(table, next, names[p] + "_noiseless", path.noiseless[p].values());
  }
  return table;
}

Table bands_table(const Simulation& simulation, const std::vector<std::string>& names) {
  constexpr std::array suffixes = {"_q025", "_q25", "_q50", "_q75", "_q975"};
  Table table{"bands", {{"t", Column::Type::real, simulation.times}}};
  for (std::size_t p = 0; p < names.size(); ++p) {
    for (std::size_t q = 0; q < suffixes.size(); ++q) {
      table.columns.push_back({names[p] + suffixes[q], Column::Type::real, simulation.bands[p][q].values()});
    }
  }
  return table;
}

Table density_table(const Simulation& simulation) {
  Table table{"density", {{"species", Column::Type::text}, {"value"}, {"from"}, {"to"}, {"density"}}};
  for (std::size_t p = 0; p < simulation.axes.size(); ++p) {
    const DensityAxis& axis = simulation.axes[p];
    for (int cell = 0; cell < axis.cells; ++cell) {
      table.columns[0].texts.push_back(axis.name);
      const std::array row = {axis.edge(cell + 0.5), axis.edge(cell), axis.edge(cell + 1),
                              simulation.densities[p][cell]};
      for (std::size_t c = 0; c < row.size(); ++c) table.columns[c + 1].numbers.push_back(row[c]);
    }
  }
  return table;
}

Table extinction_table(const ExtinctionCurves& curves, const std::vector<std::string>& names) {
  constexpr std::array suffixes = {"_extinct", "_extinct_lo", "_extinct_hi"};
  Table table{"extinction", {{"t", Column::Type::real, curves.times}}};
  for (std::size_t s = 0; s < names.size(); ++s) {
    for (std::size_t k = 0; k < suffixes.size(); ++k)
      table.columns.push_back({names[s] + suffixes[k], Column::Type::real, curves.shares(s)[k]});
  }
  return table;
}

Table pair_table(const DensityAxis& first, const DensityAxis& second, const std::vector<double>& density) {
  Table table{"pair_density", {{first.name}, {second.name}, {"density", Column::Type::real, density}}};
  for (int cell = 0; cell < std::ssize(density); ++cell) {
    const std::div_t place = std::div(cell, second.cells);
    table.columns[0].numbers.push_back(first.edge(place.quot + 0.5));
    table.columns[1].numbers.push_back(second.edge(place.rem + 0.5));
  }
  return table;
}

}  // namespace

std::vector<double> Series::values() const {
  std::vector<double> result = stored;
  for (double& value : result) value = is_logarithm ? std::exp(value) : value;
  return result;
}

// Zero has no logarithm, also where a kernel has a stand-in for it.
std::vector<double> Series::logarithms() const {
  std::vector<double> result = stored;
  for (double& value : result) {
    value = is_logarithm ? value : std::log(value);
    if (value < logarithms_of_absence) value = NAN;
  }
  return result;
}

std::array<std::vector<double>, 3> ExtinctionCurves::shares(std::size_t species) const {
  std::array<std::vector<double>, 3> all;
  for (const double count : touched[species]) {
    all[0].push_back(count / paths);
    all[1].push_back(wilson_interval(count, paths).low);
    all[2].push_back(wilson_interval(count, paths).high);
  }
  return all;
}

std::vector<double> DensityAxis::centres() const {
  std::vector<double> result(cells);
  for (int cell = 0; cell < cells; ++cell) result[cell] = edge(cell + 0.5);
  return result;
}

void check_simulation_columns(const Problem& problem) {
  std::set<std::string> taken = {"path", "regime", "density"};
  for (const Population& population : problem.equations.populations) {
    for (const char* suffix : {"", "_log", "_noiseless"}) {
      if (taken.insert(population.name + suffix).second) continue;
      problem.study.model.place.fail(fmt::format(
          "the results would have two columns called '{}{}'; rename that species", population.name, suffix));
    }
  }
}

std::vector<Table> simulation_tables(const Simulation& simulation, const Problem& problem) {
  const std::vector<std::string> names = names_of(problem.equations.populations);
  std::vector<Table> tables = {paths_table(simulation, names), bands_table(simulation, names),
                               density_table(simulation)};
  if (const auto& pair = simulation.pair) {
    tables.push_back(
        pair_table(simulation.axes[pair->first], simulation.axes[pair->second], simulation.pair_density));
  }
  tables.push_back(extinction_table(simulation.extinctions, names_of(problem.equations.mortals())));
  return tables;
}

}  // namespace brink
