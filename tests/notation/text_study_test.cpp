#include <nlohmann/json.hpp>

#include "host/input/document.hpp"
#include "tests/notation/same_system.hpp"

namespace brink::test {
namespace {

const std::string holling_text = R"(dx = x(a - b x - α y/(1 + βx)) dt + σ₁ x dB₁
dy = y(-e + k α x/(1 + βx)) dt + σ₂ y dB₂
a = 1, b = 0.5, α = 1, β = 0.5, k = 0.8, e = 0.4, σ₁ = 0.6, σ₂ = 0.3
x(0) = 1, y(0) = 1

invaders: y
boundary: σ₂ from 0 to 2
)";

}  // namespace

TEST(TextStudy, RunsAndLeavesFiguresForPrintAndItsMethods) {
  const Workspace here;
  here.write("study.brink", holling_text + "title: <b>&amp; $5 `x`\n");
  const ProcessResult result =
      here.brink({"boundary", "study.brink", "--figures", "pdf,svg", "--backend", "cpu"});
  EXPECT_THAT(result.output, AllOf(HasSubstr("found at sigma2 = 0.75"),
                                   HasSubstr("dy = y*(-e + k*alpha*x/(1 + beta*x))*dt + sigma2*y*dB2")));
  EXPECT_THAT(here.read("study-results/boundary.pdf"), ::testing::StartsWith("%PDF"));
  EXPECT_THAT(here.read("study-results/boundary.svg"),
              AllOf(HasSubstr("σ₂"), HasSubstr("&lt;b>&amp;amp; $5 `x`")));
  EXPECT_FALSE(std::filesystem::exists(here / "study-results/boundary.png"));
  EXPECT_THAT(here.read("study-results/methods.md"),
              AllOf(HasSubstr("seed 1"), HasSubstr("1024 paths"), HasSubstr(version()), Not(HasSubstr("$5"))));
}

TEST(TextStudy, SaysAllThatJsonCan) {
  const Study text = Study::parse(R"(title: A, b: 50% # c
source: Nobody
catch = E x   # a helper
dx = (x(r - x(t - 1)) - catch) dt + u x dN
dm = -m dt + dB
r = ((1, 2) by patch, 3) by regime, E = 0.1, K = 2E, x(0) = K, m(0) = 0
observe: catch
signed: m
calculus: stratonovich
switching: generator (-1, 1; 2, -2), start 1
patches: count 2
patches.migration.x: ring E
patches.dispersal.m: 0, 1; E, 0
jumps.dN: rate 2E, compensated true
jumps.dN.marks.u: values (-0.5, 0.1), weights (1, 3)
impulse: every 2, first 1, x = (1 - E)x
impulse: when x >= 5K, x = K
history: x = exp(t)
quantity: half = regime_mean(r)/2
condition: Theorem 1
condition.require: 2half > E
condition.implies: x lasts, mostly
time: end 20, step 0.01
paths: 64
seed: 18446744073709551615
extinction_threshold: x = 0.01
extinction: absorb
accuracy: x_mean 0.1, budget 1e8
sweep: E from 0.01 to 1, count 3, log
sweep: K = 1, 2
optimize: E from 0 to 1, maximize catch
boundary: E from 0 to 1, risk 0.05, species x
simulate: show (0, 7), pair (m, x), log true
levy_areas: true)");
  const Study json = Study::parse(R"j({"model": {"title": "A, b: 50% # c", "source": "Nobody",
    "parameters": {"r": {"by_regime": [{"by_patch": [1, 2]}, 3]}, "E": 0.1, "K": "2*E"},
    "equations": ["catch = E*x", "dx = (x*(r - x(t - 1)) - catch)*dt + u*x*dN", "dm = -m*dt + dB"], "initial": {"x": "K", "m": 0},
    "observe": "catch", "signed": "m", "calculus": "stratonovich", "switching": {"generator": [[-1, 1], [2, -2]], "start": 1},
    "patches": {"count": 2, "migration": {"x": {"ring": "E"}}, "dispersal": {"m": [[0, 1], ["E", 0]]}},
    "jumps": {"dN": {"rate": "2*E", "compensated": true, "marks": {"u": {"values": [-0.5, 0.1], "weights": [1, 3]}}}},
    "impulses": [{"every": 2, "first": 1, "set": {"x": "(1 - E)*x"}}, {"when": "x >= 5*K", "set": {"x": "K"}}],
    "history": {"x": "exp(t)"}, "quantities": "half = regime_mean(r)/2",
    "conditions": [{"name": "Theorem 1", "require": "2*half > E", "implies": "x lasts, mostly"}]},
    "time": {"end": 20, "step": 0.01}, "paths": 64, "seed": 18446744073709551615, "extinction_threshold": {"x": 0.01}, "extinction": "absorb",
    "accuracy": {"x_mean": 0.1, "budget": 1e8}, "sweep": {"E": {"from": 0.01, "to": 1, "count": 3, "log": true}, "K": [1, 2]},
    "optimize": {"parameter": "E", "from": 0, "to": 1, "maximize": "catch"},
    "boundary": {"parameter": "E", "from": 0, "to": 1, "risk": 0.05, "species": "x"},
    "simulate": {"show": [0, 7], "pair": ["m", "x"], "log": true}, "levy_areas": true})j",
                                  {"K=1", "sweep.K=[1, 2]"});
  EXPECT_EQ(
      nlohmann::json::diff(nlohmann::json::parse(text.to_json()), nlohmann::json::parse(json.to_json())).dump(),
      "[]");
}

