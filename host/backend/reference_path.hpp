#pragma once

#include <deque>
#include <span>
#include <vector>

#include "host/backend/reference_noise.hpp"
#include "kernels/chain.hpp"
#include "kernels/path.hpp"

namespace brink {

// One path, in double precision, with the recipe's routines interpreted. It shares no driver, no generated code
// and no function with the other back ends, which are checked against it.
class ReferencePath {
 public:
  ReferencePath(const Recipe& recipe, const kernel::Plan& plan, const double* row, std::uint32_t number);

  void take_step();
  int step() const { return step_; }

  // The columns of kernel::Launch.
  std::vector<double> frame() const;
  std::vector<double> results() const;

 private:
  void jump();
  void take_piece(ReferenceIncrements& noise, double time, double length);
  void run_step(const ReferenceIncrements& noise, double time, double length);
  void cut_for_strain(ReferenceIncrements& noise, double strain, double& time, double& length);

  // In reference_events.cpp.
  void open_events();
  void begin_step();
  void pass_through_lines(int n, const Routine& routine, double time);
  void take_piece_with_events(ReferenceIncrements& noise, double time, double length);
  void fire(double time);

  Program::Inputs inputs_at(double time, double length) const;
  std::uint64_t normals_for_a_cut() const { return recipe_.noises + 2 * recipe_.areas.size(); }
  Program::Inputs inputs() const;
  std::vector<double> shown() const;

  const Recipe& recipe_;
  kernel::Plan plan_;
  const double* row_;
  std::uint32_t number_;
  int step_;
  kernel::Chain chain_{};
  int regime_ = 0;
  std::vector<double> slots_;
  std::vector<double> integrals_;
  std::vector<double> slots_before_;
  kernel::Cuts cuts_{};
  std::uint64_t events_ = 0;
  std::deque<std::vector<double>> past_;  // what went into the delay lines, the latest step first
  ReferenceIncrements piece_;
  ReferenceIncrements substep_;
};

}  // namespace brink
