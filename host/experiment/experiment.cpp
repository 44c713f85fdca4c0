#include "host/experiment/experiment.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/experiment/assemble.hpp"
#include "host/support/invariant.hpp"
#include "host/support/records.hpp"

namespace brink {
namespace {

// The steps that reach `time`. A quotient that misses a whole number by rounding alone is that number.
int steps_to(double time, double step) {
  constexpr double rounding = 1e-12;
  return static_cast<int>(std::ceil(time / step * (1 - rounding)));
}

// Mean holding time, then cumulative chances; see kernels/chain.hpp. Floats, so that both precisions agree.
void append_jump_row(double mean_wait, const std::vector<double>& weights, std::vector<double>& rows) {
  constexpr double forever = 1e30;
  rows.push_back(static_cast<float>(std::min(mean_wait, forever)));
  double total = 0;
  for (const double weight : weights) total += weight;
  double so_far = 0;
  for (std::size_t k = 0; k + 1 < weights.size(); ++k) {
    so_far += weights[k];
    rows.push_back(total > 0 ? static_cast<float>(so_far / total) : 0);
  }
}

}  // namespace

Experiment::Experiment(const Problem& problem, const Equations& equations, const Measurements& measurements)
    : problem_(problem), starts_stationary_(measurements.starts_at_random) {
  RecipeBuilder builder(problem, equations, measurements);
  recipe_ = assemble(builder);
  digest_ = digest_of(encoded(recipe_));
  constants_ = Evaluator(builder.constants());
  std::vector<Expr> initial;
  for (const Species& species : equations.species) initial.push_back(species.initial);
  initial_ = Evaluator(initial);
  std::vector<Expr> waits;
  for (const int e : equations.active_events()) {
    const Event& event = equations.events[e];
    if (event.kind == Event::Kind::periodic) waits.push_back(event.timing);
    for (std::size_t k = 0; k < event.times.size(); ++k)
      waits.push_back(k == 0 ? event.times[0] : event.times[k] - event.times[k - 1]);
  }
  waits_ = Evaluator(waits);
  if (!measurements.watches.empty()) arrivals_.emplace(equations);
}

void Experiment::append_row(const Point& point, const kernel::Plan& plan, std::vector<double>& rows,
                            const PathSetup& setup) const {
  constexpr double stable_strain = 2;
  const double calm_rate = setup.calm_rate > 0 ? setup.calm_rate : 1 / problem_.study.time.step;
  PointValues values = problem_.parameters.at(point).without(setup.unset_roles);
  for (std::vector<double>& slots : values.slots) {
    slots[root_step_slot] = std::sqrt(plan.step);
    slots[most_strain_slot] = std::min(stable_strain, calm_rate * plan.step);
    slots[start_time_slot] = plan.first_step * plan.step;
    slots[warm_up_slot] = (plan.warm_steps - 0.5) * plan.step;
    const std::vector<double> constants = constants_({.parameters = slots});
    rows.insert(rows.end(), constants.begin(), constants.end());
  }
  check_waits(values, plan);
  append_start(setup.start, values, rows);
  if (recipe_.regimes > 1) append_jump_table(values.generator, plan.step, rows);
}

// A float cannot count down from further.
void Experiment::check_waits(const PointValues& values, const kernel::Plan& plan) const {
  constexpr int most_steps = (1 << 24) - 2;
  if (!recipe_.single_precision || plan.steps < most_steps) return;
  for (const double wait : waits_({.parameters = values.slots[0]})) {
    if (wait > most_steps * plan.step && wait < plan.end())
      problem_.study.time.place.fail(
          R"(impulses are too many steps apart for single precision; set "precision": "double", or lengthen the step)");
  }
}

void Experiment::append_start(std::vector<double> species, const PointValues& values,
                              std::vector<double>& rows) const {
  if (species.empty()) species = initial_({.parameters = values.slots[0]});
  const bool has_empty = std::find(species.begin(), species.end(), 0) != species.end();
  const SpeciesSet present = arrivals_ && has_empty ? arrivals_->at(values, species) : SpeciesSet();
  for (std::size_t i = 0, count = species.size(); i < count; ++i) species.push_back(present[i] ? 1 : 0);
  rows.resize(rows.size() + recipe_.slots);
  recipe_.start.run({.parameters = values.slots[0], .species = species}, std::span(rows).last(recipe_.slots));
}

void Experiment::append_jump_table(const Generator& generator, double step, std::vector<double>& rows) const {
  std::vector<double> weights(generator.regimes);
  for (int from = 0; from < generator.regimes; ++from) {
    for (int to = 0; to < generator.regimes; ++to) weights[to] = to == from ? 0 : generator(from, to);
    append_jump_row(1 / (generator.leaving_rate(from) * step), weights, rows);
  }
  const std::optional<int> start = problem_.study.model.switching->start;
  std::optional<std::vector<double>> law;
  if (!start || starts_stationary_) law = generator.stationary_law();
  if (!law) {
    law.emplace(generator.regimes);
    (*law)[start.value() - 1] = 1;
  }
  append_jump_row(0, *law, rows);
}

void set_window(kernel::Plan& plan, int burn_steps, bool tapers) {
  plan.burn_steps = std::min(burn_steps, plan.steps - 1);
  plan.tapers = tapers;
  plan.window = plan.weight(plan.steps - 1) * plan.last_step;
  for (int from = plan.burn_steps, to = 0; from < plan.steps - 1; from = to) {
    to = tapers ? std::min((from / kernel::span_steps + 1) * kernel::span_steps, plan.steps - 1)
                : plan.steps - 1;
    plan.window += plan.step * plan.weight(from) * (to - from);
  }
}

kernel::Plan plan_for(const TimeSpan& time, std::uint64_t seed, const Recipe& recipe, int substeps) {
  invariant(time.step > 0 && time.end > 0, "a run has a step and an end");
  kernel::Plan plan{};
  plan.seed = seed;
  plan.step = time.step;
  plan.steps = std::max(1, steps_to(time.end, time.step));

  plan.last_step = time.end - (plan.steps - 1) * time.step;
  plan.last_share = static_cast<float>(std::min(1.0, plan.last_step / plan.step));
  plan.substeps = substeps;
  set_window(plan, steps_to(time.burn_in, time.step), false);
  if (recipe.areas.empty()) return plan;

  // With p terms the area's error is at most sqrt(noises / 12) h / (pi p); order 1 needs that below h^(3/2).
  constexpr double pi = std::numbers::pi;
  constexpr double most_terms = 1e4;
  if (recipe.has_true_areas)
    plan.levy_terms = static_cast<int>(
        std::min(most_terms, std::ceil(std::sqrt(recipe.noises * substeps / (12 * time.step)) / pi)));
  double tail = pi * pi / 6;
  for (int r = 1; r <= plan.levy_terms; ++r) tail -= 1 / (static_cast<double>(r) * r);
  plan.levy_tail = std::sqrt(2 * tail);
  return plan;
}

}  // namespace brink
