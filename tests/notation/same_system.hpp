#pragma once

#include "tests/support/fixtures.hpp"

namespace brink::test {

// The drift, in Ito's form, and each noise's coefficient, in every regime, at a few states and times. Noises go
// by their order, and species by theirs.
inline std::vector<double> fingerprint_of(const Study& study) {
  const Problem problem(study.data(), {});
  std::vector<Expr> formulas;
  for (const Species& species : problem.equations.species) {
    formulas.push_back(species.change.drift);
    for (const auto& [j, coefficient] : species.change.noise)
      formulas.insert(formulas.end(), {coefficient, coefficient->graph->number(j)});
    for (const auto& entry : species.change.jumps) formulas.push_back(entry.second);
  }
  std::vector<double> all;
  const PointValues values = problem.parameters.at({});
  for (const std::vector<double>& slots : values.slots) {
    for (const double time : {0.37, 61.0}) {
      std::vector<double> state;
      while (state.size() < problem.equations.species.size())
        state.push_back(0.6 + 0.31 * static_cast<double>(state.size()) + time / 100);
      for (const double value : Evaluator(formulas)({.parameters = slots, .species = state, .time = time}))
        all.push_back(value);
    }
  }
  return all;
}

inline void expect_same_system(const Study& typed, const Study& plain) {
  const std::vector<double> expected = fingerprint_of(plain);
  for (const Study& study : {typed, Study::parse(typed.to_json())}) {
    const std::vector<double> found = fingerprint_of(study);
    ASSERT_EQ(found.size(), expected.size()) << typed.to_json();
    for (std::size_t k = 0; k < found.size(); ++k)
      ASSERT_NEAR(found[k], expected[k], 1e-9 * (1 + std::abs(expected[k]))) << typed.to_json();
  }
}

}  // namespace brink::test
