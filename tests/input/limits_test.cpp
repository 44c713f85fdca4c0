#include "host/support/limits.hpp"

#include <fmt/core.h>

#include "tests/support/fixtures.hpp"

namespace brink::test {
namespace {

// The pattern for each i from 0, with {0} for i and {1} for i + 1.
std::string repeated(int count, const std::string& pattern, const std::string& separator = ",") {
  std::string text;
  for (int i = 0; i < count; ++i)
    text += (i > 0 ? separator : "") + fmt::format(fmt::runtime(pattern), i, i + 1);
  return text;
}

std::string shipped_with(const std::string& keys) { return R"({"model": "holling2", )" + keys + "}"; }

std::string model_of(const std::string& equations, const std::string& more = "") {
  return R"({"initial": {"x": 1}, "equations": [)" + equations + "]" + more + "}";
}

std::string drift_of(const std::string& drift, const std::string& more = "") {
  return model_of("\"dx = (" + drift + ")*dt\"", more);
}

// h0 in terms of h1, and so on down to x.
std::string helper_chain(int length, const std::string& pattern, const std::string& more = "") {
  return model_of(fmt::format(R"("dx = h0*dt + h0*dB", {}, "h{} = x")",
                              repeated(length, "\"h{0} = " + pattern + "\""), length),
                  more);
}

std::string parameters_of(int count, const std::string& value = "1") {
  return R"(, "parameters": {)" + repeated(count, "\"p{0}\": " + value) + "}";
}

std::string regimes_of(int count) {
  return R"(, "switching": {"start": 1, "generator": [)" + repeated(count, "[" + repeated(count, "0") + "]") +
         "]}";
}

std::string patches_of(int count, const std::string& more = "") {
  return fmt::format(R"(, "patches": {{"count": {}{}}})", count, more);
}

std::string axis_of(const std::string& name, int count) {
  return fmt::format(R"("{}": {{"from": 1, "to": 2, "count": {}}})", name, count);
}

// The caps are the guard: running out of memory or time gives another exit code.
ProcessResult run_capped(const std::string& command, const std::string& json,
                         const std::vector<std::string>& more = {}) {
#ifdef __SANITIZE_ADDRESS__
  const std::string caps = "ulimit -t 300";  // the sanitizer reserves terabytes of addresses
#else
  const std::string caps = "ulimit -t 60 -v 2000000";
#endif
  const Workspace here;
  here.write("big.json", json);
  std::vector<std::string> arguments = {command, "big.json"};
  arguments.insert(arguments.end(), more.begin(), more.end());
  return here.brink(arguments, {"timeout", "600", "bash", "-c", caps + R"( && exec "$0" "$@")"});
}

const std::vector<std::string> one_short_path = {"--backend", "reference", "--threads", "1",
                                                 "--set",     "paths=1",   "--set",     "time.end=0.01"};

void expect_past_limit(const std::string& json, const std::string& cause) {
  const ProcessResult result = run_capped("sweep", json, {"--backend", "reference", "--threads", "1"});
  EXPECT_EQ(result.status, 2) << cause;
  EXPECT_THAT(result.output.substr(0, 2000), HasSubstr(cause));
}

void expect_handled(const std::string& json) {
  const ProcessResult result = run_capped("sweep", json, one_short_path);
  EXPECT_EQ(result.status, 0) << result.output.substr(0, 2000);
}

}  // namespace

TEST(Limits, OnFiles) {
  expect_past_limit(std::string(limits::file_bytes + 1, ' '), "limit of 8 MB");
  expect_past_limit(R"({"model": "/dev/zero"})", "limit of 8 MB");
  expect_past_limit(std::string(100'000, '['), "nest deeper than the limit of 64");
  expect_past_limit("[" + repeated(500'000, "{{}}") + "]", "more values than the limit of 500000");
  expect_past_limit(drift_of("x", parameters_of(2001)), "more keys than the limit of 2000");
  expect_past_limit(shipped_with("\"" + std::string(201, 'k') + "\": 1"), "limit of 200");
}

TEST(Limits, OnFormulas) {
  expect_past_limit(drift_of(repeated(10'001, "x", "+")), "limit of 20000 bytes");
  expect_past_limit(drift_of(std::string(201, 'x')), "limit of 200");
  for (const std::string opening : {"(", "-", "x^", "√", "exp("}) {
    expect_past_limit(drift_of(repeated(4000, opening, "")), "nests deeper than the limit of 64");
  }
  expect_past_limit(helper_chain(2000, "h{1}"), "more lines than the limit of 2000");
  expect_handled(drift_of(repeated(9000, "x", "+") + " - 9000*x"));
}

TEST(Limits, OnChainsOfDefinitions) {
  expect_past_limit(helper_chain(1000, "h{1}"), "limit of 64 deep");
  expect_past_limit(drift_of("p0", parameters_of(1000, "\"p{1}\"")), "limit of 64 deep");
  const std::string deep = repeated(60, "1 - 2/(", "") + "h{1}" + std::string(60, ')');
  expect_past_limit(helper_chain(60, deep), "nests deeper than the limit of 400");
}

// Written out, these formulas would have up to 2^60 parts.
TEST(Limits, HelpersThatDoubleAreShared) {
  const std::string doubling = helper_chain(60, "sin(h{1})*cos(h{1})");
  expect_handled(doubling);
  expect_handled(helper_chain(30, "h{1}/(1 + h{1})"));
  expect_handled(helper_chain(60, "h{1}*h{1}"));
  EXPECT_EQ(run_capped("explain", doubling).status, 0);
}

TEST(Limits, OnTheWorkOfSimplifying) {
  const std::string long_sum = "\"s = " + repeated(2000, "x^{1}", "+") + "\",";
  expect_past_limit(model_of(long_sum + "\"dx = (" + repeated(9000, "s", "+") + ")*dt\""),
                    "limit of 50000000 operations");
  expect_past_limit(model_of("\"dx = " + repeated(2200, "(x-{0})", "*") + "*dB\""),
                    "limit of 50000000 operations");
  expect_past_limit(drift_of(repeated(1700, "sin(x+{0})", "+"), patches_of(128)), "4000000 parts");
}

TEST(Limits, OnTheSizeOfASystem) {
  const auto species = [](int count, const std::string& more) {
    return "{\"initial\": {" + repeated(count, "\"x{0}\": 1") + "}, \"equations\": [" +
           repeated(count, "\"dx{0} = -x{0}*dt + x{0}*dB{0}\"") + "]" + more + "}";
  };
  expect_handled(species(256, ""));
  expect_past_limit(species(3, patches_of(2048)), "limit of 4096");
  expect_past_limit(model_of("\"dx = " + repeated(33, "dB{0}", "+") + "\"", patches_of(128)), "limit of 4096");
  expect_past_limit(drift_of("x", regimes_of(65)), "limit of 64");
  expect_past_limit(drift_of("x", patches_of(2049)), "limit of 2048");
  expect_past_limit(drift_of("x", patches_of(400, R"(, "dispersal": {"x": {"all": 1}})")),
                    "limit of 100000 links");
}

TEST(LargestSystems, Run) {
  expect_handled(R"({"initial": {"x": 1, "y": 1}, "equations": ["dx = -x*dt + x*dB1", "dy = -y*dt + y*dB2"])" +
                 patches_of(2048) + "}");
}

TEST(Limits, OnRegimesTimesPatchesTimesFormulas) {
  const std::string largest = regimes_of(64) + patches_of(128);
  expect_handled(drift_of("p0*x", largest + parameters_of(10)));
  expect_handled(drift_of("p1999*x", parameters_of(2000)));
  expect_past_limit(drift_of("x", largest + parameters_of(2000)), "limit of 2000000");
  expect_past_limit(
      drift_of("x", regimes_of(64) + patches_of(128, R"(, "dispersal": {"x": {"all": "1 + 1"}})")),
      "limit of 2000000");
  expect_past_limit(helper_chain(10, repeated(2000, "h{1}", "+"), patches_of(128)), "limit of 2000000");
}

TEST(Limits, OnPoints) {
  const auto with_axes = [](const std::string& model, const std::string& axes) {
    return "{\"model\": " + model + ", \"sweep\": {" + axes + "}}";
  };
  expect_past_limit(with_axes("\"holling2\"", axis_of("a", 10'000'001)), "limit of 10000000");
  expect_past_limit(with_axes("\"holling2\"", axis_of("a", 4000) + "," + axis_of("b", 4000)),
                    "limit of 10000000");
  expect_past_limit(
      with_axes(drift_of("p0*p1*x", parameters_of(2000)), axis_of("p0", 10'000) + "," + axis_of("p1", 1000)),
      "limit of 2e+09");
}

TEST(Limits, OnARun) {
  expect_past_limit(shipped_with(R"("time": {"end": 1e300, "step": 1e-300})"), "limit of 1000000000");
  expect_past_limit(shipped_with(R"("paths": 3e9)"), "limit of 2000000000");
  expect_past_limit(
      shipped_with(R"("switching": {"generator": [[-1e5, 1e5], [1, -1]]}, "time": {"step": 0.01})"),
      "limit of 100;");
}

}  // namespace brink::test
