#pragma once

#include <string>
#include <string_view>

#include "host/support/rewritten.hpp"

namespace brink {

// Rewrites JSON as people type and paste it into strict JSON. It takes comments, Markdown fences, trailing
// commas, curly quotes around strings, typographic spaces and minus signs outside them, numbers such as .5 and
// +1, True and FALSE, and single backslashes in a model's path. Decimal commas throw InputError; other faults
// are left for the parser.
Rewritten strict_json(std::string_view text, const std::string& file);

}  // namespace brink
