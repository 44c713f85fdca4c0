#include <nlohmann/json.hpp>

#include "host/input/document.hpp"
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

}  // namespace

TEST(Papers, GiveTheShippedModelsAsTextAndAsLatex) {
  for (const auto& [model, text, printed] : papers) {
    for (const std::string& equations : {text, printed, latex_equations_of(Study::load(model))})
      EXPECT_EQ(refusal_of([&, name = model] {
                  expect_same_system(with_equations(name, equations), Study::load(name));
                }),
                "no error")
          << equations;
  }
}

}  // namespace brink::test
