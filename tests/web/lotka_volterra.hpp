#pragma once

#include <Eigen/Core>
#include <optional>
#include <random>
#include <string>

namespace brink::test {

// dx_i = x_i (r_i + (A x)_i) dt + s_i x_i dB_i. Its species are a, b, c and so on.
struct LotkaVolterra {
  Eigen::VectorXd r;
  Eigen::MatrixXd a;
  Eigen::VectorXd s;

  // Competitors, and predators on those before them.
  static LotkaVolterra random(int species, std::mt19937_64& generator);

  std::string model() const;
  // By linear algebra on the means, with cycles decided by following the averaged system. Nothing if some rate
  // is zero.
  std::optional<std::string> outcome() const;
};

}  // namespace brink::test
