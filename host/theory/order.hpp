#pragma once

#include <string>

#include "host/problem/problem.hpp"

namespace brink {

// Whether L_j g_k = L_k g_j for all pairs of Brownian motions, tested at scattered states and at the study's
// own values, since it can hold for some values only.
bool noise_commutes(const Problem& problem);

struct StrongOrder {
  double order;
  std::string reason;
};

struct WeakOrder {
  int order;
  std::string reason = {};  // if the model holds it below the scheme's
};

// The weak order that the study's scheme has on its model.
WeakOrder weak_order(const Problem& problem);

// Whether the second-order scheme would keep its order on this model, at about twice the cost of a step.
bool suits_second_order(const Problem& problem);

// The strong order of convergence that the study's scheme has on its model.
StrongOrder strong_order(const Problem& problem);

}  // namespace brink
