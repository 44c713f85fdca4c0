#pragma once

#include <string>
#include <string_view>

#include "host/support/rewritten.hpp"

namespace brink {

// Stands for the ring of Stratonovich's integral.
inline constexpr char ring_sign = '@';
// And for an integral, without its limits.
inline constexpr char integral_sign = '\x7F';

inline constexpr const char* integral_advice =
    "an integral runs over all the marks of a jump process, as in ∫ u x Ñ(dt, du). For a distributed delay "
    "write gamma_delay(x, mean, shape) or window_mean(x, length).";

// LaTeX and pasted mathematics in plain characters: \frac{a}{b} is ((a)/(b)), and \bar{\beta}_{12} is
// beta_bar_12. The characters of one symbol, such as a Greek letter, share their origin. Throws FormulaError.
Rewritten flatten(std::string_view text);

// A name in any such spelling as an identifier: S* is S_star. Other text comes back as no identifier.
std::string flat_name(std::string_view text);

}  // namespace brink
