#include <fmt/core.h>

#include <map>

#include "host/commands/simulate/simulation.hpp"
#include "host/session/wording.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

class SimulationPanels {
 public:
  SimulationPanels(const Simulation& simulation, const Problem& problem)
      : simulation_(simulation), problem_(problem) {}

  // Each patch if they are few, and otherwise the totals.
  std::vector<int> populations() const {
    constexpr std::size_t most_shown = 4;
    const Equations& equations = problem_.equations;
    const bool by_patch = problem_.study.model.patch_count() > 1 && equations.species.size() <= most_shown;
    std::vector<int> shown;
    for (int p = 0; p < std::ssize(equations.populations) && shown.size() < most_shown; ++p) {
      if (equations.populations[p].is_whole != by_patch) shown.push_back(p);
    }
    return shown;
  }

  Panel paths(int p) const {
    Panel panel{"Sample paths", {"t"}, {label(p)}};
    if (problem_.parameters.fastest_switching() > 0) panel.stripes = regime_stripes();
    for (const SamplePath& path : drawn_paths()) {
      panel.curves.push_back({fmt::format("path {}", path.number), thinned(simulation_.times),
                              shown(p, path.noisy[p]), Curve::Style::thin,
                              static_cast<int>(panel.curves.size())});
    }
    panel.curves.push_back({"without noise", thinned(simulation_.times),
                            shown(p, simulation_.paths[0].noiseless[p]), Curve::Style::dashed, -1});
    return panel;
  }

  Panel bands(int p) const {
    const auto& quantiles = simulation_.bands[p];
    const std::vector<double> times = thinned(simulation_.times);
    Panel panel{"Quantiles of " + counted(problem_.study.paths, "path"), {"t"}, {label(p)}};
    panel.bands.push_back({"middle 95%", times, shown(p, quantiles[0]), shown(p, quantiles[4]), 5});
    panel.bands.push_back({"middle 50%", times, shown(p, quantiles[1]), shown(p, quantiles[3]), 0});
    panel.curves.push_back({"median", times, shown(p, quantiles[2]), Curve::Style::solid, 0});
    return panel;
  }

  Panel phase_portrait(int first, int second) const {
    Panel panel{"Phase portrait", {label(first)}, {label(second)}};
    const SamplePath& path = simulation_.paths[0];
    const std::vector<double> x = shown(first, path.noisy[first]);
    const std::vector<double> y = shown(second, path.noisy[second]);
    panel.curves.push_back({fmt::format("path {}", path.number), x, y, Curve::Style::thin, 0});
    panel.curves.push_back({"without noise", shown(first, path.noiseless[first]),
                            shown(second, path.noiseless[second]), Curve::Style::dashed, -1});
    panel.curves.push_back({"start", {x[0]}, {y[0]}, Curve::Style::markers, 1});
    return panel;
  }

  Panel density(int p) const {
    const DensityAxis& axis = simulation_.axes[p];
    Panel panel{
        fmt::format("Density of {} {}", axis.name, after_burn_in()), {axis.name}, {"density", false, 0}};
    panel.bands.push_back({"", axis.centres(), std::vector<double>(axis.cells), simulation_.densities[p], 0});
    panel.curves.push_back({"", axis.centres(), simulation_.densities[p]});
    return panel;
  }

  Panel pair_density(int first, int second) const {
    const DensityAxis& x = simulation_.axes[first];
    const DensityAxis& y = simulation_.axes[second];
    return {"Joint density " + after_burn_in(),
            {x.name},
            {y.name},
            HeatMap{"density", x.centres(), y.centres(), simulation_.pair_density}};
  }

  Panel extinctions() const {
    constexpr int most_shown = 8;
    const ExtinctionCurves& curves = simulation_.extinctions;
    const std::vector<Population> species = problem_.equations.mortals();
    Panel panel{"Paths that have touched the threshold, with 95% bands", {"t"}, {"share extinct", false, 0}};
    for (int s = 0; s < std::min<int>(most_shown, static_cast<int>(species.size())); ++s) {
      const auto [share, low, high] = curves.shares(s);
      panel.bands.push_back({"", curves.times, low, high, s});
      panel.curves.push_back(
          {fmt::format("{}, at {:g}", species[s].name, problem_.study.threshold_of(species[s].name)),
           curves.times, share, Curve::Style::solid, s});
    }
    return panel;
  }

 private:
  std::string after_burn_in() const { return fmt::format("from t = {}", problem_.study.time.burn_in); }

  bool in_logarithms(int p) const {
    const Equations& equations = problem_.equations;
    return problem_.study.simulate.logarithmic && !equations.is_signed(equations.populations[p]);
  }
  std::string label(int p) const {
    const std::string& name = problem_.equations.populations[p].name;
    return in_logarithms(p) ? "log(" + name + ")" : name;
  }
  std::vector<double> shown(int p, const Series& series) const {
    return thinned(in_logarithms(p) ? series.logarithms() : series.values());
  }

  static std::vector<double> thinned(const std::vector<double>& values) {
    constexpr std::size_t most_points = 5000;
    std::vector<double> kept;
    for (std::size_t i = 0; i < values.size(); i += values.size() / most_points + 1) kept.push_back(values[i]);
    return kept;
  }

  std::span<const SamplePath> drawn_paths() const {
    constexpr std::size_t most_drawn = 6;
    return std::span(simulation_.paths).first(std::min(simulation_.paths.size(), most_drawn));
  }

  // Regime 1 is left white.
  std::vector<Stripes> regime_stripes() const {
    const std::vector<double> times = thinned(simulation_.times);
    const std::vector<double> regimes = thinned(simulation_.paths[0].regimes);
    std::map<int, Stripes> by_regime;
    for (std::size_t i = 0; i + 1 < times.size(); ++i) {
      if (regimes[i] == 0) continue;
      Stripes& stripes = by_regime[static_cast<int>(regimes[i])];
      if (i == 0 || regimes[i - 1] != regimes[i]) {
        stripes.from.push_back(times[i]);
        stripes.to.emplace_back();
      }
      stripes.to.back() = times[i + 1];
    }
    std::vector<Stripes> all;
    all.reserve(by_regime.size());
    for (const auto& [regime, stripes] : by_regime) {
      all.push_back({fmt::format("path {} in regime {}", simulation_.paths[0].number, regime + 1), stripes.from,
                     stripes.to, regime - 1});
    }
    return all;
  }

  const Simulation& simulation_;
  const Problem& problem_;
};

}  // namespace

std::vector<Figure> simulation_figures(const Simulation& simulation, const Problem& problem) {
  const SimulationPanels panels(simulation, problem);
  Figure in_time{"paths", title_of(problem.study), 2};
  Figure in_space{"density", title_of(problem.study), 2};
  if (const auto& pair = simulation.pair) {
    in_space.panels = {panels.phase_portrait(pair->first, pair->second),
                       panels.pair_density(pair->first, pair->second)};
  }
  for (const int population : panels.populations()) {
    in_time.panels.push_back(panels.paths(population));
    in_time.panels.push_back(panels.bands(population));
    in_space.panels.push_back(panels.density(population));
  }
  if (simulation.extinctions.touched.empty()) return {in_time, in_space};
  return {in_time, in_space, {"extinction", title_of(problem.study), 1, {panels.extinctions()}}};
}

}  // namespace brink
