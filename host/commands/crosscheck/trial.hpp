#pragma once

#include <memory>

#include "brink/study.hpp"
#include "host/backend/backend.hpp"
#include "host/experiment/experiment.hpp"

namespace brink {

// A kernel that a command would build for a study, and what to run it on.
class Trial {
 public:
  enum class Use { paths, sweep, invasion_rate, shared_invasions };

  Trial(const Study& study, Use use);

  const Problem& problem() const { return problem_; }
  const Experiment& experiment() const { return *experiment_; }
  const std::vector<Point>& points() const { return points_; }
  const PathSetup& setup() const { return setup_; }
  // Of a column of the kernel's results.
  std::string name_of(int column) const;
  // Below this, a difference is rounding however small the value. A rate can be a difference of large terms.
  double rounding() const { return rounding_; }

 private:
  void measure_paths(bool records_frames);
  void measure_shared_invasions();

  StudyData study_;
  Problem problem_;
  std::shared_ptr<const Experiment> experiment_;
  std::vector<Point> points_;
  PathSetup setup_;
  std::map<int, std::string> names_;
  double rounding_ = 1e-30;
};

// The kernels that the study's own commands would run, each with its name.
std::vector<std::pair<std::string, Trial::Use>> uses_of(const StudyData& study);

}  // namespace brink
