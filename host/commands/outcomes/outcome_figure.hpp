#pragma once

#include "brink/figure.hpp"
#include "host/theory/conditions.hpp"
#include "host/web/outcome_map.hpp"

namespace brink {

// The regions over two axes, the rates along one, or the invasion graph at a point.
Figure outcome_figure(const std::string& name, const OutcomeMap& map, const Conditions& conditions);

Panel invasion_graph(Web& web, const Outcome& outcome);

}  // namespace brink
