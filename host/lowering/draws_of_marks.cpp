#include "host/lowering/draws_of_marks.hpp"

#include <numbers>

namespace brink {
namespace {

std::array<Operand, 2> two_normals(RecipeBuilder& step, int& next) {
  const Operand radius = (-2 * step.increment(next++).call(Function::log)).then(Operand::Code::square_root);
  const Operand angle = 2 * std::numbers::pi * step.increment(next++);
  return {radius * angle.call(Function::cos), radius * angle.call(Function::sin)};
}

// Marsaglia and Tsang (2000), for the shape plus one. A try succeeds 19 times in 20, so four leave five draws
// in a million at the law's centre.
Operand draw_of_gamma(RecipeBuilder& step, Expr shape, int& next) {
  const Operand centre = step.formula(2.0 / 3 + shape);
  const Operand slope = step.formula(pow(6 + 9 * shape, -0.5));
  Operand cube = centre.number(1);
  for (int pair = 0; pair < 2; ++pair) {
    for (const Operand normal : two_normals(step, next)) {
      const Operand tried = (1 + slope * normal).raised(3);
      const Operand bound = 0.5 * normal * normal + centre * ((1 + -tried) + tried.call(Function::log));
      cube = if_below(step.increment(next++).call(Function::log), bound, tried, cube);
    }
  }
  return centre * cube *
         (step.increment(next++).call(Function::log) * step.formula(pow(shape, -1))).call(Function::exp);
}

}  // namespace

Operand draw_of(RecipeBuilder& step, const Mark& mark, int& next) {
  const Expr first = mark.numbers[0];
  const Expr last = mark.numbers.back();
  switch (mark.law) {
    case MarkLaw::Kind::uniform:
      return step.formula(first) + step.formula(last - first) * step.increment(next++);
    case MarkLaw::Kind::normal:
      return step.formula(first) + step.formula(last) * two_normals(step, next)[0];
    case MarkLaw::Kind::exponential:
      return step.formula(-first) * step.increment(next++).call(Function::log);
    case MarkLaw::Kind::gamma:
      return draw_of_gamma(step, first, next) * step.formula(last);
    case MarkLaw::Kind::values:
      break;
  }
  const Operand uniform = step.increment(next++);
  Operand value = step.formula(first);
  Expr below = first->graph->number(0);
  for (std::size_t k = 1; k < mark.numbers.size(); ++k) {
    below = below + mark.weights[k - 1];
    value = if_below(uniform, step.formula(below), value, step.formula(mark.numbers[k]));
  }
  return value;
}

}  // namespace brink
