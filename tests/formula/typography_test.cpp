#include "host/formula/typography.hpp"

#include "host/formula/resolve.hpp"
#include "host/notation/parser.hpp"
#include "tests/support/fixtures.hpp"

namespace brink::test {
namespace {

double pasted_value(const std::string& text) {
  const std::map<std::string, double> known = {{"x", 4}, {"y", 3}, {"sigma1", 0.5}, {"n", 2}, {"flux", 7}};
  Graph graph;
  Observations seen;
  return resolve(parse_formula(text, seen), graph,
                 [&](const Syntax& name) { return graph.number(known.at(name.name)); })
      ->value;
}

}  // namespace

TEST(Typography, NamesGetTheirPlainSpelling) {
  const std::map<std::string, std::string> names = {
      {"σ₁", "sigma1"}, {"α₁₂", "alpha12"},  {"ω", "omega"},
      {"Δ", "Delta"},   {"\u2206", "Delta"}, {"Ω", "Omega"},
      {"\u00B5", "mu"}, {"μ", "mu"},         {"ϵ", "epsilon"},
      {"ϑ", "theta"},   {"ϕ", "phi"},        {"ς", "sigma"},
      {"ϖ", "varpi"},   {"𝛼", "alpha"},      {"𝜎", "sigma"},
      {"𝜔", "omega"},   {"𝜖", "epsilon"},    {"𝛤", "Gamma"},
      {"𝛔", "sigma"},   {"𝑥", "x"},          {"𝐾", "K"},
      {"ℎ", "h"},       {"𝐱𝟏", "x1"},        {"rₘₐₓ", "rmax"},
      {"aᵢⱼ", "aij"},   {"eﬀort", "effort"}, {"\u00A0ra\u00ADte\u200B", "rate"}};
  for (const auto& [pasted, plain] : names) EXPECT_EQ(plain_word(pasted), plain) << pasted;
}

TEST(Typography, PastedFormulasHaveTheirValue) {
  const std::map<std::string, double> values = {
      {"x − y", 1},     {"x – y", 1},       {"x — y", 1},      {"x ‐ y", 1},
      {"5e−1", 0.5},    {"x·y", 12},        {"x⋅y", 12},       {"x × y", 12},
      {"x∗y", 12},      {"x\u2062y", 12},   {"y ÷ x", 0.75},   {"x²", 16},
      {"−x²", -16},     {"x⁻¹", 0.25},      {"2¹⁰", 1024},     {"yⁿ⁺¹", 27},
      {"σ₁²/2", 0.125}, {"(x − 1)²·2", 18}, {"2·10³", 2000},   {"0.5·4", 2},
      {"σ₁·4", 2},      {"√x", 2},          {"√(x + 5)·2", 6}, {"√x·y", 6},
      {"1/√x", 0.5},    {"x**2", 16},       {"2**y**2", 512},  {"x.*y", 12},
      {"y./x", 0.75},   {"x.^2", 16},       {"2.^y", 8},       {"2./x", 0.5},
      {"ﬂux", 7},       {"½·x", 2},         {"cos(π)", -1},    {"\uFEFFx\u00A0+\u2009y\u200B", 7},
      {"𝑥 + 𝜎₁", 4.5}};
  for (const auto& [text, value] : values) EXPECT_EQ(pasted_value(text), value) << text;
}

TEST(Typography, InequalitySignsAreRead) {
  Observations seen;
  EXPECT_EQ(parse_inequality("x ≤ y", seen).name, "<=");
  EXPECT_EQ(parse_inequality("x ⩽ y", seen).name, "<=");
  EXPECT_EQ(parse_inequality("x ≥ y", seen).name, ">=");
}

TEST(Typography, WhatHasNoSureMeaningIsRefusedWhereItStands) {
  const std::map<std::string, std::string> before_the_fault = {
      {"2₁", "2"},     {"σ²₁", "σ²"}, {"x²y", "x²"},       {"2√x", "2"},
      {"σ ± 1", "σ "}, {"1½", "1"},   {"σ + 0·5", "σ + "}, {"σ\xFF", "σ"}};
  for (const auto& [text, before] : before_the_fault) {
    try {
      Observations seen;
      parse_formula(text, seen);
      ADD_FAILURE() << text;
    } catch (const FormulaError& error) {
      EXPECT_EQ(text.substr(0, error.position()), before) << text;
    }
  }
}

}  // namespace brink::test
