#pragma once

#include <gmock/gmock.h>

#include <string>
#include <vector>

#include "brink/run.hpp"
#include "host/run/backends.hpp"
#include "host/statistics/path_measures.hpp"
#include "host/support/files.hpp"
#include "host/support/process.hpp"

namespace brink::test {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

// Statistical tests allow this many standard errors: one false alarm in a million checks, and so about one in a
// thousand for the whole suite if its seeds were changed.
inline constexpr double sigmas = 4.89;

// Skips a test that needs a GPU when there is none, or fails it if BRINK_REQUIRE_GPU is set.
void require_gpu();

class Cuda : public ::testing::Test {
 protected:
  void SetUp() override { require_gpu(); }
};

// For what only the ptxrun emulator can do: count instructions, and stage faults.
class EmulatedCuda : public Cuda {
 protected:
  void SetUp() override;
};

// The parameter is the name of a back end.
class OnBackend : public ::testing::TestWithParam<std::string> {
 protected:
  void SetUp() override;
  static RunOptions options() { return {.backend = GetParam()}; }
  static Table swept(const std::string& json, const std::vector<std::string>& settings = {});
  // Fewer paths for the slow back ends: the reference, and an emulated GPU.
  static std::string paths(int slow, int fast) {
    return "paths=" + std::to_string(GetParam() == "cpu" ? fast : slow);
  }
};

#define BRINK_ON_BACKENDS(Suite, ...)                                 \
  INSTANTIATE_TEST_SUITE_P(On, Suite, ::testing::Values(__VA_ARGS__), \
                           [](const auto& named) { return named.param; })
#define BRINK_ON_EVERY_BACKEND(Suite) BRINK_ON_BACKENDS(Suite, "reference", "cpu", "cuda")

// The column is within sampling error, plus `bias`, of the expected value.
void expect_estimate(const Table& table, const std::string& column, double expected, double bias = 0,
                     int row = 0);

// The message of the InputError that `action` throws, or "no error".
std::string refusal_of(const std::function<void()>& action);

// Drives a back end directly, for a study of one point.
class Rig {
 public:
  Rig(const std::string& backend, const std::string& json, const std::vector<std::string>& settings = {},
      const std::function<void(Recipe&)>& tamper = {});

  // With steps `coarsening` times the study's, on the same Brownian paths.
  Task task(int paths, int coarsening = 1) const;
  // A column of the frames, at the end of each path: a logarithm if the species steps in logarithms.
  std::vector<double> finals(const Task& task, int column = 0) const;
  Kernel& kernel() const { return *kernel_; }
  const Recipe& recipe() const { return experiment_.recipe(); }

 private:
  Study study_;
  Problem problem_;
  Experiment experiment_;
  Backend backend_;
  std::unique_ptr<Kernel> kernel_;
};

inline const Pulse no_pulse = [](double /*path_steps*/) {};

// A folder in which to run the built program.
class Workspace {
 public:
  std::filesystem::path operator/(const std::string& name) const { return folder_.path() / name; }
  void write(const std::string& name, const std::string& text) const;
  std::string read(const std::string& name) const;
  // `before` goes in front of the program: NAME=VALUE for its environment, and then any launcher.
  ProcessResult brink(const std::vector<std::string>& arguments,
                      const std::vector<std::string>& before = {}) const;

 private:
  TemporaryFolder folder_;
};

}  // namespace brink::test
