#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "brink/errors.hpp"
#include "brink/study.hpp"
#include "host/input/document.hpp"
#include "host/support/text.hpp"
#include "host/system/invasion.hpp"

namespace brink {
namespace {

// The last species that can be rare on its own, which by custom is the predator.
std::optional<std::string> likely_invader(StudyData study) {
  const std::vector<std::string> species = names_of(study.model.initial);
  for (auto name = species.rbegin(); name != species.rend(); ++name) {
    study.invaders = {{*name, study.place}};
    try {
      invasion_of(Problem(study, {}));
      return *name;
    } catch (const InputError&) {
      continue;
    }
  }
  return std::nullopt;
}

}  // namespace

std::string starter_study(const Study& model, const std::string& model_path) {
  const Problem problem(model.data(), {});
  const std::vector<std::string> noises = problem.two_noise_parameters();
  std::vector<std::string> lines = {fmt::format(R"("format": 1, "model": {})", Json(model_path).dump()),
                                    R"("time": {"end": 200, "step": 0.01, "burn_in": 50})", R"("paths": 128)"};
  std::vector<std::string> axes;
  axes.reserve(noises.size());
  for (const std::string& name : noises)
    axes.push_back(fmt::format(R"("{}": {{"from": 0, "to": 1.5, "count": 11}})", name));
  if (!axes.empty()) lines.push_back("\"sweep\": {\n    " + join(axes, ",\n    ") + "\n  }");
  if (const auto invader = likely_invader(model.data()); invader && !noises.empty()) {
    lines.push_back(fmt::format(R"("invaders": ["{}"])", *invader));
    lines.push_back(fmt::format(R"("boundary": {{"parameter": "{}", "from": 0, "to": 1.5, "tolerance": 0.01}})",
                                noises.back()));
  }
  return "{\n  " + join(lines, ",\n  ") + "\n}\n";
}

}  // namespace brink
