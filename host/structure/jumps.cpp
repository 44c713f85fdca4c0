#include "host/structure/jumps.hpp"

#include <algorithm>

#include "host/structure/per_capita.hpp"
#include "host/structure/rarity.hpp"

namespace brink {

std::optional<Expr> factor_of_jump(const Equations& equations, const std::vector<int>& members, int event,
                                   Ranges& ranges) {
  std::vector<Expr> changes;
  for (const int i : members) {
    const Expr x = equations.value_of(i);
    const Jumps& jumps = equations.species[i].change.jumps;
    const Expr amount = jumps.contains(event) ? jumps.at(event) : x->graph->number(0);
    if (!Rarity(x->species, ranges, Rarity::Cancellation::ignored).has_order(amount, 1)) return std::nullopt;
    changes.push_back(amount.is(0) ? amount : per_capita(amount, x, ranges));
  }
  if (std::count(changes.begin(), changes.end(), changes[0]) == std::ssize(changes)) return 1 + changes[0];
  for (std::size_t k = 0; k < members.size(); ++k)
    changes[k] = equations.value_of(members[k]) * (1 + changes[k]);
  return equations.graph->sum(changes) / equations.total_of(members);
}

Jumps jumps_of_logarithm(const Equations& equations, const std::vector<int>& members, Ranges& ranges) {
  constexpr double deepest_fall = -1e4;
  Jumps jumps;
  for (const int i : members) add_noise(jumps, equations.species[i].change.jumps);
  for (auto& [e, amount] : jumps) {
    const std::optional<Expr> factor = factor_of_jump(equations, members, e, ranges);
    const Expr total = equations.total_of(members);
    amount = factor ? apply(Function::log, *factor)
                    : apply(Function::log, total + amount) - apply(Function::log, total);
    amount = apply(Function::max, amount, equations.graph->number(deepest_fall));  // which also replaces NaN
  }
  return jumps;
}

bool can_be_emptied(const Equations& equations, const std::vector<int>& members, Ranges& ranges) {
  for (const int i : members) {
    for (const auto& [e, amount] : equations.species[i].change.jumps) {
      const std::optional<Expr> factor = factor_of_jump(equations, {i}, e, ranges);
      if (!factor && !(ranges(amount).low >= 0)) return true;
      for (const Expr value : factor ? cases_over_marks(*factor, equations.marks) : std::vector<Expr>()) {
        if (!(ranges(value).low > 0)) return true;
      }
    }
  }
  return false;
}

bool has_cheap_mean(const Equations& equations, const std::vector<int>& members, int event, Ranges& ranges) {
  const std::optional<Expr> factor = factor_of_jump(equations, members, event, ranges);
  return factor && (*factor)->species.none() && !(*factor)->uses(Op::time) &&
         is_smooth_in_marks(*factor, equations.marks) && leaves_of({*factor}, Op::mark).size() <= 2;
}

Differential martingale_of_jumps(const Equations& equations, const std::vector<int>& members, Ranges& ranges) {
  Differential total{equations.graph->number(0)};
  for (const int i : members) {
    for (const auto& [e, in_logarithm] : jumps_of_logarithm(equations, {i}, ranges)) {
      const Event& event = equations.events[e];
      if (event.kind != Event::Kind::jump || !event.timing->is_constant()) continue;
      const bool is_known = !equations.species[i].is_signed && has_cheap_mean(equations, {i}, e, ranges);
      const Expr amount = is_known ? in_logarithm : equations.graph->number(1);
      add_noise(total.jumps, {{e, amount}});
      total.drift = total.drift - event.timing * mean_over_marks(amount, equations.marks);
    }
  }
  return total;
}

Differential change_of(const Equations& equations, Expr e) {
  Differential change{partial_derivative(e, equations.graph->leaf(Op::time))};
  for (const int i : leaves_of({e}, Op::species)) {
    const Expr slope = partial_derivative(e, equations.value_of(i));
    if (slope.is(0)) continue;
    change.drift = change.drift + slope * equations.species[i].change.drift;
    for (const auto& [j, coefficient] : equations.species[i].change.noise)
      add_noise(change.noise, {{j, slope * coefficient}});
  }
  std::erase_if(change.noise, [](const auto& entry) { return entry.second.is(0); });
  return change;
}

bool moves_its_own_condition(const Equations& equations, int feedback) {
  const std::vector<int> read = leaves_of({equations.events[feedback].timing}, Op::species);
  return std::any_of(read.begin(), read.end(),
                     [&](int i) { return equations.species[i].change.jumps.contains(feedback); });
}

Expr mean_rate_of(const Equations& equations, int event) {
  const Expr timing = equations.events[event].timing;
  const Expr zero = equations.graph->number(0);
  switch (equations.events[event].kind) {
    case Event::Kind::jump:
      return timing;
    case Event::Kind::periodic:
      return pow(timing, -1);
    case Event::Kind::listed:
      return zero;
    case Event::Kind::feedback:
      break;
  }
  if (!moves_its_own_condition(equations, event)) return zero;
  constexpr double steepness = 20;
  const Expr speed = size_before_cancelling(change_of(equations, timing).drift);
  return steepness * speed * apply(Function::max, timing, zero) * pow(size_before_cancelling(timing), -2);
}

}  // namespace brink
