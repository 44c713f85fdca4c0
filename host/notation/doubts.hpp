#pragma once

#include <span>

#include "host/notation/lexer.hpp"

// Forms that have a reading, but that a paste makes more often than an author does.
namespace brink {

// Of two factors with no sign between them. `after` starts with the second. Throws FormulaError where no author
// can have meant a product.
std::optional<FormulaError> doubt_of_product(std::string_view typed, std::span<const Token> before,
                                             std::span<const Token> after);

// Of a formula as a whole, such as a range where a number is due.
std::optional<FormulaError> doubt_of_formula(std::string_view typed, std::span<const Token> tokens);

}  // namespace brink
