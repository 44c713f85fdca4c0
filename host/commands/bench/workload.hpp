#pragma once

#include <memory>
#include <string>
#include <vector>

#include "brink/study.hpp"
#include "host/run/executor.hpp"
#include "host/statistics/controlled_means.hpp"
#include "host/statistics/path_measures.hpp"
#include "host/support/shared_library.hpp"

namespace brink {

// Path-steps per second, over repeats.
struct Rate {
  double median = 0;
  double least = 0;
  double most = 0;
};

// Calls `run(paths)`, which returns its path-steps, with enough paths for a tenth of a second, several times.
Rate time_repeats(std::int64_t least_paths, const std::function<double(std::int64_t)>& run);

struct BenchModel {
  std::string name;
  std::string text;
  std::string plain = {};  // the model that it adds events or delays to, if any
};

// The shipped models that have neither, and then the simplest of them with each.
std::vector<BenchModel> bench_models();

// A model at its own values, or over 16 x 16 values of two of its noise parameters, with every statistic on.
class Workload {
 public:
  Workload(const std::string& model_text, std::vector<std::string> settings, bool is_sweep);

  const Experiment& experiment() const { return experiment_; }
  std::int64_t points() const { return problem_.parameters.grid().size(); }
  int noises() const { return experiment_.recipe().noises; }

  // Returns the path-steps. Each run also compares the first paths of its last point with the reference's.
  double run(Executor& executor, std::int64_t paths);
  double path_steps(std::int64_t paths) const { return job(0, paths).path_steps(); }
  bool was_right() const { return was_right_; }

  // The first species at the end, by the reference.
  Tally expected_final();
  const Problem& problem() const { return problem_; }

 private:
  Job job(std::int64_t first_point, std::int64_t paths) const;
  const std::vector<Tally>& expected();

  Study study_;
  Problem problem_;
  PathMeasures measurements_;
  ControlledMeans controls_;
  Experiment experiment_;
  std::vector<Tally> expected_;
  bool was_right_ = true;
};

// The scalar loop of kernels/scalar/baseline.hpp, for a model at its own values.
class ScalarBaseline {
 public:
  explicit ScalarBaseline(const std::string& model_text);

  void compile();
  double run(std::int64_t paths);
  // Whether all paths so far agree with an independent sample, within sampling error.
  bool agrees_with(const Tally& expected) const;

 private:
  Study study_;
  Problem problem_;
  Experiment experiment_;
  std::unique_ptr<SharedLibrary> library_;
  Tally finals_{};
  std::uint64_t runs_ = 0;
};

}  // namespace brink
