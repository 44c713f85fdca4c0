#pragma once

#include "host/backend/backend.hpp"

namespace brink {

// What the two CPU back ends share: paths go in packs, and their results are reduced in main memory.
class HostKernel : public Kernel {
 public:
  // Carries out launches for one pack of paths, and keeps their state in between. One from the first step
  // starts afresh.
  using Pack = std::function<void(const kernel::Launch&)>;

  std::vector<Tally> run(const Task& task, const Pulse& pulse) final;
  std::unique_ptr<Ensemble> start(const Task& task, int frame_steps, const Pulse& pulse) final;

  const Recipe& recipe() const { return recipe_; }
  int threads() const { return threads_; }

  // The most paths in a pack: a power of two.
  virtual int lanes() const = 0;
  // For launches of this many paths at the task's points.
  virtual Pack new_pack(const Task& task, int paths) const = 0;
  // Steps that such a pack takes in a few hundredths of a second.
  virtual double steps_in_a_launch(int points, int paths) const = 0;

 protected:
  HostKernel(Recipe recipe, int threads) : recipe_(std::move(recipe)), threads_(threads) {}

 private:
  Recipe recipe_;
  int threads_;
};

}  // namespace brink
