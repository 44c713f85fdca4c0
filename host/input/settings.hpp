#pragma once

#include <string>
#include <vector>

#include "host/input/document.hpp"

namespace brink {

// study_keys() and shared_keys.
std::vector<std::string> all_keys();

// Writes one KEY=VALUE into a study document, and returns the path of what it added or replaced. A bare KEY
// that is no study key is a parameter, or the start of one of `species`. Setting a swept parameter removes its
// axis.
std::string apply_setting(Json& study, const std::string& setting, const std::vector<std::string>& parameters,
                          const std::vector<std::string>& species);

// The KEY of a setting, trimmed and in plain letters.
std::string key_of_setting(const std::string& setting);

}  // namespace brink
