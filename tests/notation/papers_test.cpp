#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <random>

#include "host/input/document.hpp"
#include "host/notation/trees.hpp"
#include "tests/notation/same_system.hpp"

namespace brink::test {
namespace {

struct Paper {
  std::string model;
  std::string text;
  std::string latex;
};

const std::vector<Paper> papers = {
    {"holling2",
     "dx(t) = x(t)(a − bx(t) − αy(t)/(1 + βx(t)))dt + σ₁x(t)dB₁(t),\ndy(t) = y(t)(−e + kαx(t)/(1 + βx(t)))dt + "
     "σ₂y(t)dB₂(t).  (1.3)",
     R"($$\begin{aligned} dx(t) &= x(t) \left(a - bx(t) - \frac{\alpha y(t)}{1 + \beta x(t)} \right) dt + \sigma_1 x(t) dB_1(t), \\ dy(t) &= y(t) \left(-e + \frac{k\alpha x(t)}{1 + \beta x(t)} \right) dt + \sigma_2 y(t) dB_2(t), \end{aligned} \quad (1.3)$$)"},
    {"leslie-gower", "dx = x(a - E - bx - cy/(m + x))dt + xσ1 dB1; dy = y(r - fy/(m + x))dt + yσ2 dB2",
     R"(\begin{cases} dx(t) = x(t) \left(a(\alpha(t)) - E - bx(t) - \frac{cy(t)}{m(\alpha(t)) + x(t)} \right) dt + x(t)\sigma_1(\alpha(t)) dB_1(t), \\ dy(t) = y(t) \left(r(\alpha(t)) - \frac{fy(t)}{m(\alpha(t)) + x(t)} \right) dt + y(t)\sigma_2(\alpha(t)) dB_2(t), \end{cases})"},
    {"ratio-holling4", "dx = [x(r − fx) − cxy²/(ay² + bxy + x²)]dt + αxdB₁, dy = y(s − my/x)dt + βydB₂",
     R"(\left\{\begin{array}{l} \mathrm{d}x = \Big[x(t)(r - f x(t)) - \dfrac{c x(t) y^2(t)}{a y^{2}(t) + b x(t) y(t) + x^2(t)}\Big] \mathrm{d}t + \alpha x(t)\,\mathrm{d}B_{1}(t) \\[2mm] \mathrm{d}y = y(t)\left(s - \frac{m y(t)}{x(t)}\right) \mathrm{d}t + \beta y(t)\,\mathrm{d}B_{2}(t) \end{array}\right.)"},
    {"coupled-noise",
     "dx = x[1 − a₁₁x − a₁₂y/(1 + x)][b₁dt + σ₁dB₁ + μ₁dB₂]\ndy = y[−1 + a₂₁x/(1 + x) − a₂₂y][b₂dt + μ₂dB₁ + "
     "σ₂dB₂]",
     R"(\begin{aligned} dx &= x \left[1 - a_{11}(\xi(t))x - \frac{a_{12}(\xi(t))y}{1+x} \right] \left[b_1(\xi(t))dt \\ &+ \sigma_1(\xi(t))dB_1(t) + \mu_1(\xi(t))dB_2(t) \right], \\ dy &= y \left[-1 + \frac{a_{21}(\xi(t))x}{1+x} - a_{22}(\xi(t))y \right] \left[b_2(\xi(t))dt \\ &+ \mu_2(\xi(t))dB_1(t) + \sigma_2(\xi(t))dB_2(t) \right], \end{aligned})"},
    {"patches", "dx = x(1 − x − ay/(k₁ + x))dt + σ₁x dW₁\ndy = by(1 − y/(k₂ + x))dt + σ₂y dW₂",
     R"(\begin{cases} dx_i = x_i (1 - x_i - \frac{a_i y_i}{k_{1i} + x_i}) dt + \sigma_{1i} x_i dW_{1i}(t) \\ dy_i = b_i y_i (1 - \frac{y_i}{k_{2i} + x_i}) dt + \sigma_{2i} y_i dW_{2i}(t), \quad i = 1, 2, \dots, n. \end{cases})"}};

Study with_equations(const std::string& shipped, const std::string& equations) {
  Json model = Json::parse(shipped_model(shipped).text);
  model["equations"] = equations;
  model.erase("observe");
  return Study::parse(model.dump());
}

std::string equations_in(const std::string& latex) { return latex.substr(0, latex.find("\\begin{tabular}")); }

// Positive, so that any function has a value on it.
Syntax random_formula(std::mt19937& generator, int depth) {
  using Kind = Syntax::Kind;
  static const std::vector<std::string> names = {"x", "y", "a", "beta", "k12", "r_max", "N_bar"};
  const auto part = [&] { return random_formula(generator, depth - 1); };
  const std::vector<std::function<Syntax()>> makers = {
      [&] { return named(names[generator() % names.size()]); },
      [&] { return numeral(static_cast<double>(1 + generator() % 40) / 8); },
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
        return tree_of(Kind::power, {part(), tree_of(Kind::negation, {numeral(0.5)})});
      },
      [&] { return tree_of(Kind::call, {part()}, "sqrt"); },
      [&] {
        return tree_of(Kind::sum,
                       {numeral(2), tree_of(Kind::negation, {tree_of(Kind::call, {part()}, "tanh")})});
      }};
  return makers[generator() % (depth > 0 ? makers.size() : 2)]();
}

}  // namespace

TEST(Papers, GiveTheShippedModelsAsTextAndAsLatex) {
  for (const auto& [model, text, printed] : papers) {
    for (const std::string& equations : {text, printed, equations_in(latex(Study::load(model)))})
      EXPECT_EQ(refusal_of([&, name = model] {
                  expect_same_system(with_equations(name, equations), Study::load(name));
                }),
                "no error")
          << equations;
  }
}

TEST(Notations, ReadARandomModelBackTheSame) {
  const std::string values =
      "\na = 0.7, β = 1.3, k₁₂ = 0.4, r.max = 2.1, N̄ = 1.9, x(0) = 1, y(0) = 1\ndy = -y*dt";
  std::mt19937 generator(17);  // NOLINT(cert-msc51-cpp): a fixed seed
  for (int trial = 0; trial < 300; ++trial) {
    const std::string drift = plain_text(random_formula(generator, 3));
    const std::string noise = plain_text(random_formula(generator, 2));
    const std::string equation = fmt::format("dx = ({})*dt + ({})*dB1", drift, noise);
    SCOPED_TRACE(equation);
    const Study plain = Study::parse(equation + values);
    // A space may not follow a divisor, nor stand before a number.
    std::string spaced = equation;
    for (std::size_t k = 0; spaced.find('/') == std::string::npos && k < spaced.size(); ++k)
      spaced[k] = spaced[k] == '*' && std::isdigit(spaced[k + 1]) == 0 ? ' ' : spaced[k];
    const std::string as_latex = equations_in(latex(plain)) + values.substr(0, values.rfind('\n'));
    for (const std::string& text :
         {spaced + values, fmt::format("dx/dt = {} + ({})*ξ₁(t){}", drift, noise, values), as_latex})
      ASSERT_EQ(refusal_of([&] { expect_same_system(Study::parse(text), plain); }), "no error") << text;
  }
}

}  // namespace brink::test
