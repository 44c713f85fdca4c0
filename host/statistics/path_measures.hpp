#pragma once

#include <span>

#include "host/experiment/experiment.hpp"

namespace brink {

// The measurements of paths that run free: each population's average, final value and first touch of the
// threshold, and each observable's average. It says which tally holds what.
class PathMeasures {
 public:
  // With a study, only what its `measure` names. Any other average is of zero, so that no tally moves.
  explicit PathMeasures(const Equations& equations, const StudyData* study = nullptr);

  // Measures something more, and returns its tally's index. Call it before asking for any other index.
  int add_average(const Differential& average);
  // Tallies two averages together, and returns the number to give to covariance().
  int add_covariance(int a, int b);
  // Watches the total of some species, and returns the number to give to watch().
  int add_watch(const std::vector<int>& members);

  // Tallies a population's touches in these cells of time too, which must be the same in each call. Returns the
  // number to give to cells().
  int add_cells(int population, const std::vector<double>& ends);

  bool is_wanted(const std::string& column) const { return study_ == nullptr || study_->measures(column); }
  const Measurements& measurements() const { return measurements_; }

  static int mean(int population) { return population; }
  int observable(int index) const { return populations_ + index; }
  int final(int population) const { return static_cast<int>(measurements_.averages.size()) + population; }
  int watch(int number) const { return final(populations_) + number; }
  int covariance(int number) const { return watch(static_cast<int>(measurements_.watches.size())) + number; }
  // The first of them.
  int cells(int number) const {
    return covariance(
        static_cast<int>(measurements_.covariances.size() + number * measurements_.cell_ends.size()));
  }
  // -1 for a signed variable, which has no threshold, and where no touch is wanted.
  int touch(int population) const { return watch_of_[population] < 0 ? -1 : watch(watch_of_[population]); }

  // The paths that did not fail.
  static double sound_paths(std::span<const kernel::Tally> tallies) { return tallies[0].count; }

 private:
  const StudyData* study_;
  int populations_;
  std::vector<int> watch_of_;
  Measurements measurements_;
};

}  // namespace brink
