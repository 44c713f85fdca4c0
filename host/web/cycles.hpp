#pragma once

#include "host/web/conclusion.hpp"

namespace brink {

// The sets of communities that all lead to each other in a face's invasion graph.
std::vector<std::vector<Community>> cycles_among(Web& web, const Outcome& outcome,
                                                 const std::vector<Community>& communities, Community face);

enum class CycleFate { repels, attracts, unknown };

// By the weighted-rate criterion (Hofbauer 1981; Benaim 2018), for all rates within their doubts.
CycleFate fate_of_cycle(Web& web, const Outcome& outcome, const std::vector<Community>& cycle, Community face);

}  // namespace brink
