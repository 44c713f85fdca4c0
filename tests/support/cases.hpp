#pragma once

#include <nlohmann/json.hpp>

#include "tests/support/fixtures.hpp"

namespace brink::test {

// A study in tests/cases, of a kind that invites a confident wrong answer. Each file says what is right.
inline Study hard_case(const std::string& name, const std::vector<std::string>& settings = {}) {
  const std::string stem = BRINK_SOURCE_DIR "/tests/cases/" + name;
  return Study::load(stem + (std::filesystem::exists(stem + ".json") ? ".json" : ".brink"), settings);
}

// A case's right answer.
struct KnownValue {
  std::string name;
  std::string column;
  double truth;
  double digits = 1e-5;  // how far the truth itself may be off

  friend std::ostream& operator<<(std::ostream& out, const KnownValue& known) { return out << known.name; }
};

inline std::string test_name_of(const ::testing::TestParamInfo<KnownValue>& known) {
  std::string name = known.param.name + "_" + known.param.column;
  std::replace(name.begin(), name.end(), '-', '_');
  return name;
}

// The outcomes in run.json of one kind of check.
inline std::vector<std::string> outcomes_of(const Result& result, const std::string& check) {
  const nlohmann::json record = nlohmann::json::parse(result.record);
  std::vector<std::string> outcomes;
  for (const nlohmann::json& one : record.at("run").at("checks")) {
    if (one.at("check") == check) outcomes.push_back(one.at("outcome"));
  }
  return outcomes;
}

}  // namespace brink::test
