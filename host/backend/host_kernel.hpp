#pragma once

#include "host/backend/backend.hpp"

namespace brink {

// What the two CPU back ends share: paths go in groups, and their results are reduced in main memory.
class HostKernel : public Kernel {
 public:
  // Carries out launches for one group of paths, and keeps their state in between.
  using Group = std::function<void(const kernel::Launch&)>;

  std::vector<Tally> run(const Task& task, const Pulse& pulse) final;
  std::unique_ptr<Ensemble> start(const Task& task, int frame_steps, const Pulse& pulse) final;

  const Recipe& recipe() const { return recipe_; }
  int threads() const { return threads_; }

  // The most paths in a group: a power of two.
  virtual int lanes() const = 0;
  // For launches of this many paths at the task's points.
  virtual Group new_group(const Task& task, int paths) const = 0;
  // Steps that such a group takes in a few hundredths of a second.
  virtual double steps_in_a_slice(int points, int paths) const = 0;

 protected:
  HostKernel(Recipe recipe, int threads) : recipe_(std::move(recipe)), threads_(threads) {}

 private:
  Recipe recipe_;
  int threads_;
};

}  // namespace brink
