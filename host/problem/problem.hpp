#pragma once

#include <string>
#include <vector>

#include "host/system/equations.hpp"

namespace brink {

// A study's model, checked and written out for the points of one grid. The study must outlive it.
struct Problem {
  Problem(const StudyData& data, Grid grid);

  // A fresh evaluator of bounds, for expressions in these species.
  Ranges ranges(const Equations& system) const { return {parameters.ranges(), system.signed_species()}; }

  // The species, in their patches, that a name in the study stands for.
  const Population& population(const Mention& name) const;

  Equations noiseless() const;

  // An expression in these species, as a user would type it.
  std::string printed(Expr e, const Equations& system) const;

  // The last parameter in the noise of the first species, and of the last, as far as there are any.
  std::vector<std::string> two_noise_parameters() const;

  // What is legal here but unlikely to be meant.
  std::vector<std::string> warnings() const;

  const StudyData& study;
  Parameters parameters;
  Equations typed;      // with every term as typed, in the model's own calculus
  Equations equations;  // in Ito form, without the terms that are zero throughout
};

}  // namespace brink
