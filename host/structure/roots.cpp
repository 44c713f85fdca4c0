#include "host/structure/roots.hpp"

#include <algorithm>
#include <cmath>

#include "host/structure/per_capita.hpp"
#include "host/structure/rarity.hpp"

namespace brink {
namespace {

std::set<Expr> roots_in(std::vector<Expr> open) {
  std::set<Expr> roots;
  for (std::set<Expr> seen; !open.empty();) {
    const Expr e = open.back();
    open.pop_back();
    if (e->species.none() || !seen.insert(e).second) continue;
    if (e->op == Op::power && !is_integer(e->args[1]) && e->args[0]->species.any()) roots.insert(e);
    open.insert(open.end(), e->args.begin(), e->args.end());
  }
  return roots;
}

// Without the factors that move and yet cannot change its sign.
Expr sign_of_radicand(Expr radicand, const Equations& equations, Ranges& ranges) {
  for (const int i : leaves_of({radicand}, Op::species)) {
    const Expr x = equations.value_of(i);
    if (!equations.species[i].is_signed &&
        Rarity(x->species, ranges, Rarity::Cancellation::ignored).has_order(radicand, 1))
      radicand = per_capita(radicand, x, ranges);
  }
  std::vector<Expr> factors = factors_of(radicand);
  std::erase_if(factors, [&](Expr factor) { return factor->species.any() && ranges(factor).low >= 0; });
  return equations.graph->product(factors);
}

// A drift that points out of the wall, or noise across it that goes on there, beyond what rounding could make.
Expr leak_through(Expr inside, const Equations& equations) {
  std::vector<Expr> drift = {partial_derivative(inside, equations.graph->leaf(Op::time))};
  Noise across;
  for (const int i : leaves_of({inside}, Op::species)) {
    const Expr slope = partial_derivative(inside, equations.value_of(i));
    drift.push_back(slope * equations.species[i].change.drift);
    for (const auto& [j, coefficient] : equations.species[i].change.noise)
      add_noise(across, {{j, slope * coefficient}});
  }
  const Expr inward = equations.graph->sum(drift);
  Expr leak = -inward - 1e-4 * size_before_cancelling(inward);
  for (const auto& entry : across)
    leak = apply(Function::max, leak,
                 apply(Function::abs, entry.second) - 1e-2 * size_before_cancelling(entry.second));
  return leak;
}

}  // namespace

Roots::Roots(const Equations& equations, const Stepping& stepping, Ranges& ranges, Precision precision)
    : rounding_(precision == Precision::single ? 3e-7 : 1e-15) {
  std::vector<Expr> coefficients;
  for (const SpeciesStep& species : stepping.species()) {
    for (const auto& entry : species.change.noise) coefficients.push_back(entry.second);
  }
  for (const Expr root : roots_in(coefficients)) add(root, equations, stepping, ranges);
}

void Roots::add(Expr root, const Equations& equations, const Stepping& stepping, Ranges& ranges) {
  const Expr radicand = root->args[0];
  if (ranges(radicand).low > 0) return;
  for (const int i : leaves_of({radicand}, Op::species)) {
    if (stepping.species()[i].kind == StepKind::absorbing) radicands_.insert(radicand);
  }
  // A parameter that may be a whole number allows a negative base.
  const Range exponent = ranges(root->args[1]);
  if (ranges(radicand).low == 0 || !(std::ceil(exponent.low) > exponent.high)) return;
  const Expr inside = sign_of_radicand(radicand, equations, ranges);
  std::vector<int> movable = leaves_of({inside}, Op::species);
  if (movable.empty()) return;
  radicands_.insert(radicand);
  with_walls_.insert(radicand);
  if (std::any_of(walls_.begin(), walls_.end(), [&](const Wall& wall) { return wall.inside == inside; }))
    return;
  std::stable_partition(movable.begin(), movable.end(),
                        [&](int i) { return is_in_logarithms(stepping.species()[i].kind); });
  const Expr x = equations.value_of(movable.back());
  const Expr slope = (is_in_logarithms(stepping.species()[x->index].kind) ? x : x->graph->number(1)) *
                     partial_derivative(inside, x);
  if (!slope.is(0))
    walls_.push_back({inside, x->index, slope, !slope->species[x->index], leak_through(inside, equations)});
}

bool Roots::are_in(Expr e) const {
  if (radicands_.empty()) return false;
  const std::set<Expr> roots = roots_in({e});
  return std::any_of(roots.begin(), roots.end(), [&](Expr root) { return radicands_.contains(root->args[0]); });
}

Expr Roots::guarded(Expr e) {
  if (with_walls_.empty() || e->args.empty() || e->species.none()) return e;
  if (const auto found = guarded_.find(e); found != guarded_.end()) return found->second;
  std::vector<Expr> args = e->args;
  for (Expr& arg : args) arg = guarded(arg);
  if (e->op == Op::power && !is_integer(args[1]) && with_walls_.contains(e->args[0]))
    args[0] = apply(Function::max, args[0] - rounding_ * size_before_cancelling(args[0]), e->graph->number(0));
  return guarded_[e] = e->graph->rebuild(e, args);
}

}  // namespace brink
