#pragma once

#include <cstdint>
#include <string>
#include <vector>

// Random boundary problems whose answers owe nothing to simulation. None has a `time` key.

namespace brink::test {

// Ways to state the same problem.
struct Guise {
  double time_unit = 1;        // every rate is multiplied by this
  double population_unit = 1;  // and every population by about this
  double start_factor = 1;     // residents start this far from their usual size
  bool has_bystander = false;  // a slow species that has nothing to do with the others
};

struct ExactProblem {
  std::string study;  // its boundary is in the parameter p
  double truth;
};

const std::vector<std::string>& problem_kinds();
ExactProblem exact_problem(const std::string& kind, std::uint64_t seed, const Guise& guise);
// Time over six decades, populations over twelve, and starts over four.
Guise random_guise(std::uint64_t seed);

}  // namespace brink::test
