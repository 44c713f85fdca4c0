#include "host/output/run_record.hpp"

#include <nlohmann/json.hpp>

#include "brink/run.hpp"
#include "host/input/document.hpp"

namespace brink {

std::string run_record(const Study& study, const RunFacts& facts) {
  Json record = Json::parse(study.to_json());
  record["run"] = {{"command", facts.command},       {"version", version()},
                   {"backend", facts.backend},       {"device", facts.device},
                   {"ranks", facts.ranks},           {"workers", facts.workers},
                   {"seconds", facts.seconds},       {"compile_seconds", facts.compile_seconds},
                   {"path_steps", facts.path_steps}, {"resumed_path_steps", facts.resumed_path_steps},
                   {"warnings", facts.warnings}};
  return record.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace brink
