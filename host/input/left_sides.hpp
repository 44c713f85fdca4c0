#pragma once

#include "host/input/model.hpp"

namespace brink {

// What a statement defines.
struct Meaning {
  enum class Form { value, rate, update };  // dx or a helper; dx/dt; x = x + ...

  std::string name;  // in the plain notation
  Form form = Form::value;
  std::size_t right_start = 0;
  std::string species = {};  // if it is an equation
  bool is_of_logarithm = false;
  std::vector<std::string> arguments = {};  // if it is a function
  bool is_per_capita = false;
};

// For each of the model's statements. In plain text, a species need not have a start yet.
std::vector<Meaning> left_sides_of(const Model& model);

}  // namespace brink
