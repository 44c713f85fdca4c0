#include <fmt/core.h>

#include <random>
#include <regex>

#include "host/formula/resolve.hpp"
#include "host/notation/trees.hpp"
#include "tests/notation/same_system.hpp"

namespace brink::test {
namespace {

// Positive, so that any function has a value on it.
Syntax random_formula(std::mt19937& generator, int depth) {
  using Kind = Syntax::Kind;
  static const std::vector<std::string> names = {"x", "y", "a", "beta", "k12", "r_max", "N_bar"};
  const auto part = [&] { return random_formula(generator, depth - 1); };
  const std::vector<std::function<Syntax()>> makers = {
      [&] { return named(names[generator() % names.size()]); },
      [&] { return numeral(static_cast<double>(9 + generator() % 40) / 8); },
      [&] {
        return tree_of(Kind::sum, {part(), part()});
      },
      [&] {
        return tree_of(Kind::product, {part(), part(), part()});
      },
      [&] {
        return tree_of(Kind::product, {part(), tree_of(Kind::reciprocal, {part()})});
      },
      [&] {
        return tree_of(Kind::power,
                       {part(), generator() % 2 == 0 ? numeral(2) : tree_of(Kind::negation, {numeral(0.5)})});
      },
      [&] { return tree_of(Kind::call, {part()}, "sqrt"); },
      [&] {
        return tree_of(Kind::sum,
                       {numeral(2), tree_of(Kind::negation, {tree_of(Kind::call, {part()}, "tanh")})});
      }};
  return makers[generator() % (depth > 0 ? makers.size() : 2)]();
}

std::string replaced(const std::string& text, const char* pattern, const char* by) {
  return std::regex_replace(text, std::regex(pattern), by);
}

// As a journal prints it. A product keeps its sign before a number, a bracket or a divisor's neighbour.
std::string as_printed(std::string plain) {
  if (plain.find('/') == std::string::npos) plain = replaced(plain, R"(\*(?=[A-Za-z]))", " ");
  for (const auto& [pattern, by] :
       {std::pair{"beta", "β"}, {"k12", "k₁₂"}, {R"(\^2)", "²"}, {"-", "−"}, {R"(\*)", " · "}})
    plain = replaced(plain, pattern, by);
  return plain;
}

const std::string values = "\na = 0.7, β = 1.3 × 10⁻², k₁₂ = 0.4, r.max = 2.1, N̄ = 1.9\nx(0) = 1, y(0) = 1\n";
// It uses every name, so that no warning comes of an unused one.
const std::string other_equation = "dy = -(a + beta + k12 + r_max + N_bar)*y*dt";

struct RandomModel {
  explicit RandomModel(std::mt19937& generator)
      : drift(plain_text(random_formula(generator, 3))), noise(plain_text(random_formula(generator, 2))) {}

  std::string equation() const { return fmt::format("dx = (x - ({}))*dt + ({})*dB1", drift, noise); }
  std::string plain() const { return equation() + "\n" + other_equation + values; }
  std::string printed() const { return as_printed(equation()) + "\n" + other_equation + values; }

  std::string drift;
  std::string noise;
};

}  // namespace

TEST(Notations, ReadARandomModelBackTheSame) {
  std::mt19937 generator(17);  // NOLINT(cert-msc51-cpp): a fixed seed
  for (int trial = 0; trial < 200; ++trial) {
    const RandomModel model(generator);
    const Study plain = Study::parse(model.plain());
    for (const std::string& text : {model.printed(), latex_equations_of(plain) + values,
                                    fmt::format("dx/dt = x - ({}) + ({})*ξ₁(t)\n{}{}", model.drift, model.noise,
                                                other_equation, values)}) {
      SCOPED_TRACE(text);
      ASSERT_EQ(refusal_of([&] { expect_same_system(Study::parse(text), plain); }), "no error");
      // The study and its record give one and the same node of a graph.
      const Study study = Study::parse(text);
      const Study record = Study::parse(study.to_json());
      Graph graph;
      std::map<std::string, int> leaves;
      const Scope scope = [&](const Syntax& name) {
        return graph.leaf(Op::parameter, leaves.try_emplace(name.name, leaves.size()).first->second);
      };
      ASSERT_TRUE(resolve(study.data().model.statements[0].formula.syntax, graph, scope) ==
                  resolve(record.data().model.statements[0].formula.syntax, graph, scope));
    }
  }
}

// Each damage is made at every place where it can strike, and each leaves some trace in the text.
TEST(Notations, NeverMisreadADamagedModelInSilence) {
  const std::vector<std::pair<const char*, const char*>> damages = {
      {" − ", "  "},    // a minus that the PDF's font lacks
      {"−", "\u00AD"},  // or gives as a soft hyphen
      {"²", "2"},
      {"²", " 2"},
      {"²", "\n2\n"},
      {"⁻²", "−2"},
      {"⁻²", "\n−2\n"},
      {"⁻²", "2"},
      {"/", "\n"},  // a fraction on two lines
      {" ", "\n"},
      {"\n", "\n417\n"},
      {"\n", "\n\n- 12 -\n"},  // page numbers
      {"\n", "    (2.1)\n"},
      {"\n", " (3)\n"},
      {"\n", "\n(4a)\n"},
      {"\n", " [7]\n"},
      {",", " [12],"},
      {",", " [3-5],"},
      {",", " (0.03),"},
      {",", "¹²,"}};
  std::mt19937 generator(23);  // NOLINT(cert-msc51-cpp): a fixed seed
  std::map<End, int> ends;
  for (int trial = 0; trial < 30; ++trial) {
    const RandomModel model(generator);
    const Study meant = Study::parse(model.plain());
    const std::string whole = model.printed();
    for (const auto& [part, damage] : damages) {
      for (std::size_t at = whole.find(part); at != std::string::npos; at = whole.find(part, at + 1)) {
        // A 2 that joins a number is another number, and a whole number to a power is no footnote.
        const bool follows_a_digit = std::isdigit(static_cast<unsigned char>(whole[at - 1])) != 0;
        if ((std::string(part) == "²" && follows_a_digit) ||
            (std::string(damage) == "¹²," && whole[at - 2] != '.'))
          continue;
        const std::string text = std::string(whole).replace(at, std::string_view(part).size(), damage);
        const End end = end_of_reading(text, meant);
        ++ends[end];
        EXPECT_NE(end, End::misread) << text;
      }
    }
  }
  for (const End end : {End::same, End::warned, End::refused}) EXPECT_GT(ends[end], 100);
}

}  // namespace brink::test
