#pragma once

#include <functional>
#include <string>

#include "host/formula/graph.hpp"

namespace brink {

// The expression as a user would type it; parsing the text gives the expression back.
std::string print_formula(Expr e, const std::function<std::string(Expr leaf)>& name_of);

}  // namespace brink
