#include "host/theory/equilibria.hpp"
#include "host/system/memories.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <algorithm>
#include <cfenv>
#include <cmath>
#include "host/structure/conservation.hpp"

namespace brink {
namespace {

// Jumps count as noise. At rest, the past is the present.
Equations at_rest(const Problem& problem) {
  Equations equations = without_zero_terms(without_noise(problem.typed), problem.parameters);
  equations = equations.transformed(forgetting(equations, Forgetting::all));
  std::erase_if(equations.species, [](const Species& species) { return species.memory.has_value(); });
  for (Species& species : equations.species) species.change.jumps.clear();
  return equations;
}

bool are_close(const std::vector<double>& a, const std::vector<double>& b) {
  return std::equal(a.begin(), a.end(), b.begin(),
                    [](double u, double v) { return std::abs(u - v) <= 1e-6 * std::abs(u) + 1e-12; });
}

}  // namespace

std::string Equilibrium::stability() const {
  if (has_delays) return "not judged";
  if (std::isnan(growth)) return "no linearisation";
  if (growth == 0) return "neutral";
  return std::string(growth < 0 ? "stable" : "unstable") + (oscillates ? " focus" : "");
}

struct Equilibria::Linearisation {
  Eigen::VectorXd drift;
  Eigen::MatrixXd jacobian;
  Eigen::VectorXd sizes;  // of the drifts, if none of their terms cancelled
};

Equilibria::Equilibria(const Problem& problem)
    : equations_(at_rest(problem)), has_delays_(equations_.species.size() < problem.typed.species.size()) {
  for (const int e : problem.equations.active_events())
    is_autonomous_ = is_autonomous_ && equations_.events[e].kind != Event::Kind::periodic;
  std::vector<Expr> outputs;
  std::vector<Expr> initial;
  for (const Species& species : equations_.species) {
    outputs.push_back(species.change.drift);
    initial.push_back(species.initial);
    is_autonomous_ = is_autonomous_ && !species.change.drift->uses(Op::time);
  }
  for (int i = 0; i < std::ssize(equations_.species); ++i) {
    for (const int j : leaves_of({outputs[i]}, Op::species)) {
      entries_.emplace_back(i, j);
      outputs.push_back(partial_derivative(outputs[i], equations_.value_of(j)));
    }
  }
  for (const Species& species : equations_.species)
    outputs.push_back(size_before_cancelling(species.change.drift));
  drift_and_entries_ = Evaluator(outputs);
  std::vector<Expr> weights;
  for (const Conservation::Sum& sum : is_too_large() ? std::vector<Conservation::Sum>()
                                                     : Conservation(equations_, problem.parameters).sums()) {
    ++sum_count_;
    for (int i = 0; i < std::ssize(equations_.species); ++i)
      weights.push_back(sum.contains(i) ? sum.at(i) : equations_.graph->number(0));
  }
  weights_ = Evaluator(weights);
  initial_ = Evaluator(initial);
  outputs.insert(outputs.end(), initial.begin(), initial.end());
  slots_read_ = leaves_of(outputs, Op::parameter);
}

Equilibria::Linearisation Equilibria::linearised(const std::vector<double>& slots,
                                                 const std::vector<double>& state) const {
  const std::vector<double> values = drift_and_entries_({.parameters = slots, .species = state});
  const auto n = std::ssize(state);
  Linearisation result{Eigen::Map<const Eigen::VectorXd>(values.data(), n), Eigen::MatrixXd::Zero(n, n),
                       Eigen::Map<const Eigen::VectorXd>(&values[n + entries_.size()], n)};
  for (std::size_t k = 0; k < entries_.size(); ++k)
    result.jacobian(entries_[k].first, entries_[k].second) = values[n + k];
  return result;
}

Eigen::MatrixXd Equilibria::weights_at(const std::vector<double>& slots) const {
  return Eigen::MatrixXd::Map(weights_({.parameters = slots}).data(), std::ssize(equations_.species),
                              sum_count_)
      .transpose();
}

// The model's own start, and then points spread around it by an additive recurrence: over five decades, and in
// a small model over twenty too.
std::vector<std::vector<double>> Equilibria::starts(const std::vector<double>& slots) const {
  std::vector<double> first = initial_({.parameters = slots});
  for (double& value : first) value = value == 0 ? 1 : value;
  constexpr int near = 60;
  const int count = first.size() <= 16 ? near + 30 : 6;
  std::vector<std::vector<double>> all(count, first);
  for (int k = 1; k < count; ++k) {
    int dimension = 0;
    for (const Population& population : equations_.populations) {
      if (!population.is_whole) continue;
      const double spread = 2 * std::fmod(k * std::cbrt(2 + 1.1 * dimension++), 1.0) - 1;
      for (const int i : population.members)
        all[k][i] *= equations_.species[i].is_signed ? 5 * spread : std::pow(k < near ? 300 : 1e10, spread);
    }
  }
  return all;
}

// Species at zero stay there. The others are solved for per head and in logarithms, which keeps them present.
// Each conserved sum must have its total at the start.
std::optional<std::vector<double>> Equilibria::solved_from(const std::vector<double>& slots,
                                                           std::vector<double> state) const {
  const auto n = std::ssize(state);
  const std::vector<double> start = state;
  const Eigen::MatrixXd weights = weights_at(slots);
  const Eigen::VectorXd own_start = Eigen::VectorXd::Map(initial_({.parameters = slots}).data(), n);
  for (int iteration = 0; iteration < 60; ++iteration) {
    std::feclearexcept(FE_UNDERFLOW);
    const Linearisation here = linearised(slots, state);
    const bool has_underflowed = std::fetestexcept(FE_UNDERFLOW) != 0;
    Eigen::VectorXd residual(n + sum_count_);
    Eigen::VectorXd sizes(n + sum_count_);
    Eigen::MatrixXd slope(n + sum_count_, n);
    residual << here.drift, weights * (Eigen::VectorXd::Map(state.data(), n) - own_start);
    sizes << here.sizes, weights.cwiseAbs() * own_start.cwiseAbs();
    slope << here.jacobian, weights;
    for (int i = 0; i < n; ++i) {
      if (equations_.species[i].is_signed) continue;
      if (state[i] == 0) {
        if (residual[i] != 0) return std::nullopt;
        slope.row(i).setZero();
        slope.col(i).setZero();
        slope(i, i) = 1;
      } else {
        // A drift that is zero only because it is too small for a double marks no equilibrium.
        if (sizes[i] == 0 && has_underflowed) return std::nullopt;
        slope.col(i) *= state[i];
        slope(i, i) -= residual[i];
      }
    }
    if (!residual.allFinite() || !slope.allFinite()) return std::nullopt;
    // Each equation is measured against its own terms, so that no unit matters.
    const Eigen::ArrayXd scales = (sizes + slope.cwiseAbs().rowwise().sum()).array().max(1e-300);
    residual.array() /= scales;
    slope.array().colwise() /= scales;
    const Eigen::VectorXd step = slope.colPivHouseholderQr().solve(-residual);
    const double size = step.cwiseAbs().maxCoeff();
    if (size < 1e-11) return residual.cwiseAbs().maxCoeff() < 1e-9 ? std::optional(state) : std::nullopt;
    constexpr double longest_step = 1.5;
    for (int i = 0; i < n; ++i) {
      const bool is_signed = equations_.species[i].is_signed;
      state[i] =
          is_signed ? state[i] + step[i] : state[i] * std::exp(step[i] * std::min(1.0, longest_step / size));
      // It is heading for an equilibrium without this species.
      if (!is_signed && state[i] < 1e-12 * start[i]) return std::nullopt;
    }
  }
  return std::nullopt;
}

Equilibrium Equilibria::classified(const std::vector<double>& slots, std::vector<double> state) const {
  Eigen::MatrixXd jacobian = linearised(slots, state).jacobian;
  if (has_delays_ || !jacobian.allFinite()) return {std::move(state), NAN, false, has_delays_};
  // No path can leave a conserved total, so stability is judged along it.
  if (sum_count_ > 0 && sum_count_ < jacobian.rows()) {
    const Eigen::MatrixXd basis = weights_at(slots).transpose().householderQr().householderQ();
    const Eigen::MatrixXd along = basis.rightCols(jacobian.rows() - sum_count_);
    jacobian = along.transpose() * jacobian * along;
  }
  const Eigen::VectorXcd eigenvalues = Eigen::EigenSolver<Eigen::MatrixXd>(jacobian, false).eigenvalues();
  const double rounding = 1e-9 * eigenvalues.cwiseAbs().maxCoeff();
  const std::complex<double> leading = *std::max_element(eigenvalues.begin(), eigenvalues.end(),
                                                         [](auto a, auto b) { return a.real() < b.real(); });
  return {std::move(state), std::abs(leading.real()) > rounding ? leading.real() : 0,
          std::abs(leading.imag()) > rounding};
}

std::optional<std::vector<double>> Equilibria::interior(const std::vector<double>& slots) const {
  if (!is_autonomous_ || is_too_large()) return std::nullopt;
  std::vector<double> key;
  key.reserve(slots_read_.size());
  for (const int slot : slots_read_) key.push_back(slots[slot]);
  constexpr std::size_t most_known = 1024;
  if (known_interiors_.size() > most_known) known_interiors_.clear();
  const auto [entry, is_new] = known_interiors_.try_emplace(std::move(key));
  if (!is_new) return entry->second;
  for (const std::vector<double>& start : starts(slots)) {
    entry->second = solved_from(slots, start);
    if (entry->second) break;
  }
  return entry->second;
}

std::vector<Equilibrium> Equilibria::all(const std::vector<double>& slots) const {
  std::vector<std::vector<int>> mortal;
  for (const Population& population : equations_.populations) {
    if (population.is_whole && !equations_.is_signed(population)) mortal.push_back(population.members);
  }
  constexpr std::size_t most_species_to_leave_out = 6;
  constexpr int most_on_a_face = 6;  // a line of equilibria would fill the list
  mortal.resize(std::min(mortal.size(), most_species_to_leave_out));

  std::vector<Equilibrium> found;
  for (unsigned absent = 0; is_autonomous_ && !is_too_large() && absent < 1U << mortal.size(); ++absent) {
    int on_this_face = 0;
    for (std::vector<double>& start : starts(slots)) {
      for (std::size_t s = 0; s < mortal.size(); ++s) {
        for (const int i : mortal[s]) start[i] *= (absent >> s & 1U) != 0 ? 0 : 1;
      }
      const std::optional<std::vector<double>> state = solved_from(slots, start);
      if (!state ||
          std::any_of(found.begin(), found.end(), [&](const auto& e) { return are_close(e.state, *state); }))
        continue;
      found.push_back(classified(slots, *state));
      if (++on_this_face == most_on_a_face) break;
    }
  }
  return found;
}

}  // namespace brink
