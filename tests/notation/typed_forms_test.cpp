#include <nlohmann/json.hpp>

#include "host/input/document.hpp"
#include "tests/notation/same_system.hpp"

namespace brink::test {

// Each form is read as its plain twin, or is refused with a hint, and is read so once that has been followed.
TEST(TypedForms, AreReadOrRefusedWithAHintThatWorks) {
  const Json forms = Json::parse(read_file(BRINK_SOURCE_DIR "/tests/notation/typed_forms.json").value());
  ASSERT_GT(forms.size(), 90);
  for (const Json& form : forms) {
    SCOPED_TRACE(form.dump());
    Json model = Json::parse(
        R"({"parameters": {"r": 1.3, "K": 2.1, "b": 0.4, "sigma": 0.3, "sigma1": 0.45, "s": 0.2, "d1": 0.15,
        "A": 1.7, "D": 0.6, "mu": 0.25, "beta": 0.9, "gamma": 0.35, "lambda": 0.55, "Lambda": 3}})");
    for (const std::string equation : form["plain"])
      model["initial"][equation.substr(1, equation.find(' ') - 1)] = 1;
    Json plain = model;
    for (const std::string name : form.value("declares", Json::array())) {
      model["parameters"][name] = 0.77;
      if (name.size() == 1) plain["parameters"][name] = 0.77;
    }
    model["equations"] = form["typed"];
    if (form.contains("hint")) {
      EXPECT_THAT(refusal_of([&] { fingerprint_of(Study::parse(model.dump())); }), HasSubstr(form["hint"]));
      model.merge_patch(form["following"]);
      plain.merge_patch(form["following"]);
    }
    plain["equations"] = form["plain"];
    EXPECT_EQ(refusal_of([&] { expect_same_system(Study::parse(model.dump()), Study::parse(plain.dump())); }),
              "no error");
  }
}

TEST(TypedForms, WithTwoReadingsShowBoth) {
  for (const auto& [right_side, readings] : {std::pair{"abx dt", "ab*x or a*b*x"},
                                             {"a/b x dt", "a/(b*x) or a/b*x"},
                                             {"x e^-at dt", "e^(-a*t) or e^(-a)*t"},
                                             {"sin t/2 dt", "sin(t/2) or sin(t)/2"},
                                             {"a ln b x dt", "ln(b*x) or ln(b)*x"}}) {
    EXPECT_THAT(refusal_of([text = std::string(right_side)] {
                  Study::parse("a = 1, b = 2, ab = 3, x(0) = 1\ndx = " + text);
                }),
                AllOf(HasSubstr("line 2, column"), HasSubstr("two ways"), HasSubstr(readings)));
  }
}

TEST(TypedForms, DoNotTakeAnEquationsNumberForAFactor) {
  for (const std::string equation : {"dx = x*dt + x*dB (2)", "dx/dt = x(1 - x) (2)"})
    EXPECT_THAT(refusal_of([&] { Study::parse("x(0) = 1\n" + equation); }), HasSubstr("the equation's number"));
}

TEST(TypedForms, DoNotTakeATablesEntryForAFormula) {
  const std::string model = "dx = r x dt\ndy = -y dt\nx(0) = 1, y(0) = 1, d = 2, a = 3\n";
  for (const auto& [line, hint] : {std::pair{"r = 30%", "0.3 for 30%"},
                                   {"r = 30 %, b = 1", "0.3 for 30%"},
                                   {"r = 1\naccuracy: x_mean 1%", "0.3 for 30%"},
                                   {"r = 0.5 day^{-1}", "a unit or a factor"},
                                   {R"(r = 5e-1\,\mathrm{d}^{-1})", "a unit or a factor"},
                                   {"r = 0.5 d⁻¹", "a unit or a factor"},
                                   {"r = 0.5 [1/d]", "a unit or a factor"},
                                   {"r = 0.1–0.3", "a range or a difference"}})
    EXPECT_THAT(refusal_of([&, text = line] { Study::parse(model + text); }), HasSubstr(hint)) << line;
  for (const char* line :
       {"r = 0.25 # per day", "r = 0.25 % per day", "r = 0.5*d^-1", "r = 0.5 – 0.25", "r = 0.125 d"})
    expect_same_system(Study::parse(model + line), Study::parse(model + "r = 0.25"));
}

