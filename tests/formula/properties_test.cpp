#include <gtest/gtest.h>

#include <cmath>

#include "host/formula/derivative.hpp"
#include "host/formula/program.hpp"
#include "tests/support/random_formulas.hpp"

namespace brink::test {
namespace {

constexpr int formulas_tried = 500;

std::vector<double> pair_of(long double first, long double second) {
  return {static_cast<double>(first), static_cast<double>(second)};
}

double evaluated(Expr e, const Variables& at) {
  return Evaluator({e})({.parameters = pair_of(at.a, at.b), .species = pair_of(at.x, at.y)})[0];
}

// As a kernel does it: the constant parts first, and then the rest from those.
double evaluated_with_hoisting(Expr e, const Variables& at) {
  ProgramBuilder builder(true);
  const int output = builder.add(e);
  const std::vector<double> constants = Evaluator(builder.hoisted())({.parameters = pair_of(at.a, at.b)});
  std::vector<double> values;
  builder.program().run({.parameters = constants, .species = pair_of(at.x, at.y)}, values);
  return values[output];
}

}  // namespace

TEST(RandomFormulas, APrintedFormulaParsesBackToItself) {
  RandomFormulas random(1);
  for (int i = 0; i < formulas_tried; ++i) {
    Graph graph;
    const Expr formula = expression_of(random.any(4).text, graph);
    for (const Expr e : {formula, partial_derivative(formula, graph.leaf(Op::species, 0))}) {
      const Expr again = expression_of(text_of(e), graph);
      ASSERT_TRUE(again == e) << text_of(e) << "\ncame back as\n" << text_of(again);
    }
  }
}

// Four levels of these operations magnify rounding by far less than the 1e4 that is allowed.
TEST(RandomFormulas, AProgramEqualsDirectEvaluation) {
  RandomFormulas random(2);
  for (int i = 0; i < formulas_tried; ++i) {
    Graph graph;
    const RandomFormula formula = random.any(4);
    const Expr e = expression_of(formula.text, graph);
    const Variables at = random.point();
    const auto expected = static_cast<double>(formula.value(at));
    const double tolerance = 1e-12 * (1 + std::abs(expected));
    ASSERT_NEAR(evaluated(e, at), expected, tolerance) << formula.text;
    ASSERT_NEAR(evaluated_with_hoisting(e, at), expected, tolerance) << formula.text;
  }
}

// A central difference in long double with h = 1e-7 is off by about 1e-12 from rounding, and by less from its
// order.
TEST(RandomFormulas, SymbolicDerivativesMatchNumericalOnes) {
  constexpr long double h = 1e-7L;
  RandomFormulas random(3);
  for (int i = 0; i < formulas_tried; ++i) {
    Graph graph;
    const RandomFormula formula = random.any(4);
    const Expr e = expression_of(formula.text, graph);
    const Variables at = random.point();
    for (const auto& [name, variable] :
         {std::pair{"x", &Variables::x}, {"y", &Variables::y}, {"a", &Variables::a}}) {
      Variables above = at;
      Variables below = at;
      above.*variable += h;
      below.*variable -= h;
      const auto expected = static_cast<double>((formula.value(above) - formula.value(below)) / (2 * h));
      ASSERT_NEAR(evaluated(partial_derivative(e, expression_of(name, graph)), at), expected,
                  1e-8 * (1 + std::abs(expected)))
          << "d/d" << name << " of " << formula.text;
    }
  }
}

}  // namespace brink::test
