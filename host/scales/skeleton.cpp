#include "host/scales/skeleton.hpp"
#include "host/scales/mean_field.hpp"
#include "host/scales/step_choice.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include "host/structure/flows.hpp"

namespace brink {
namespace {

// Stands in for an empty species in a ratio or a root, and its square is still a double.
constexpr double least_population = 1e-150;

std::vector<Expr> formulas_with_value(const LongRun& system) {
  std::vector<Expr> all = system.equations.all_expressions();
  all.push_back(system.value);
  return all;
}

bool any_uses_time(const std::vector<Expr>& formulas) {
  return std::any_of(formulas.begin(), formulas.end(), [](Expr e) { return e->uses(Op::time); });
}

Eigen::SparseMatrix<double> pattern_of(const std::vector<Expr>& drifts) {
  std::vector<Eigen::Triplet<double>> entries;
  for (int i = 0; i < std::ssize(drifts); ++i) {
    entries.emplace_back(i, i, 0);
    for (const int j : leaves_of({drifts[i]}, Op::species)) entries.emplace_back(i, j, 0);
  }
  Eigen::SparseMatrix<double> pattern(std::ssize(drifts), std::ssize(drifts));
  pattern.setFromTriplets(entries.begin(), entries.end());
  return pattern;
}

// Curtis, Powell and Reid (1974).
std::vector<std::vector<int>> column_sets_of(const Eigen::SparseMatrix<double>& pattern) {
  std::vector<std::vector<int>> sets;
  std::vector<SpeciesSet> taken;
  for (int j = 0; j < pattern.cols(); ++j) {
    SpeciesSet rows;
    for (Eigen::SparseMatrix<double>::InnerIterator entry(pattern, j); entry; ++entry) rows.set(entry.row());
    const std::size_t set =
        std::find_if(taken.begin(), taken.end(), [&](const SpeciesSet& used) { return (used & rows).none(); }) -
        taken.begin();
    sets.resize(std::max(sets.size(), set + 1));
    taken.resize(sets.size());
    sets[set].push_back(j);
    taken[set] |= rows;
  }
  return sets;
}

}  // namespace

Skeleton::Skeleton(const Problem& of, const LongRun& exact)
    : problem(of), seasons(of, formulas_with_value(exact)), events(rate_and_memory_of_events(exact)) {
  const LongRun system = mean_field(problem, exact);
  invaders = system.invaders;
  const Equations& equations = system.equations;
  Graph& graph = *equations.graph;
  Ranges ranges = problem.ranges(equations);
  const Stepping stepping(equations, ranges, ~SpeciesSet());
  std::vector<Expr> starts;
  std::vector<Expr> drifts;
  std::vector<Expr> variances;
  std::map<Expr, Expr> direction;
  for (int i = 0; i < std::ssize(equations.species); ++i) {
    const SpeciesStep& step = stepping.species()[i];
    names.push_back(equations.species[i].name);
    kinds.push_back(step.kind);
    starts.push_back(equations.species[i].initial);
    variances.push_back(variance_of(step.change));
    drifts.push_back(is_logarithm(i) ? step.change.drift : equations.species[i].change.drift);
    if (invaders[i] && step.kind == StepKind::with_inflow)
      drifts[i] = drifts[i] + graph.sum(step.inflows) - 0.5 * variances[i];
    // Noise that grows faster than a fed species holds it far below where its drift alone would.
    const Expr x = equations.value_of(i);
    if (!invaders[i] && step.kind == StepKind::with_inflow && variances[i]->species[i]) {
      const Expr when_rare =
          Substitution([&](Expr leaf) { return leaf == x ? graph.number(0) : leaf; })(variances[i]);
      drifts[i] = drifts[i] - 0.5 * x * apply(Function::max, variances[i] - when_rare, graph.number(0));
    }
    direction[x] = graph.leaf(Op::offset, i);
  }
  // Ito's correction to a logarithm would leak from a conserved sum, so the leak is shared out again.
  for (const Conservation::Sum& sum : flows_of(equations, problem.parameters, ranges, invaders).rescaled) {
    Expr leak = graph.number(0);
    Expr size = leak;
    for (const auto& [i, weight] : sum) {
      if (is_logarithm(i))
        leak = leak - 0.5 * weight * equations.value_of(i) * variances[i];
      else
        leak = leak + weight * (drifts[i] - equations.species[i].change.drift);
      size = size + apply(Function::abs, weight) * equations.value_of(i);
    }
    for (const auto& [i, weight] : sum)
      drifts[i] = drifts[i] - apply(Function::sign, weight) * leak / size *
                                  (is_logarithm(i) ? graph.number(1) : equations.value_of(i));
  }
  std::vector<Expr> all = drifts;
  all.insert(all.end(), variances.begin(), variances.end());
  species_switch = problem.parameters.any_switches(all);
  species_use_time = any_uses_time(all);
  all.insert(all.end(), {system.value, size_before_cancelling(system.value)});
  switches = problem.parameters.any_switches(all);
  uses_time = any_uses_time(all);
  initial = Evaluator(starts);
  formulas = Evaluator(all);
  pattern = pattern_of(drifts);
  column_sets = column_sets_of(pattern);
  Derivative along(std::move(direction));
  for (Expr& drift : drifts) drift = along(drift);
  response = Evaluator(drifts);
}

Flow::Flow(const Skeleton& skeleton, const Point& point, double pace)
    : skeleton_(skeleton),
      values_(skeleton.problem.parameters.at(point)),
      waves_(skeleton.uses_time ? skeleton.seasons.waves_at(point) : Range{0, 0}),
      season_(skeleton.seasons.period_at(point)) {
  for (std::vector<double>& slots : values_.slots) {
    slots[pace_slot] = pace;
    const std::vector<double> of_events = skeleton.events({.parameters = slots});
    rate_of_events_ = std::max(rate_of_events_, of_events[0]);
    memory_ = std::max(memory_, of_events[1]);
    last_impulse_ = std::max(last_impulse_, of_events[2]);
  }
  std::vector<double> law = {1};
  if (skeleton.switches) {
    std::vector<double> first(values_.slots.size());
    const std::optional<Switching>& switching = skeleton.problem.study.model.switching;
    first[switching ? switching->start.value_or(1) - 1 : 0] = 1;
    law = values_.generator.stationary_law().value_or(first);
  }
  const int phases = waves_.high > 0 ? 13 : 1;  // a prime, which no usual harmonic of the year falls in with
  const auto stretches = season_ > 0 && skeleton.uses_time ? skeleton.seasons.features().stretches(
                                                                 values_.slots[0], season_, season_ / phases)
                                                           : std::nullopt;
  for (int regime = 0; regime < std::ssize(law); ++regime) {
    for (int k = 0; k < phases && !stretches; ++k)
      cases_.push_back({regime, waves_.high * (k + 0.5) / phases, law[regime] / phases, 1});
    for (const auto& [middle, length] : stretches.value_or(std::vector<TimeFeatures::Stretch>()))
      cases_.push_back(
          {regime, middle, law[regime] * length / season_, std::min(1.0, 4 * phases * length / season_)});
  }
}

// Steps end at switches, so one as long as a regime's stay is fine. A longer one would save little, and its
// bias would not grow with it, which hides that bias.
double Flow::forcing_rate() const {
  return std::max({skeleton_.switches ? coarse_step_share * values_.generator.fastest_rate() : 0,
                   waves_.low > 0 ? 2 * std::numbers::pi / waves_.low : 0, rate_of_events_});
}

double Flow::cost() const {
  return static_cast<double>(cases_.size() * (skeleton_.column_sets.size() + 1) *
                             (skeleton_.response.cost() + 1));
}

double Flow::time_in(const Case& one, double time) const {
  if (season_ > 0) return one.time_of_year;
  return waves_.high > 0 ? std::floor(time / waves_.high) * waves_.high + one.time_of_year : time;
}

Eigen::VectorXd Flow::start(std::vector<double> sizes) const {
  if (sizes.empty()) sizes = skeleton_.initial({.parameters = values_.slots[0]});
  Eigen::VectorXd state(skeleton_.size());
  for (int i = 0; i < state.size(); ++i) state[i] = skeleton_.is_logarithm(i) ? std::log(sizes[i]) : sizes[i];
  return state;
}

std::vector<double> Flow::populations(const Eigen::VectorXd& state) const {
  std::vector<double> sizes(state.begin(), state.end());
  for (int i = 0; i < state.size(); ++i) {
    if (skeleton_.is_signed(i)) continue;
    sizes[i] = std::max(least_population, skeleton_.is_logarithm(i) ? std::exp(state[i]) : state[i]);
  }
  return sizes;
}

void Flow::keep_invaders_level(const Eigen::VectorXd& state, Eigen::VectorXd& change) const {
  if (skeleton_.invaders.none()) return;
  double total = 0;
  double growth = 0;
  for (int i = 0; i < state.size(); ++i) {
    if (!skeleton_.invaders[i]) continue;
    total += std::exp(state[i]);
    growth += std::exp(state[i]) * change[i];
  }
  for (int i = 0; i < state.size(); ++i) change[i] -= skeleton_.invaders[i] ? growth / total : 0;
}

Flow::Local Flow::local(const Eigen::VectorXd& state, double time) const {
  const Eigen::Index n = state.size();
  const std::vector<double> species = populations(state);
  Local here{Eigen::VectorXd::Zero(n), Eigen::VectorXd::Zero(n), Eigen::VectorXd::Zero(n)};
  for (const Case& one : cases_) {
    const std::vector<double> values = skeleton_.formulas(
        {.parameters = values_.slots[one.regime], .species = species, .time = time_in(one, time)});
    Eigen::VectorXd drift = Eigen::VectorXd::Map(values.data(), n);
    keep_invaders_level(state, drift);
    for (int i = 0; i < n; ++i) {
      here.drift[i] += one.weight * drift[i];
      here.swing[i] = std::fmax(here.swing[i], one.urgency * std::abs(drift[i]));
      here.variance[i] = std::fmax(here.variance[i], one.urgency * values[n + i]);
    }
    here.value += one.weight * values[2 * n];
    here.magnitude += one.weight * values[2 * n + 1];
  }
  return here;
}

// |J_ii| + sum of sqrt|J_ij J_ji| is the size of the eigenvalues that species i takes part in, in any units.
Flow::Linear Flow::linear(const Eigen::VectorXd& state, double time, const Local& here) const {
  const Eigen::Index n = state.size();
  const std::vector<double> species = populations(state);
  using Entry = Eigen::SparseMatrix<double>::InnerIterator;
  Linear result{skeleton_.pattern, Eigen::VectorXd::Zero(n)};
  Eigen::SparseMatrix<double> jacobian = skeleton_.pattern;
  for (const Case& one : cases_) {
    for (const std::vector<int>& columns : skeleton_.column_sets) {
      std::vector<double> direction(n);
      for (const int j : columns) direction[j] = skeleton_.is_logarithm(j) ? species[j] : 1;
      const std::vector<double> change = skeleton_.response({.parameters = values_.slots[one.regime],
                                                             .species = species,
                                                             .slots = direction,
                                                             .time = time_in(one, time)});
      for (const int j : columns) {
        for (Entry entry(jacobian, j); entry; ++entry)
          entry.valueRef() = std::isfinite(change[entry.row()]) ? change[entry.row()] : 0;
      }
    }
    result.jacobian.coeffs() += one.weight * jacobian.coeffs();
    for (int j = 0; j < n; ++j) {
      double rate = 0;
      for (Entry entry(jacobian, j); entry; ++entry)
        rate += std::sqrt(std::abs(entry.value() * jacobian.coeff(j, entry.row())));
      result.rates[j] = std::max(result.rates[j], one.urgency * rate);
    }
  }
  for (int i = 0; i < n; ++i) {
    if (std::isinf(state[i])) {
      result.rates[i] = 0;
    } else if (is_in_logarithms(skeleton_.kinds[i])) {
      result.rates[i] =
          std::max({result.rates[i], here.variance[i], skeleton_.is_logarithm(i) ? here.swing[i] : 0});
    }
  }
  return result;
}

}  // namespace brink
