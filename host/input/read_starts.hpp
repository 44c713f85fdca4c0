#pragma once

#include "host/input/model.hpp"

// Starts that are not written as x(0). Each function adds them to the model's `initial`.
namespace brink {

// x_2(0) = 5 is the start of x in patch 2, unless x_2 has an equation of its own.
void read_starts_in_patches(Model& model);

// N_0 = 10 is the start of N, if that has no other. Returns whether there is such a value.
bool read_start_by_subscript(Model& model, const std::string& species, const Place& place);

// Once constants have become parameters: a value that the equations use may be no start at all.
void refuse_subscripts_in_use(const Model& model, const std::vector<std::string>& species);

}  // namespace brink
