#include "host/input/settings.hpp"

#include <nlohmann/json.hpp>
#include <sstream>

#include "brink/errors.hpp"
#include "host/formula/typography.hpp"
#include "host/input/study.hpp"
#include "host/support/limits.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

// How the object spells a key of the format, or one of the user's names.
std::string spelling_in(const Json& object, const std::string& key, bool is_users_name) {
  for (const auto& entry : object.items()) {
    const std::string spelling = plain_word(entry.key());
    if (is_users_name ? spelling == key : lower_case(spelling) == lower_case(key)) return entry.key();
  }
  return key;
}

bool holds_users_names(const std::string& key) {
  return index_of({"parameters", "initial", "sweep", "dispersal", "migration", "accuracy", "jumps", "marks",
                   "set", "history", "extinction_threshold"},
                  lower_case(key)) >= 0;
}

// JSON if it is that; otherwise text, such as a formula or a choice.
Json value_of_setting(const std::string& text, const std::string& key) {
  const bool is_structured = text.find_first_of("[{\"") == 0 || text.starts_with("“");
  try {
    return parse_json(text, "--set " + key);
  } catch (const InputError&) {
    if (is_structured) throw;
    return text;
  }
}

void remove_axis(Json& study, const std::string& name) {
  const auto sweep = study.find(spelling_in(study, "sweep", false));
  if (sweep != study.end() && sweep->is_object()) sweep->erase(spelling_in(*sweep, name, true));
}

}  // namespace

std::vector<std::string> all_keys() {
  std::vector<std::string> keys = study_keys();
  keys.insert(keys.end(), shared_keys.begin(), shared_keys.end());
  return keys;
}

std::string key_of_setting(const std::string& setting) {
  const std::size_t equals = setting.find('=');
  std::string key = plain_word(std::string_view(setting).substr(0, equals));
  if (equals == std::string::npos || key.empty()) {
    Place{"--set", setting}.fail("expected KEY=VALUE, such as sigma1=0.5 or time.step=0.005");
  }
  return key;
}

std::string apply_setting(Json& study, const std::string& setting, const std::vector<std::string>& parameters,
                          const std::vector<std::string>& species) {
  const std::string key = key_of_setting(setting);
  std::vector<std::string> steps;
  std::istringstream parts(key);
  for (std::string part; std::getline(parts, part, '.');) steps.push_back(part);
  if (std::ssize(steps) > limits::nesting) Place{"--set", key}.fail("no key nests this deep");

  if (steps.size() == 1 && index_of(species, key) >= 0) {
    steps.insert(steps.begin(), "initial");
  } else if (steps.size() == 1 &&
             (index_of(parameters, key) >= 0 || index_of(all_keys(), lower_case(key)) < 0)) {
    steps.insert(steps.begin(), "parameters");
  }
  if (steps.size() == 2 && lower_case(steps[0]) == "parameters") remove_axis(study, steps[1]);

  Json* target = &study;
  std::size_t own_steps = steps.size();  // to the outermost value that is new
  for (std::size_t i = 0; i < steps.size(); ++i) {
    // One number for the accuracy is short for this.
    if (i == 1 && lower_case(steps[0]) == "accuracy" && target->is_number())
      *target = Json{{"averages", *target}};
    if (!target->is_object()) *target = Json::object();
    steps[i] = spelling_in(*target, steps[i], i > 0 && holds_users_names(steps[i - 1]));
    if (!target->contains(steps[i])) own_steps = std::min(own_steps, i + 1);
    target = &(*target)[steps[i]];
  }
  *target = value_of_setting(std::string(trimmed(setting.substr(setting.find('=') + 1))), key);
  steps.resize(own_steps);
  return join(steps, ".");
}

}  // namespace brink
