#include <nlohmann/json.hpp>
#include <sstream>

#include "tests/notation/same_system.hpp"

namespace brink::test {
namespace {

using ::testing::Contains;
using ::testing::IsEmpty;

std::vector<std::string> warnings_of(const std::string& text) {
  const Study study = Study::parse(text);
  return Problem(study.data(), {}).warnings();
}

const std::string logistic = "dx/dt = r x (1 - x/K)\nx(0) = 1\n";

}  // namespace

// Each line has a `text`, and its `plain` twin if it has one meaning. Otherwise it must be refused or warned
// of.
TEST(PastedForms, EndAsTheyShould) {
  for (const std::string file : {"pasted.jsonl", "pasted_from_papers.jsonl"}) {
    std::istringstream lines(read_file(BRINK_SOURCE_DIR "/tests/notation/" + file).value());
    int count = 0;
    for (std::string line; std::getline(lines, line); ++count) {
      const nlohmann::json form = nlohmann::json::parse(line);
      const std::string text = form["text"];
      SCOPED_TRACE(text);
      if (form["expect"] == "stops") {
        EXPECT_THAT(end_of_reading(text, Study::load("holling2")), ::testing::AnyOf(End::refused, End::warned));
        continue;
      }
      EXPECT_EQ(refusal_of([&] {
                  const Study study = Study::parse(text);
                  const Study plain = Study::parse(form["plain"].get<std::string>());
                  expect_same_system(study, plain);
                  EXPECT_EQ(nlohmann::json::parse(study.to_json())["sweep"],
                            nlohmann::json::parse(plain.to_json())["sweep"]);
                  EXPECT_EQ(warnings_of(text).size(),
                            warnings_of(form["plain"]).size() + form.value("warnings", 0));
                }),
                "no error");
    }
    EXPECT_GE(count, 64);
  }
}

TEST(PastedForms, ThatAReleaseAcceptedRunAsBeforeWithTheirReadingShown) {
  for (const auto& [value, reading] : {std::pair{"0.1-0.3", "0.1 - 0.3"},
                                       {"2 × 103", "2*103"},
                                       {"0.5 +- 0.1", "0.5 - 0.1"},
                                       {"K[2]", "K*2"}}) {
    const std::string text = logistic + "K = 10, r = " + value;
    EXPECT_THAT(warnings_of(text),
                Contains(AllOf(HasSubstr("line 3"), HasSubstr(std::string("is read as ") + reading))));
    expect_same_system(Study::parse(text), Study::parse(logistic + "K = 10, r = " + reading));
  }
  EXPECT_THAT(warnings_of(logistic + "K = 10\nsweep: r = 0.1-0.3"), Contains(HasSubstr("looks like a range")));
}

TEST(PastedForms, ThatNobodyCanHaveMeantAreCorrectedWithAWarning) {
  for (const auto& [value, meant] : {std::pair{"1.2 × 10−3", "0.0012"},
                                     {"1.2 x 10-3", "1.2*x*10 - 3"},
                                     {"0.5 [12]", "0.5"},
                                     {"0.5[3-5]", "0.5"}}) {
    const std::string text = logistic + "K = 10, r = " + value;
    EXPECT_THAT(warnings_of(text), Not(IsEmpty())) << value;
    expect_same_system(Study::parse(text), Study::parse(logistic + "K = 10, r = " + meant));
  }
}

TEST(PastedForms, LeaveJsonInThePlainNotationAsItWas) {
  const auto model = [](const std::string& rate) {
    return Study::parse(R"({"equations": ["dx = r*x*dt"], "initial": {"x": 1}, "parameters": {"r": )" + rate +
                        "}}");
  };
  expect_same_system(model(R"("1.2*10-3")"), model("9"));
  expect_same_system(model(R"("1/14-1/7")"), model(R"("-1/14")"));
}

TEST(PastedForms, GetNoFalseHintOfADecimalComma) {
  for (const char* value : {"0.1, 0.3", "1, 2", "0.5,0.7", "(1, 2)"})
    EXPECT_THAT(refusal_of([&] { Study::parse(logistic + "K = 10\nr = " + value); }),
                AllOf(HasSubstr("line 4"), Not(HasSubstr("decimal"))))
        << value;
}

TEST(WhatWasUnderstood, IsPrintedByEveryRunAndByExplain) {
  const Study study = Study::parse(
      "dx = r x (1 - x/K) dt\n  + 0.1 x dB\nr = 1.2 \\times 10^{-3}, K = 10\nx(0) = K/4\npaths: 2\ntime.end: "
      "1");
  std::vector<std::string> notes;
  sweep(study, {.backend = "reference", .on_note = [&](const std::string& note) { notes.push_back(note); }});
  EXPECT_THAT(notes, Contains(HasSubstr("several lines are read as one: dx = r x (1 - x/K) dt + 0.1 x dB")));
  EXPECT_THAT(notes,
              Contains(AllOf(HasSubstr("r = 0.0012 "), HasSubstr("x(0) = 2.5 "), Not(HasSubstr("K = 10")))));
  EXPECT_THAT(explain(study).summary,
              AllOf(::testing::ContainsRegex(R"(r = 0.0012 +from 1.2 .times 10\^\{-3\}, in line 3)"),
                    ::testing::ContainsRegex("K = 10 +from line 3")));
}

TEST(StartsBySubscript, AreRefusedWhereTheEquationsUseThem) {
  EXPECT_THAT(refusal_of([] { Study::parse("dN/dt = N (1 - N/N_0)\nN_0 = 10"); }),
              HasSubstr("write N(0) = N_0"));
  expect_same_system(Study::parse("S' = -S I, I' = S I\nI_0 = 2, S_0 = 10 - I_0"),
                     Study::parse("dS = -S*I*dt\ndI = S*I*dt\nS(0) = 8, I(0) = 2"));
}

TEST(JumpIntegrals, TakeTheirCompensationFromTheTilde) {
  const std::string law = "\nx(0) = 1\njumps.dN.marks.u: uniform (-0.5, 0)\njumps.dN: rate 2";
  const auto typed = [&](const std::string& term, const std::string& more = "") {
    return Study::parse("dx = x dt + " + term + law + more);
  };
  for (const char* term : {"∫ u x Ñ(dt, du)",
                           R"(\int_{\mathbb{Y}} \gamma(u) x(t^-) \tilde{N}(\mathrm{d}t, \mathrm{d}u))"
                           "\nγ(v) = v",
                           "x_{t-} ∫Y uÑ(dt,du)", "u x dÑ(t)"})
    expect_same_system(typed(term), typed("u*x*dN", ", compensated true"));
  expect_same_system(typed("∫ u x N(dt, du)"), typed("u*x*dN", ", compensated false"));
  EXPECT_THAT(refusal_of([&] { typed("∫ u x Ñ(dt, du)", ", compensated false"); }),
              HasSubstr("make them agree"));
  EXPECT_THAT(refusal_of([&] { typed("u x dN"); }), HasSubstr("add \"compensated\""));
  EXPECT_THAT(refusal_of([&] { typed("∫ γ(u) x Ñ(dt, du)\nγ = 0.2"); }), HasSubstr("two ways"));
  for (const char* term :
       {R"(\int_{|u| < 1} u x \tilde{N}(dt, du))", "∫ u x + x Ñ(dt, du)", R"(\int_0^t x dt)"})
    EXPECT_THAT(refusal_of([&] { typed(term); }), HasSubstr("all the marks")) << term;
  EXPECT_THAT(refusal_of([] { Study::parse("x(0) = 1\ndx = ∫ u x Ñ(dt, du)"); }),
              HasSubstr("jumps.dN: rate 1"));
}

}  // namespace brink::test
