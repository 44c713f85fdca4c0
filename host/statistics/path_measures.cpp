#include "host/statistics/path_measures.hpp"

#include <algorithm>

namespace brink {

PathMeasures::PathMeasures(const Equations& equations, const StudyData* study)
    : study_(study), populations_(static_cast<int>(equations.populations.size())) {
  const auto average = [&](const std::string& name, Expr value) {
    add_average({is_wanted(name + "_mean") ? value : equations.graph->number(0)});
  };
  for (const Population& population : equations.populations) {
    average(population.name, equations.total_of(population.members));
    measurements_.outputs.push_back(population.members);
    // A watch is also what absorbs a species.
    bool is_watched = study != nullptr && study->absorbs;
    for (const char* ending : {"_extinct", "_extinct_time", "_extinct_median", "_lifetime"})
      is_watched = is_watched || is_wanted(population.name + ending);
    watch_of_.push_back(is_watched && !equations.is_signed(population) ? add_watch(population.members) : -1);
  }
  measurements_.essential_averages = populations_;
  for (const Observable& observable : equations.observables) average(observable.name, observable.value);
}

int PathMeasures::add_watch(const std::vector<int>& members) {
  std::vector<std::vector<int>>& watches = measurements_.watches;
  const auto number = std::find(watches.begin(), watches.end(), members) - watches.begin();
  if (number == std::ssize(watches)) watches.push_back(members);
  return static_cast<int>(number);
}

int PathMeasures::add_covariance(int a, int b) {
  measurements_.covariances.push_back({a, b});
  return static_cast<int>(measurements_.covariances.size()) - 1;
}

int PathMeasures::add_cells(int population, const std::vector<double>& ends) {
  measurements_.cell_ends = ends;
  measurements_.timed_watches.push_back(watch_of_[population]);
  return static_cast<int>(measurements_.timed_watches.size()) - 1;
}

int PathMeasures::add_average(const Differential& average) {
  measurements_.averages.push_back(average);
  return static_cast<int>(measurements_.averages.size()) - 1;
}

}  // namespace brink
