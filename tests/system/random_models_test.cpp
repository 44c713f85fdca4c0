#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "tests/support/fixtures.hpp"
#include "tests/support/random_formulas.hpp"

namespace brink::test {
namespace {

// Self-limitation outweighs the bounded random terms, so paths are stable and can be compared closely.
nlohmann::json random_model(RandomFormulas& random, int species) {
  nlohmann::json model = {{"parameters", {{"a", random.between(0.5, 2)}, {"b", random.between(0.5, 2)}}}};
  const auto bounded_term = [&](int self) {
    const int other = (self + 1 + random.below(species - 1)) % species;
    const std::string text = (random.below(2) == 0 ? random.any(2) : random.rational(2)).text;
    std::string term = " ";
    for (const char c : text) {
      const bool is_species = (c == 'x' || c == 'y') && std::isalpha(term.back()) == 0;
      term += is_species ? fmt::format("n{}", c == 'x' ? self : other) : std::string(1, c);
    }
    return "tanh(" + term + ")";
  };
  for (int s = 0; s < species; ++s) {
    const std::string drift = bounded_term(s);
    const std::string noise = bounded_term(s);
    model["initial"][fmt::format("n{}", s)] = random.between(0.5, 2);
    model["equations"].push_back(fmt::format(
        "dn{0} = n{0}*(1 - n{0} + 0.3*{1})*dt + 0.1*n{0}*(1 + {2})*dB{0} + 0.1*n{0}*dW", s, drift, noise));
  }
  return model;
}

}  // namespace

class RandomModels : public OnBackend {};
BRINK_ON_BACKENDS(RandomModels, "cpu", "cuda");

TEST_P(RandomModels, GeneratedCodeAgreesWithTheReference) {
  RandomFormulas random(5);
  std::vector<std::vector<std::string>> settings = {
      {"precision=double"}, {"precision=single"}, {"precision=double", "scheme=milstein"}};
  for (int i = 0; i < std::ssize(settings); ++i) {
    const std::string model = random_model(random, 3 + i).dump();
    settings[i].emplace_back("time.end=1");
    const Result result = crosscheck(Study::parse(model, settings[i]), options());
    EXPECT_TRUE(result.passed) << model << "\n" << result.summary;
  }
}

}  // namespace brink::test
