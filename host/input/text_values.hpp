#pragma once

#include <nlohmann/json.hpp>

#include "host/input/document.hpp"

// The values in a plain-text study, as JSON. Faults are reported at `place`.
namespace brink {

// A number, a word or formula, a list with commas, or a matrix with semicolons; and (1, 2) by regime.
// A list `is_counted` if one of another length would be refused.
Json text_value(std::string_view text, const Place& place, int depth = 0, bool is_counted = false);

// "end 200, step 0.01", or "x = 1, y = 2".
Json text_entries(std::string_view text, const Place& place);

// "sigma from 0 to 2, tolerance 0.01", with the name under `parameter`; or "sigma = 0, 1", with the list under
// `values`.
Json text_range(std::string_view text, const Place& place);

bool is_text_entry(std::string_view text);

}  // namespace brink
