#pragma once

#include <optional>
#include <vector>

#include "host/formula/ranges.hpp"
#include "host/system/equations.hpp"

namespace brink {

// What an event multiplies the total of these species by, if each one's change is in proportion to it.
std::optional<Expr> factor_of_jump(const Equations& equations, const std::vector<int>& members, int event,
                                   Ranges& ranges);

// What each event adds to the logarithm of that total. A jump to zero counts as a very deep fall.
Jumps jumps_of_logarithm(const Equations& equations, const std::vector<int>& members, Ranges& ranges);

// Whether some event may leave nothing of one of them.
bool can_be_emptied(const Equations& equations, const std::vector<int>& members, Ranges& ranges);

// Whether the mean of such an addition is exact, and costs a step next to nothing.
bool has_cheap_mean(const Equations& equations, const std::vector<int>& members, int event, Ranges& ranges);

// The jumps of these species' logarithms less their mean, or where that is unknown, their count less its mean.
// It has no jumps if the species have none at a constant rate.
Differential martingale_of_jumps(const Equations& equations, const std::vector<int>& members, Ranges& ranges);

// Of a formula between events, to first order.
Differential change_of(const Equations& equations, Expr e);

bool moves_its_own_condition(const Equations& equations, int feedback);

// How often an event happens in the long run. For feedback it is a stand-in, which rises steeply past the
// limit.
Expr mean_rate_of(const Equations& equations, int event);

}  // namespace brink
