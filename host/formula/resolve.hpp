#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "host/formula/graph.hpp"
#include "host/formula/syntax.hpp"

namespace brink {

// Gives the meaning of a name, or of a call to something other than a built-in function. It throws
// FormulaError for what it does not know.
using Scope = std::function<Expr(const Syntax&)>;

// Turns typed syntax into an expression. `pi` and the built-in functions are known everywhere.
Expr resolve(const Syntax& syntax, Graph& graph, const Scope& scope);

bool is_built_in(const std::string& function);

// The error for a name or call that a scope does not know, with the likeliest fix.
FormulaError unknown_name(const Syntax& syntax, const std::vector<std::string>& known);

}  // namespace brink
