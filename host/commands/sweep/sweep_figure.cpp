#include "host/commands/sweep/sweep_figure.hpp"

#include <fmt/core.h>

#include "host/session/condition_curves.hpp"
#include "host/session/wording.hpp"
#include "host/statistics/statistics.hpp"

namespace brink {
namespace {

class SweepPanels {
 public:
  SweepPanels(const Table& table, const Problem& problem, const GridView& view)
      : table_(table),
        view_(view),
        share_label_(fmt::format("share of paths extinct by t = {}", problem.study.time.end)) {
    constexpr std::size_t most_shown = 4;
    const StudyData& study = problem.study;
    for (const Population& population : problem.equations.populations) {
      const std::string& name = population.name;
      if (!population.is_whole) continue;
      if (study.measures(name + "_mean") && species_.size() < most_shown) species_.push_back(name);
      if (study.measures(name + "_extinct") && !problem.equations.is_signed(population) &&
          mortal_.size() < most_shown)
        mortal_.push_back(name);
    }
    for (const Mention& helper : study.model.observe) {
      if (study.measures(helper.name + "_mean") && helpers_.size() < most_shown)
        helpers_.push_back(helper.name);
    }
    has_rate_ = table.has("invasion_rate") && study.measures("invasion_rate");
  }

  std::vector<Panel> maps() const {
    std::vector<Panel> panels;
    for (const std::string& name : mortal_) {
      panels.push_back(map("Extinction of " + name, share_label_, name + "_extinct", HeatMap::Scale::share));
    }
    for (const std::string& name : species_) {
      panels.push_back(map("Average of " + name, "time average", name + "_mean", HeatMap::Scale::sequential));
    }
    if (has_rate_) {
      panels.push_back(
          map("Growth of the invaders when rare", "invasion rate", "invasion_rate", HeatMap::Scale::diverging));
    }
    return panels;
  }

  std::vector<Panel> curves() const {
    std::vector<Panel> panels;
    if (!mortal_.empty()) {
      panels.push_back({"Extinction, with 95% bands", view_.axes[0].plot, {share_label_, false, -0.02, 1.02}});
    }
    for (const std::string& name : mortal_) {
      add_curve(panels.back(), name, pick(name + "_extinct"), pick(name + "_extinct_lo"),
                pick(name + "_extinct_hi"));
    }
    for (const auto* names : {&species_, &helpers_}) {
      if (names->empty()) continue;
      panels.push_back({names == &species_ ? "Species, with 95% bands" : "Helpers, with 95% bands",
                        view_.axes[0].plot,
                        {"time average"}});
      for (const std::string& name : *names) add_mean(panels.back(), name, name + "_mean");
    }
    if (has_rate_) {
      const std::vector<double>& values = view_.axes[0].values;
      panels.push_back(
          {"Growth of the invaders when rare, with a 95% band", view_.axes[0].plot, {"invasion rate"}});
      add_mean(panels.back(), "", "invasion_rate");
      panels.back().curves.push_back({"", {values.front(), values.back()}, {0, 0}, Curve::Style::thin, -1});
    }
    return panels;
  }

 private:
  std::vector<double> pick(const std::string& column) const {
    return view_.pick(table_.column(column).numbers);
  }

  Panel map(const std::string& title, const std::string& label, const std::string& column,
            HeatMap::Scale scale) const {
    return {title, view_.axes[0].plot, view_.axes[1].plot,
            HeatMap{label, view_.axes[0].values, view_.axes[1].values, pick(column), scale}};
  }

  void add_curve(Panel& panel, const std::string& label, std::vector<double> values, std::vector<double> low,
                 std::vector<double> high) const {
    const int colour = static_cast<int>(panel.curves.size());
    panel.bands.push_back({"", view_.axes[0].values, std::move(low), std::move(high), colour});
    panel.curves.push_back({label, view_.axes[0].values, std::move(values), Curve::Style::solid, colour});
  }

  void add_mean(Panel& panel, const std::string& label, const std::string& column) const {
    std::vector<double> low = pick(column);
    std::vector<double> high = low;
    const std::vector<double> errors = pick(column + "_se");
    for (std::size_t i = 0; i < errors.size(); ++i) {
      low[i] -= z95 * errors[i];
      high[i] += z95 * errors[i];
    }
    add_curve(panel, label, pick(column), low, high);
  }

  const Table& table_;
  const GridView& view_;
  std::string share_label_;
  std::vector<std::string> species_;
  std::vector<std::string> mortal_;
  std::vector<std::string> helpers_;
  bool has_rate_ = false;
};

}  // namespace

std::optional<Figure> sweep_figure(const Table& table, const Problem& problem, const Conditions& conditions) {
  const GridView view(problem.parameters.grid(), 2);
  if (view.axes.empty()) return std::nullopt;
  const SweepPanels all(table, problem, view);
  Figure figure{"sweep", title_of(problem.study) + view.caption, 2,
                view.axes.size() == 2 ? all.maps() : all.curves()};
  if (figure.panels.empty()) return std::nullopt;
  const std::vector<Curve> published = condition_curves(conditions, problem, view);
  for (Panel& panel : figure.panels) {
    // Along one axis the lines run from 0 to 1, which suits only the panel of shares.
    if (panel.map || panel.y.to) panel.curves.insert(panel.curves.end(), published.begin(), published.end());
  }
  return figure;
}

}  // namespace brink
