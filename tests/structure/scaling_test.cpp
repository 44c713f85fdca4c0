#include "host/structure/scaling.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "host/formula/program.hpp"
#include "tests/support/random_formulas.hpp"

namespace brink::test {

// e^-1000 is zero as a double, but a long double holds its powers up to the eleventh; three levels reach the
// eighth.
TEST(Scaling, RationalFormulasSurviveUnderflow) {
  RandomFormulas random(4);
  int moderate_ratios = 0;
  for (int i = 0; i < 1000; ++i) {
    const RandomFormula formula = random.rational(3);
    const std::vector<double> offsets = {-1000.0 + random.below(5), -1000.0 + random.below(5)};
    const std::vector<double> remainders = {random.between(-0.1, 0.1), random.between(-0.1, 0.1)};
    const std::vector<double> parameters = {random.between(0.5, 2), random.between(0.5, 2)};
    const auto species = [&](int s) { return std::exp(static_cast<long double>(offsets[s]) + remainders[s]); };
    const long double exact = formula.value({species(0), species(1), parameters[0], parameters[1]});

    Graph graph;
    Ranges ranges({{0.5, 2}, {0.5, 2}}, {});
    Scaling scaling(SpeciesSet(0b11), ranges);
    const Expr e = expression_of(formula.text, graph);
    const Scaling::Logarithm log = scaling.logarithm(e);
    Substitution as_species(
        [&](Expr leaf) { return leaf->op == Op::remainder ? graph.leaf(Op::species, leaf->index) : leaf; });
    const std::vector<double> got =
        Evaluator({as_species(scaling.value(e)), as_species(log.large + log.small)})(
            {.parameters = parameters, .species = remainders, .slots = offsets});

    // Logarithms of up to 8000 are rounded to 1e-12, a few times over.
    ASSERT_NEAR(got[1], static_cast<double>(std::log(exact)), 1e-10) << formula.text;
    if (exact > 1e300L) continue;
    const auto expected = static_cast<double>(exact);
    ASSERT_NEAR(got[0], expected, 1e-10 * expected) << formula.text;
    moderate_ratios +=
        expected > 0 && std::isnan(Evaluator({e})({parameters, std::vector{0.0, 0.0}})[0]) ? 1 : 0;
  }
  EXPECT_GT(moderate_ratios, 30) << "too few formulas would fail without scaling";
}

}  // namespace brink::test
