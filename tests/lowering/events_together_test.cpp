// Jumps, delays and impulses in one model, and what is refused of each.
#include <fmt/core.h>

#include "host/support/records.hpp"
#include "tests/support/fixtures.hpp"

namespace brink::test {
namespace {

std::string everything(int patches) {
  return fmt::format(
      R"j({{"parameters": {{"r": {{"by_regime": [1.5, 0.5]}}, "tau": 0.234, "T": 0.71, "rate": {{"by_regime": [1, 3]}}}},
    "switching": {{"generator": [[-1, 1], [2, -2]]}}, "patches": {{"count": {}, "migration": {{"x": {{"ring": 0.2}}}}}},
    "jumps": {{"dN": {{"rate": "rate", "compensated": true, "marks": {{"u": {{"uniform": [-0.5, 0.2]}}}}}},
              "dM": {{"rate": "y/(1 + y)", "compensated": false, "marks": {{"u": {{"gamma": [2, 0.1]}}}}}}}},
    "equations": ["dx = x*(r*(1 + 0.3*sin(t)) - x(t - tau) - y)*dt + 0.3*x*dB1 + u*x*dN",
                  "dy = (gamma_delay(x*y, 0.5, 2) - 0.6*y)*dt + 0.2*y*dB2 + u/2*y*dN + u*dM"],
    "history": {{"x": "1 + 0.5*sin(t)"}}, "initial": {{"x": 1, "y": 0.5}},
    "impulses": [{{"every": "T", "set": {{"x": "0.8*x", "y": "y + 0.1"}}}}]}})j",
      patches);
}

}  // namespace

class EventsOnDevices : public OnBackend {};
BRINK_ON_BACKENDS(EventsOnDevices, "cpu", "cuda");

TEST_P(EventsOnDevices, AgreeWithTheReferencePathByPath) {
  for (const std::vector<std::string>& settings :
       {std::vector<std::string>{"precision=double", "sweep.tau=[0, 0.234]", "sweep.T=[0.5, 0.71]"},
        {"scheme=second-order"}}) {
    const Result result = crosscheck(Study::parse(everything(2), settings), options());
    EXPECT_TRUE(result.passed) << result.summary;
  }
}

TEST_P(EventsOnDevices, AgreeInAModelThatTakesLoops) {
  const Rig rig(GetParam(), everything(14), {"time.end=0.8", "time.step=0.04", "precision=double"});
  ASSERT_GT(rig.recipe().events.fire.program.code.size(), 1500);
  const Rig reference("reference", everything(14), {"time.end=0.8", "time.step=0.04", "precision=double"});
  EXPECT_THAT(rig.finals(rig.task(5)),
              ::testing::Pointwise(::testing::DoubleNear(1e-8), reference.finals(reference.task(5))));
}

// With one path, a pack holds many points, whose lanes read the past at different steps.
TEST_P(EventsOnDevices, GiveNoBitThatDependsOnTheOtherPoints) {
  const std::vector<std::string> settings = {"time.end=3", "time.step=0.05", "paths=1"};
  const auto row_of = [&](const std::string& delays, int row) {
    std::vector<std::string> all = settings;
    all.push_back("sweep.tau=" + delays);
    const Table table = swept(everything(2), all);
    return encoded(table.number("x_final", row), table.number("y_mean", row));
  };
  EXPECT_EQ(row_of("[0.01, 0.3, 2.5]", 1), row_of("[0.3, 0.3]", 0));
}

TEST(Events, ReadBackFromTheirRecord) {
  const std::string record = Study::parse(everything(2)).to_json();
  EXPECT_EQ(Study::parse(record).to_json(), record);
  EXPECT_THAT(record,
              AllOf(HasSubstr("compensated"), HasSubstr("gamma"), HasSubstr("every"), HasSubstr("history")));
}

TEST(Events, AreExplained) {
  EXPECT_THAT(explain(Study::parse(everything(1), {"scheme=second-order"})).summary,
              AllOf(HasSubstr("dN_1: at the rate rate, compensated"), HasSubstr("u: gamma (2, 0.1)"),
                    HasSubstr("every T, first at t = T"), HasSubstr("sets it to 0.8*x_1"),
                    HasSubstr("earlier by tau"), HasSubstr("Weak order 1"), HasSubstr("Strong order 1/2")));
}