TEST(TypedForms, OfSecondOrderAreRefused) {
  EXPECT_THAT(refusal_of([] { Study::parse("x(0) = 1\nx'' = -x"); }), HasSubstr("x' = v and v' = ..."));
  expect_same_system(Study::parse("x(0) = 1, v(0) = 1\nx' = v\nv' = -x\nsigned: x, v"),
                     Study::parse("x(0) = 1, v(0) = 1\ndx = v*dt\ndv = -x*dt\nsigned: x, v"));
}

TEST(TypedForms, DoNotTakeATimeForAFactor) {
  for (const char* value : {"x(0)", "x(2t)", "x(a t - 1)", "x(-a + t)", "x (t - 1)"}) {
    EXPECT_THAT(refusal_of([&] { Study::parse(std::string("a = 1, x(0) = 1\ndx = 2") + value + " dt"); }),
                HasSubstr("x(t - delay) for a past value, or x*(...)"))
        << value;
  }
  expect_same_system(Study::parse("a = 1, x(0) = 1\ndx = x(a + sin t)dt + x dB"),
                     Study::parse("a = 1, x(0) = 1\ndx = x*(a + sin(t))*dt + x*dB"));
}

TEST(TypedForms, DoNotTakeTheNumberEForAParameter) {
  const std::string values = "e = 0.5, b = 2, x(0) = 1\ndx = ";
  EXPECT_THAT(refusal_of([&] { Study::parse(values + "e x e^{-b x} dt"); }),
              HasSubstr("exp(-b*x) or pow(e, -b*x)"));
  for (const char* power : {"exp(-b*x)", R"(\mathrm{e}^{-bx})", R"({\rm e}^{-bx})"})
    expect_same_system(Study::parse(values + "e x " + power + " dt"),
                       Study::parse(values + "0.5*x*exp(-2*x)*dt"));
  expect_same_system(Study::parse(values + "x pow(e, -b*x) dt"), Study::parse(values + "x*4^x*dt"));
}

TEST(TypedForms, DoNotTakeCasesForFactors) {
  for (const char* catches : {R"(\begin{cases} 0 & x < 2 \\ x & x \ge 2 \end{cases})",
                              "\n\\begin{cases} 0, & x < 2, \\\\\n x, & x > 2 \\end{cases}",
                              R"(0.3 \left\{\begin{array}{ll} 0 & x < 2 \\ x & x > 2 \end{array}\right.)"})
    EXPECT_THAT(refusal_of([&] { Study::parse(std::string("x(0) = 1\ndx = -h dt\nh = ") + catches); }),
                HasSubstr("write ifelse(condition, value, other value)"))
        << catches;
}

TEST(TypedForms, MayBePerCapitaOrEndInARangeOfTime) {
  for (const char* equation :
       {"dx/x = (2 - x) dt + 0.3 dB", R"(\frac{dx(t)}{x(t)} = (2 - x) dt + 0.3 dB)",
        R"(\frac{1}{x}\frac{dx}{dt} = 2 - x + 0.3\xi(t))", "dx/(x dt) = 2 - x + 0.3 dB/dt",
        R"(dx = x(2 - x) \mbox{d}t \hspace{2mm} + 0.3x dB, \quad t \ge 0,)",
        "dx = x(2 - x) dt + 0.3x dB, t >= 0",
        R"(dx = x(\log_2 4 - x \log_{10}(10)) dt + 0.3x dB, t > 0. (1.2))"}) {
    SCOPED_TRACE(equation);
    expect_same_system(Study::parse(std::string("x(0) = 1\n") + equation),
                       Study::parse("x(0) = 1\ndx = x*(2 - x)*dt + 0.3*x*dB"));
  }
}

TEST(TypedForms, TakeNoNameFromAModel) {
  expect_same_system(
      Study::parse(
          "heav = 2, ifelse = 3, o = 5, xi = 7, x(0) = 1\ndx = (heav(1 - x) + ifelse(x + 1) + o xi x) dt"),
      Study::parse("x(0) = 1\ndx = (5 + 36*x)*dt"));
  EXPECT_THAT(refusal_of([] { Study::parse("pi = 0.2, x(0) = 1\ndx = sin(2 pi t) dt"); }),
              HasSubstr("your parameter or the number"));
}

}  // namespace brink::test
