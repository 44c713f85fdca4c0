#pragma once

#include <string>
#include <string_view>

#include "host/support/rewritten.hpp"

namespace brink {

// Mathematics pasted from a paper, as it would be typed: σ₁·x² is sigma1*x^(2). Characters with no such
// spelling are kept.
Rewritten plain_spelling(std::string_view text);

// The same for a name, key or choice, without the spaces around it.
std::string plain_word(std::string_view text);

// The Greek letter of this name, such as σ for sigma; or nothing.
std::string greek_letter(std::string_view name);

bool is_invisible(char32_t code);
// Spaces beyond ASCII, such as the non-breaking one.
bool is_typographic_space(char32_t code);
// The minus sign, and the hyphens and dashes that stand in for it.
bool is_typographic_minus(char32_t code);

}  // namespace brink
