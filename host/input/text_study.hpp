#pragma once

#include <nlohmann/json.hpp>

#include "host/input/field.hpp"

namespace brink {

// Whether a file of this name is a study in plain text, and not JSON.
bool is_plain_text(std::string_view text, const std::string& file);

// The JSON that says the same. Its formulas are as they were typed.
Json parse_plain_text(std::string_view typed, const std::string& file, Origins& origins);

}  // namespace brink
