#pragma once

#include <functional>
#include <optional>

#include "host/formula/syntax.hpp"

// Building and printing syntax.
namespace brink {

inline Syntax named(std::string name, std::size_t position = 0) {
  return {Syntax::Kind::name, position, 0, std::move(name)};
}
inline Syntax numeral(double value) { return {Syntax::Kind::number, 0, value}; }
// A sum or product of one operand is that operand.
Syntax tree_of(Syntax::Kind kind, std::vector<Syntax> operands, std::string name = "");

// The first part of which this holds, or null.
const Syntax* find_part(const Syntax& syntax, const std::function<bool(const Syntax&)>& holds);

// In the plain notation, which parse_formula() reads back.
std::string plain_text(const Syntax& syntax);

// The same formula with its products and sums grouped as plain_text() prints them. A study and its record then
// round alike.
Syntax regrouped(Syntax syntax);

std::string latex_text(const Syntax& syntax);
std::string latex_name(const std::string& name);

}  // namespace brink
