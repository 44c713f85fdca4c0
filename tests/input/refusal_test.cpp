#include "tests/support/fixtures.hpp"

namespace brink::test {

struct BadInput {
  std::string name;
  std::string json;
  std::vector<std::string> expected;  // the place, the fault and the fix

  friend std::ostream& operator<<(std::ostream& out, const BadInput& input) { return out << input.json; }
};

namespace {

std::string with_equation(const std::string& equation, const std::string& more = "") {
  return R"({"model": {"parameters": {"r": 1, "K": 2, "b": 1}, "initial": {"x": 1}, "equations": [")" +
         equation + "\"]" + more + "}}";
}

std::string holling2_with(const std::string& keys) { return R"({"model": "holling2", )" + keys + "}"; }

const std::vector<BadInput> bad_inputs = {
    {"MisspeltName",
     with_equation("dx = r*x*(1 - x/KK)*dt"),
     {"model.equations[0], column 17", "'KK'", "did you mean 'K'"}},
    {"MisspeltKey", holling2_with(R"("tmie": {})"), {"tmie", "did you mean 'time'"}},
    {"MisspeltInnerKey", holling2_with(R"("time": {"stop": 1})"), {"time.stop", "did you mean 'step'"}},
    {"MisspeltParameter",
     holling2_with(R"("parameters": {"sigam1": 1})"),
     {"parameters.sigam1", "did you mean 'sigma1'"}},
    {"MisspeltAxis", holling2_with(R"("sweep": {"Sigma1": [1]})"), {"sweep.Sigma1", "did you mean 'sigma1'"}},
    {"MisspeltModel", R"({"model": "holing2"})", {"model", "did you mean 'holling2'"}},
    {"MisspeltFunction", with_equation("dx = epx(x)*dt"), {"column 6", "unknown function 'epx'", "exp"}},
    {"MisspeltSpecies", holling2_with(R"("initial": {"z": 1})"), {"initial.z", "no species 'z'", "x, y"}},
    {"StepAsAParameter", holling2_with(R"("parameters": {"dt": 0.1})"), {"parameters.dt", "'time.step'"}},
    {"EndAsAParameter", holling2_with(R"("parameters": {"end": 9})"), {"parameters.end", "'time.end'"}},
    {"Future", with_equation("dx = x*(1 - x(t + 1))*dt"), {"the delay is -1", "0 or more"}},
    {"SquaredNoise", with_equation("dx = x*dB^2"), {"column 8", "not linear", "one dt or dB"}},
    {"TwoDifferentials", with_equation("dx = x*dt*dB"), {"column 11", "not linear"}},
    {"DividedDifferential", with_equation("dx = x/dt"), {"column 8", "not linear"}},
    {"NoiseInAFunction", with_equation("dx = exp(dB)"), {"column 10", "not linear"}},
    {"TermWithoutDifferential", with_equation("dx = r*x - b*x*dt"), {"column 6", "no dt or dB", "brackets"}},
    {"EquationWithoutDifferential", with_equation("dx = r*x"), {"equations[0]", "no dt or dB"}},
    {"OpenBracket", with_equation("dx = (r*x*dt"), {"expected ')'"}},
    {"DecimalComma", with_equation("dx = 0,5*x*dt"), {"decimal comma", "0.5"}},
    {"ForgottenSpecies", with_equation(R"(dx = x*dt", "dy = x*dt)"), {"equations[1]", "'initial'"}},
    {"ForgottenEquation", with_equation("h = x"), {"initial.x", "add 'dx = ...'"}},
    {"TwoEquations", with_equation(R"(dx = x*dt", "dx = dt)"), {"equations[1]", "twice"}},
    {"CircularHelpers", with_equation(R"(dx = f*dt", "f = g", "g = f)"), {"circle", "f -> g -> f"}},
    {"CircularParameters", holling2_with(R"("parameters": {"a": "b", "b": "a"})"), {"circle", "a -> b -> a"}},
    {"TimeInAParameter", holling2_with(R"("parameters": {"a": "t"})"), {"parameters.a", "helper"}},
    {"InfiniteParameter",
     holling2_with(R"("parameters": {"a": "1/b"}, "sweep": {"b": [1, 0]})"),
     {"parameters.a", "b = 0"}},
    {"UnknownHelper", with_equation("dx = x*dt", R"(, "observe": ["f"])"), {"observe[0]", "unknown helper"}},
    {"SpeciesNamedLikeNoise",
     R"({"equations": ["dB = B*dB"], "initial": {"B": 1}})",
     {"Brownian motion", "rename"}},
    {"ParameterNamedLikeAKey",
     R"({"equations": ["dx = dt"], "initial": {"x": 1}, "parameters": {"paths": 1}})",
     {"parameters.paths", "rename"}},
    {"ClashingColumns",
     R"({"equations": ["dx = x_mean*dt"], "initial": {"x": 1}, "parameters": {"x_mean": 1}})",
     {"two columns", "rename"}},
    {"NegativeStart", holling2_with(R"("initial": {"x": -1})"), {"initial.x", "'signed'"}},
    {"RowsOffZero",
     holling2_with(R"("switching": {"generator": [[-1, 1], [2, -1]]})"),
     {"switching.generator[1][1]", "sum to zero", "-2"}},
    {"NegativeSwitchingRate",
     holling2_with(R"("switching": {"generator": [[1, -1], [2, -2]]})"),
     {"generator[0][1]", "negative"}},
    {"NoStationaryLaw",
     holling2_with(R"("switching": {"generator": [[0, 0], [0, 0]]})"),
     {"switching.generator", "\"start\""}},
    {"StartPastTheRegimes",
     R"({"model": "leslie-gower", "switching": {"start": 3}})",
     {"switching.start", "1 to 2"}},
    {"ShortRegimeList",
     R"({"model": "leslie-gower", "parameters": {"a": {"by_regime": [1]}}})",
     {"parameters.a.by_regime", "expected 2"}},
    {"SmallDispersalMatrix",
     holling2_with(R"("patches": {"count": 3, "dispersal": {"x": [[0, 1], [1, 0]]}})"),
     {"patches.dispersal.x", "3 x 3"}},
    {"RaggedDispersalMatrix",
     holling2_with(R"("patches": {"count": 2, "dispersal": {"x": [[0, 1], [1]]}})"),
     {"patches.dispersal.x[1]", "square"}},
    {"NegativeMigration",
     holling2_with(R"("patches": {"count": 2, "migration": {"x": [[0, "-k"], [1, 0]]}})"),
     {"patches.migration.x[0][1]", "negative"}},
    {"LongPatchList",
     R"({"model": "patches", "parameters": {"a": {"by_patch": [1, 2, 3]}}})",
     {"parameters.a.by_patch", "expected 2"}},
    {"TooManyPatches", holling2_with(R"("patches": {"count": 5000})"), {"patches.count", "limit of 2048"}},
    {"NameOfAPatch",
     R"({"equations": ["dx = x_1*dt"], "initial": {"x": 1}, "parameters": {"x_1": 1}, "patches": {"count": 2}})",
     {"parameters.x_1", "patch 1", "rename"}},
    {"UnknownNameInACondition",
     with_equation("dx = x*dt", R"(, "conditions": [{"name": "A", "require": "rr > 0", "implies": ""}])"),
     {"conditions[0].require", "'rr'"}},
    {"NegativeStep", holling2_with(R"("time": {"step": -0.01})"), {"time.step", "greater than 0", "-0.01"}},
    {"BurnInPastTheEnd",
     holling2_with(R"("time": {"end": 10, "burn_in": 10})"),
     {"time.burn_in", "below time.end"}},
    {"FractionOfAPath", holling2_with(R"("paths": 2.5)"), {"paths", "whole number"}},
    {"UnknownScheme", holling2_with(R"("scheme": "heun")"), {"scheme", "log-milstein, milstein, euler"}},
    {"NewerFormat", holling2_with(R"("format": 2, "novelty": 1)"), {"format 2", "update brink"}},
    {"DuplicateKey", holling2_with(R"("time": {"end": 1, "end": 2})"), {"time.end", "duplicate"}},
    {"BrokenJson", "{\"model\": \"holling2\"\n \"paths\": 1}", {"line 2"}},
};

}  // namespace

class Refusal : public ::testing::TestWithParam<BadInput> {};
INSTANTIATE_TEST_SUITE_P(Of, Refusal, ::testing::ValuesIn(bad_inputs),
                         [](const auto& bad) { return bad.param.name; });

TEST_P(Refusal, ExitsWithTheFileThePlaceAndTheFixAndWritesNothing) {
  const Workspace here;
  here.write("lynx.json", GetParam().json);
  std::vector<std::string> command = {"sweep", "lynx.json", "--out", "out"};
  if (GetParam().name == "ClashingColumns") command.insert(command.end(), {"--set", "sweep.x_mean=[1, 2]"});
  const ProcessResult result = here.brink(command);
  EXPECT_EQ(result.status, 2) << result.output;
  EXPECT_THAT(result.output, HasSubstr("lynx.json: "));
  for (const std::string& part : GetParam().expected) EXPECT_THAT(result.output, HasSubstr(part));
  EXPECT_FALSE(std::filesystem::exists(here / "out"));
}

}  // namespace brink::test