TEST(TextStudy, ListsAllThatIsMissingAsLinesToFillIn) {
  const std::string equations = "dS = (Λ - βSI - μS) dt + σ₁S dB\ndI/dt = (βS - mortality) I - dI\nS(0) = 1\n";
  const std::string message = refusal_of([&] { Study::parse(equations); });
  EXPECT_THAT(message, ::testing::EndsWith(
                           "fill in:\nI(0) = \nLambda = \nbeta = \nmu = \nsigma1 = \nmortality = \nd = "));
  std::string filled = message.substr(message.find('\n')) + "\n";
  for (std::size_t at = 0; (at = filled.find("= \n", at)) != std::string::npos;) filled.insert(at + 2, "2");
  expect_same_system(
      Study::parse(equations + filled),
      Study::parse("dS = (2 - 2*S*I - 2*S)*dt + 2*S*dB\ndI = (2*S - 4)*I*dt\nS(0) = 1, I(0) = 2"));
}

TEST(TextStudy, GivesTheLineAndColumnOfAFault) {
  for (const auto& [line, expected] : {std::pair{"paths: many", "line 8, column 1: expected a number"},
                                       {"tmie: end 5", "did you mean 'time'"},
                                       {"c = 0,5", "line 8, column 6: this looks like a decimal comma"},
                                       {"sweep: k = 0,5, 1,5", "decimal comma"},
                                       {"h = (x + 1", "line 8, column 11: expected ')'"},
                                       {"a = 2", "line 8, column 5: 'a' is given twice"},
                                       {"h = \\foo x", "line 8, column 5: unknown LaTeX command"},
                                       {"c =", "'c' has no value"}})
    EXPECT_THAT(refusal_of([text = holling_text + line] { Study::parse(text); }), HasSubstr(expected));
}

TEST(TextStudy, TakesSettingsAndServesAsAModel) {
  const Workspace here;
  here.write("model.brink", "dx = x(r - x/K) dt\r\n\r\nr = 2K\r\nK = 1.5;\r\nx(0) = 1\r\n");
  here.write("study.brink", "\xEF\xBB\xBFmodel: model.brink\nK = 4");
  expect_same_system(Study::load(here / "study.brink"), Study::parse("dx = x*(8 - x/4)*dt\nx(0) = 1"));
  expect_same_system(Study::load(here / "model.brink", {"r=7"}),
                     Study::parse("dx = x*(7 - x/1.5)*dt\nx(0) = 1"));
}

TEST(TextStudy, RefusesInputPastTheLimits) {
  const auto repeated = [](const std::string& piece, int times) {
    std::string text;
    while (times-- > 0) text += piece;
    return text;
  };
  std::string doubling = "f0(u) = u + u";
  for (int k = 1; k < 40; ++k)
    doubling +=
        "\nf" + std::to_string(k) + "(u) = f" + std::to_string(k - 1) + "(f" + std::to_string(k - 1) + "(u))";
  for (const std::string& more :
       {"h = " + repeated("ab", 4000), "h = " + repeated("\\frac{", 3000), "h = " + repeated("(", 9000),
        "h = " + repeated("a b ", 1000000), repeated("h = a b\n", 100000),
        "sweep.k: " + repeated("(1, ", 5000) + "1" + repeated(")", 5000), doubling})
    EXPECT_THAT(refusal_of([&] { Study::parse(holling_text + more); }), HasSubstr("limit"))
        << more.substr(0, 20);
}

}  // namespace brink::test
