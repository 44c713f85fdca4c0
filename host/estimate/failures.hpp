#pragma once

#include "host/experiment/experiment.hpp"

namespace brink {

// Follows the first few paths of a point on the reference, and says in a sentence when and where one fails. It
// says nothing if none does, or if that would take more than a moment. The outputs must be the problem's
// populations.
std::string first_failure(const Problem& problem, const Experiment& experiment, const Point& point,
                          const kernel::Plan& plan, std::int64_t paths);

}  // namespace brink
