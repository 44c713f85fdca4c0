#pragma once

#include <string>
#include <vector>

namespace brink {

class RecipeBuilder;

// Every scheme, with the default first. Each is defined by a file in host/schemes.
inline const std::vector<std::string> scheme_names = {"log-milstein", "milstein", "euler", "second-order"};

struct Scheme {
  int weak_order;
  bool takes_logarithms;        // of the species that stay positive
  bool has_iterated_integrals;  // and so strong order 1, with Levy areas where the noise does not commute
  bool cuts_steps;              // where they are too long for a path; see kernels/strain.hpp
  void (*lower)(RecipeBuilder& step);  // moves every species
  bool has_factored_form = false;      // see factored/factored.hpp
};

const Scheme& scheme_named(const std::string& name);

// A scheme's file defines one of these.
struct SchemeDefinition {
  SchemeDefinition(const std::string& name, const Scheme& scheme);
};

}  // namespace brink
