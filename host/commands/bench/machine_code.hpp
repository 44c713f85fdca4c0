#pragma once

#include <string>
#include <vector>

namespace brink {

// The step loop in a listing of nvdisasm's: the longest loop that holds no other.
struct StepLoop {
  int instructions = 0;
  int of_floats = 0;
  int of_special_functions = 0;
  int spills = 0;  // loads and stores of local memory, in the whole kernel
};

StepLoop step_loop_in(const std::string& listing);

// A kernel as it would be on one kind of card.
struct MachineCode {
  std::string kernel;
  std::string card;
  double instructions;  // of the step loop, for each path-step
  int registers;
  int spills;
  double occupancy;
  double ceiling;  // path-steps a second: an estimate from the card's published rates
};

// Of holling2, on a T4, an A100 and an H100. It needs no GPU. Throws a RunError that says what it lacks.
std::vector<MachineCode> machine_code_of_holling2();

}  // namespace brink