TEST(Events, TakeNoNameFromAModel) {
  const std::string model = R"j({"parameters": {"history": 1, "jumps": 2, "impulses": 3, "gamma_delay": 4},
    "equations": ["dx = (history + jumps + impulses + window_mean(t))*dt", "window_mean = gamma_delay"], "initial": {"x": 0}})j";
  const Table table =
      sweep(Study::parse(model, {"history=10", "jumps=20", "time.end=1", "paths=1"}), {.backend = "reference"})
          .tables[0];
  EXPECT_NEAR(table.number("x_final"), 37, 1e-9);
}

TEST(Events, CanBeAddedToAModelByAStudy) {
  const Study study =
      Study::load("catastrophes", {"jumps.dN.compensated=true", R"(impulses=[{"at": 1, "set": {"y": 0}}])"});
  EXPECT_TRUE(study.data().model.jumps[0].is_compensated);
  EXPECT_EQ(sweep(study, {.backend = "cpu"}).tables[0].number("y_extinct"), 1);
}

TEST(Events, AreRefusedWithTheReason) {
  const std::string jump = R"("jumps": {"dN": {"rate": 1, "compensated": false, "marks": {"u": )";
  for (const auto& [keys, term, words] : std::vector<std::array<std::string, 3>>{
           {R"("jumps": {"dN": {"rate": 1}})", "x*dN", "compensated"},
           {R"("title": "")", "x*dN", "declare a jump process"},
           {R"("jumps": {"dN": {"rate": "-p", "compensated": true}})", "x*dN", "the rate is -1.5"},
           {R"("jumps": {"dN": {"rate": 1e6, "compensated": true}})", "x*dN", "shorten the step"},
           {jump + R"({"uniform": ["-p", 0]}}}})", "u*x*dN", "below zero"},
           {jump + R"({"normal": [0, 0.5]}}}})", "u*x*dN", "below zero"},
           {jump + R"({"uniform": [1, 0]}}}})", "u*x*dN", "width"},
           {jump + R"({"gamma": 2}}}})", "u*x*dN", "[shape, scale]"},
           {jump + R"({"values": [1, 2], "weights": [1]}}}})", "u*x*dN", "2 weights"},
           {jump + R"({"uniform": [0, 1]}}}})", "u*x*dt + x*dN", "is a mark"},
           {jump + R"({"values": [-1, 0.1]}}}})", "u*x*dN", "always die"},
           {R"("jumps": {"dN": {"rate": 1, "compensated": true, "marks": {"u": {"normal": [0, 1]}}}})",
            "abs(u)*x*dN", "corner"},
           {R"j("impulses": [{"every": 1, "set": {"x": "(1 - p)*x"}}])j", "0", "below zero"},
           {R"("impulses": [{"every": "1.5 - p", "set": {"x": "x/2"}}])", "0", "the period is 0"},
           {R"("impulses": [{"every": 1, "at": [1], "set": {"x": 1}}])", "0", "say when"},
           {R"("impulses": [{"at": ["p", 1], "set": {"x": "x/2"}}])", "0", "since the time before"},
           {R"("impulses": [{"every": 1, "set": {"X": 1}}])", "0", "did you mean 'x'"},
           {R"("impulses": [{"every": 1, "set": {"x": "x + 1"}}])", "0", "cannot be rare"},
           {R"("impulses": [{"when": "x > 1", "set": {"y": "y + 1"}}])", "0", "without end"},
           {R"("title": "")", "x(t - y)*dt", "formula of parameters"},
           {R"("title": "")", "x(t - 1e5)*dt", "limit of 1000000 steps"},
           {R"("title": "")", "gamma_delay(x, 1, 0)*dt", "shape"},
           {R"("history": {"x": "y"})", "x(t - 1)*dt", "a history is"}}) {
    const std::string model = fmt::format(R"j({{{}, "parameters": {{"p": 1.5}}, "initial": {{"x": 1, "y": 1}},
    "equations": ["dx = x*(1 - x)*dt + 0.1*x*dB + {}", "dy = -y*dt"]}})j",
                                          keys, term);
    EXPECT_THAT(
        refusal_of([&] {
          sweep(Study::parse(model, {"invaders=x", "time.step=0.01", "paths=1"}), {.backend = "reference"});
        }),
        HasSubstr(words))
        << model;
  }
}

}  // namespace brink::test
