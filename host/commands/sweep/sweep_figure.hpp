#pragma once

#include <optional>

#include "brink/figure.hpp"
#include "brink/table.hpp"
#include "host/theory/conditions.hpp"

namespace brink {

// Heat maps over two axes, or curves with 95% bands along one. Nothing for a single point.
std::optional<Figure> sweep_figure(const Table& table, const Problem& problem, const Conditions& conditions);

}  // namespace brink
