#include <cmath>

#include "host/statistics/statistics.hpp"
#include "tests/support/fixtures.hpp"

namespace brink::test {

// Bisection needs log2(range / interval) estimates, each of enough paths to tell the sign at the tolerance. The
// spread of the plain slope is measured on a predator that starts too rare to matter.
TEST(SearchCost, IsFiftyTimesBelowBisectionOnThePlainSlope) {
  const Study study = Study::load(BRINK_SOURCE_DIR "/examples/holling2/boundary.json", {"sigma1=0.6"});
  const Table found = boundary(study, {.backend = "cpu"}).table("boundary");
  const double sigma2 = found.number("sigma2");

  const Rig rig(
      "cpu",
      R"({"model": "holling2", "initial": {"y": 1e-300}, "parameters": {"sigma1": 0.6}, "time": {"end": 200}})",
      {"sigma2=" + std::to_string(sigma2)});
  const int paths = 4000;
  const double spread = mean_of(rig.finals(rig.task(paths), 1)).error * std::sqrt(paths) / 200;
  const double rate_at_tolerance = sigma2 * 0.002;  // the rate falls by sigma2^2 / 2
  const double bisection =
      std::ceil(std::log2(2 / 0.004)) * std::pow(1.96 * spread / rate_at_tolerance, 2) * 20000;
  std::cout << "bisection needs " << bisection / found.number("path_steps") << " times the path-steps\n";
  EXPECT_GT(bisection, 50 * found.number("path_steps"));
}

}  // namespace brink::test
