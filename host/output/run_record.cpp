#include "host/output/run_record.hpp"

#include <nlohmann/json.hpp>

#include "brink/run.hpp"
#include "host/input/document.hpp"
#include "host/input/study.hpp"

namespace brink {
namespace {

// A user may have edited the file, so nothing is assumed of its key "run".
Json runs_of_other_commands(const std::string& record, const std::string& command) {
  Json others = Json::array();
  if (record.empty()) return others;
  Json last = parse_document(record, "run.json").value("run", Json());
  if (!last.is_object()) return others;
  Json runs = last.value("earlier", Json());
  if (!runs.is_array()) runs = Json::array();
  last.erase("earlier");
  last.erase("files");  // one list covers the whole folder
  runs.push_back(last);
  for (const Json& run : runs) {
    if (run.contains("command") && run.at("command") != command) others.push_back(run);
  }
  return others;
}

}  // namespace

std::string run_record(const Study& study, const RunFacts& facts, const std::string& earlier_record) {
  Json record = Json::parse(study.to_json());
  Json chosen = record.value("run", Json::object()).value("chosen", Json::object());
  record["time"]["step"] = facts.step;
  if (study.data().thresholds.empty()) record["extinction_threshold"] = facts.threshold;
  record["scheme"] = facts.scheme;
  if (chosen.contains("scheme")) chosen["scheme"] = facts.scheme;
  if (chosen.contains("step")) chosen["step"] = facts.step;
  if (chosen.contains("extinction_threshold")) chosen["extinction_threshold"] = facts.threshold;

  record["run"] = {
      {"command", facts.command},       {"version", version()},
      {"backend", facts.backend},       {"device", facts.device},
      {"ranks", facts.ranks},           {"workers", facts.workers},
      {"seconds", facts.seconds},       {"compile_seconds", facts.compile_seconds},
      {"path_steps", facts.path_steps}, {"resumed_path_steps", facts.resumed_path_steps},
      {"warnings", facts.warnings},     {"earlier", runs_of_other_commands(earlier_record, facts.command)}};
  record["run"]["chosen"] = chosen;
  record["run"]["precision"] = facts.precision;
  for (const auto& [column, row, bias, error] : facts.step_biases)
    record["run"]["step_bias"].push_back({{"column", column}, {"row", row}, {"bias", bias}, {"se", error}});
  record["run"]["checks"] = Json::array();
  for (const auto& [check, outcome, reason, count] : facts.checks)
    record["run"]["checks"].push_back(
        {{"check", check}, {"outcome", outcome}, {"count", count}, {"reason", reason}});
  return record.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace brink
