#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "host/backend/backend.hpp"
#include "host/commands/bench/instruction_counter.hpp"
#include "host/commands/bench/machine_code.hpp"
#include "host/commands/bench/workload.hpp"

namespace brink {

struct Measurement {
  std::string backend;  // or "baseline"
  std::string model;
  std::string precision;
  std::string shape;
  int threads;  // 0 on a GPU
  bool is_right;
  std::optional<Rate> rate = {};  // never under an emulator
  double times_baseline = NAN;
  double share_of_noise_limit = NAN;
  double path_steps = NAN;                       // under an emulator, in place of a time
  std::optional<InstructionCounts> counts = {};  // for each path-step
  double cost_over_plain =
      NAN;  // with events or delays: its time, or under an emulator its instructions, over that without
};

struct BoundaryTime {
  std::string backend;
  std::string description;
  double seconds;
  double path_steps;
  bool is_right;
};

struct BenchFindings {
  std::vector<std::pair<std::string, std::string>> devices =
      {};  // back end, and its device or why it cannot run
  std::vector<Measurement> measurements = {};
  std::vector<BoundaryTime> boundaries = {};
  double compile_seconds = 0;
  int kernels = 0;
  std::optional<Tuning> tuning = {};  // of the GPU
  std::vector<MachineCode> machine_code = {};
  std::string lack_of_machine_code = {};

  // A GPU's speed over that of all cores at the same work; otherwise NaN.
  double times_cpu(const Measurement& measurement) const;
  double times_cpu(const BoundaryTime& boundary) const;

  std::string text() const;
  std::string json() const;
};

}  // namespace brink
