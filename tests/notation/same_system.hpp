#pragma once

#include "tests/support/fixtures.hpp"

namespace brink::test {

inline std::string latex_equations_of(const Study& study) {
  const std::string text = latex(study);
  return text.substr(0, text.find("\\begin{tabular}"));
}

// The starts, and the drift, in Ito's form, and each noise's coefficient, in every regime, at a few states and
// times. Noises go by their order, and species by theirs.
inline std::vector<double> fingerprint_of(const Study& study) {
  const Problem problem(study.data(), {});
  std::vector<Expr> formulas;
  Substitution at_one_mark([](Expr leaf) { return leaf->op == Op::mark ? leaf->graph->number(-0.3) : leaf; });
  for (const Species& species : problem.equations.species) {
    formulas.insert(formulas.end(), {species.initial, species.change.drift});
    for (const auto& [j, coefficient] : species.change.noise)
      formulas.insert(formulas.end(), {coefficient, coefficient->graph->number(j)});
    for (const auto& entry : species.change.jumps) formulas.push_back(at_one_mark(entry.second));
  }
  for (const Event& event : problem.equations.events)
    formulas.insert(formulas.end(), {event.timing, event.timing->graph->number(event.is_compensated ? 1 : 0)});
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

// How reading a text ends, beside the study that was meant.
enum class End { same, warned, refused, misread };

inline End end_of_reading(const std::string& text, const Study& meant) {
  try {
    const Study study = Study::parse(text);
    const std::vector<double> found = fingerprint_of(study);
    if (!Problem(study.data(), {}).warnings().empty()) return End::warned;
    const auto is_close = [](double a, double b) { return std::abs(a - b) <= 1e-9 * std::abs(b) + 1e-300; };
    return std::ranges::equal(found, fingerprint_of(meant), is_close) ? End::same : End::misread;
  } catch (const InputError&) {
    return End::refused;
  }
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
