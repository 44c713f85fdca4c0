#include "host/system/memories.hpp"

#include <fmt/core.h>
#include <Eigen/Eigenvalues>
#include <cmath>

#include "host/formula/print.hpp"

namespace brink {
namespace {

// Gauss's rule of four nodes for the law Beta(a, 1 - a), as values and weights (Golub and Welsch 1969).
std::vector<std::pair<double, double>> nodes_of_beta(double a) {
  Eigen::Vector4d diagonal;
  Eigen::Vector3d beside;
  for (int n = 0; n < 4; ++n) {
    diagonal[n] = (1 - 2 * a) / (4 * n * n - 1);
    if (n > 0) beside[n - 1] = std::sqrt((n == 1 ? 2 : 1) * (n - a) * (n + a - 1)) / (2 * n - 1);
  }
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix4d> solver;
  solver.computeFromTridiagonal(diagonal, beside);
  std::vector<std::pair<double, double>> nodes(4);
  for (int k = 0; k < 4; ++k)
    nodes[k] = {(1 + solver.eigenvalues()[k]) / 2, std::pow(solver.eigenvectors()(0, k), 2)};
  return nodes;
}

}  // namespace

Expr Memories::add(std::string name, const Memory& memory, const Place& place) {
  const int index = own_species_ + static_cast<int>(added_.size());
  const auto [entry, is_new] = known_.try_emplace({memory.source, memory.delay, memory.is_lag});
  if (!is_new) return entry->second;
  if (index >= limits::species)
    place.fail(fmt::format("with those that hold the delays, the species pass the limit of {}; use fewer",
                           limits::species));
  const Expr own = entry->second = equations_.value_of(index);
  const Expr drift = memory.is_lag ? own->graph->number(0) : memory.source / memory.delay - own / memory.delay;
  added_.push_back({.name = std::move(name), .place = place, .change = {drift}, .memory = memory});
  return own;
}

void Memories::require_time(Expr time, bool may_be_zero, const Place& place, const std::string& what) {
  if (!time->is_constant() || parameters_.any_switches({time}))
    place.fail(what + " must be a formula of parameters, and the same in every regime");
  equations_.requirements.push_back({time, may_be_zero, place, what});
}

bool Memories::is_always_zero(Expr e) const {
  const Range range = Ranges(parameters_.ranges(), {})(e);
  return range.low == 0 && range.high == 0;
}

Expr Memories::delayed(Expr source, const std::string& name, Expr delay, const Place& place) {
  require_time(delay, true, place, "the delay");
  if (is_always_zero(delay)) return source;
  // A formula of t alone needs no line, which would read it only once in a step.
  if (source->species.none() && !parameters_.any_switches({source}))
    return Substitution([&](Expr leaf) { return leaf->op == Op::time ? leaf - delay : leaf; })(source);
  const std::string text = print_formula(delay, [&](Expr leaf) { return parameters_.slot_name(leaf->index); });
  return add(fmt::format("{}(t - {})", name, delay->op == Op::sum ? "(" + text + ")" : text), {source, delay},
             place);
}

// A whole shape is a chain of that many stages. A gamma law of shape a < 1 is an exponential one times a
// Beta(a, 1 - a) number, so the rest of the shape is a mixture of single stages.
Expr Memories::gamma_delay(Expr source, Expr mean, Expr shape, const Place& place) {
  require_time(mean, false, place, "the mean of a gamma_delay");
  const Range range = shape->is_constant() ? Ranges(parameters_.ranges(), {})(shape) : Range{};
  if (range.low != range.high || !(range.low > 0) || range.low > limits::shape_of_a_delay)
    place.fail(
        fmt::format("the shape of a gamma_delay sets the number of equations, so it must be above 0, within "
                    "the limit of {}, and neither swept nor switched",
                    limits::shape_of_a_delay));
  const int number = ++distributed_;
  int stages = 0;
  const auto stage = [&](Expr input, Expr time, double shape_so_far) {
    const Expr own = add(fmt::format("gamma_delay{}_{}", number, ++stages), {input, time, false}, place);
    filters_.try_emplace(own->index, source,
                         Mark{"", MarkLaw::Kind::gamma, {time->graph->number(shape_so_far), time}});
    return own;
  };
  const Expr scale = 1 / range.low * mean;
  const int whole = static_cast<int>(range.low + 1e-9);
  const double part = range.low - whole;
  Expr result = source;
  if (part > 1e-9) {
    std::vector<Expr> terms;
    for (const auto& [share, weight] : nodes_of_beta(part))
      terms.push_back(weight * stage(source, share * scale, 1));
    result = source->graph->sum(terms);
  }
  for (int k = 1; k <= whole; ++k) result = stage(result, scale, part + k);
  return result;
}

// Each halving doubles the times that are averaged. A running sum that drops its oldest term would be cheaper,
// but its rounding errors would outlive a dying species.
Expr Memories::window_mean(Expr source, Expr length, const Place& place) {
  constexpr int halvings = 7;
  require_time(length, true, place, "the length of a window_mean");
  if (is_always_zero(length)) return source;
  const int number = ++distributed_;
  const auto lag = [&](Expr of, int k) {
    return add(fmt::format("window_mean{}_{}", number, k), {of, std::ldexp(1, -k) * length}, place);
  };
  for (int k = 1; k <= halvings; ++k) source = 0.5 * (source + lag(source, k));
  return lag(source, halvings + 1);
}

Expr Memories::past_of(Expr e, Expr time) const {
  return Substitution([&](Expr leaf) {
    if (leaf->op != Op::species) return leaf->op == Op::time ? time : leaf;
    const Species& species = equations_.species[leaf->index];
    if (species.is_lag()) return past_of(species.memory->source, time - species.memory->delay);
    return species.history ? past_of(*species.history, time) : species.initial;
  })(e);
}

void Memories::append_to_equations() {
  const Expr time = equations_.graph->leaf(Op::time);
  for (Species& species : added_) {
    if (species.is_lag()) {
      species.initial = past_of(species.memory->source, -species.memory->delay);
    } else {
      const auto& [source, law] = filters_.at(static_cast<int>(equations_.species.size()));
      species.initial = past_of(source, time);
      if (species.initial->uses(Op::time)) {
        std::vector<Expr> terms;
        for (const auto& [delay, weight] : law.quadrature()) terms.push_back(weight * past_of(source, -delay));
        species.initial = equations_.graph->sum(terms);
      }
    }
    equations_.species.push_back(std::move(species));
  }
}

Equations with_signs_of_memories(Equations equations, const Parameters& parameters) {
  std::optional<Ranges> ranges;
  for (Species& species : equations.species) {
    if (!species.memory) continue;
    if (!ranges) ranges.emplace(parameters.ranges(), equations.signed_species());
    species.is_signed = !((*ranges)(species.memory->source).low >= 0);
    if (species.is_signed) ranges.reset();
  }
  return equations;
}

Substitution forgetting(const Equations& equations, Forgetting which) {
  std::map<Expr, Expr> sources;
  const auto replace = [&](Expr leaf) { return sources.contains(leaf) ? sources.at(leaf) : leaf; };
  Substitution earlier(replace);
  for (int i = 0; i < std::ssize(equations.species); ++i) {
    const std::optional<Memory>& memory = equations.species[i].memory;
    if (memory && (memory->is_lag || which == Forgetting::all))
      sources[equations.value_of(i)] = earlier(memory->source);
  }
  return Substitution([sources](Expr leaf) { return sources.contains(leaf) ? sources.at(leaf) : leaf; });
}

std::vector<Reach> reaches_of(const Equations& equations) {
  std::vector<Reach> reaches(equations.species.size(), {equations.graph->number(0)});
  for (std::size_t i = 0; i < reaches.size(); ++i) {
    if (!equations.species[i].is_lag()) continue;
    const Memory& lag = equations.species[i].memory.value();
    Reach& own = reaches[i];
    for (const int j : leaves_of({lag.source}, Op::species))
      own = {apply(Function::max, own.time, reaches[j].time), std::max(own.lags, reaches[j].lags)};
    own = {own.time + lag.delay, own.lags + 1};
  }
  return reaches;
}

}  // namespace brink
