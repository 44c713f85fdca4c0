#pragma once

#include <Eigen/Core>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "host/problem/problem.hpp"

namespace brink {

struct Equilibrium {
  std::vector<double> state;
  double growth;            // the largest real part among the Jacobian's eigenvalues; NaN if it has none
  bool oscillates;          // that eigenvalue is complex
  bool has_delays = false;  // the Jacobian then says nothing

  // Such as "stable focus".
  std::string stability() const;
};

// Finds where the noiseless drift vanishes, by Newton's method from many starts. That can miss some.
class Equilibria {
 public:
  explicit Equilibria(const Problem& problem);

  // False if the drift depends on time, or an impulse has a period.
  bool can_exist() const { return is_autonomous_; }

  // Newton's method here is dense.
  bool is_too_large() const { return equations_.species.size() > 256; }

  // `slots` are one regime's numbers. This tries each set of species that could be absent.
  std::vector<Equilibrium> all(const std::vector<double>& slots) const;
  // With every species present: the one nearest the start, if there are several.
  std::optional<std::vector<double>> interior(const std::vector<double>& slots) const;

 private:
  struct Linearisation;

  Linearisation linearised(const std::vector<double>& slots, const std::vector<double>& state) const;
  Eigen::MatrixXd weights_at(const std::vector<double>& slots) const;
  std::vector<std::vector<double>> starts(const std::vector<double>& slots) const;
  std::optional<std::vector<double>> solved_from(const std::vector<double>& slots,
                                                 std::vector<double> state) const;
  Equilibrium classified(const std::vector<double>& slots, std::vector<double> state) const;

  Equations equations_;
  bool has_delays_;
  bool is_autonomous_ = true;
  std::vector<std::pair<int, int>> entries_;  // of the Jacobian that are not zero
  Evaluator drift_and_entries_;
  Evaluator initial_;
  int sum_count_ = 0;
  Evaluator weights_;  // of the conserved sums: [sum][species]
  // By the values of the slots that they depend on, which a sweep over the noise leaves as they are.
  std::vector<int> slots_read_;
  mutable std::map<std::vector<double>, std::optional<std::vector<double>>> known_interiors_;
};

}  // namespace brink
