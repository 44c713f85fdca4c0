#include "host/scales/orbit.hpp"

#include <Eigen/LU>
#include <Eigen/SparseLU>
#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

#include "host/support/attendance.hpp"

namespace brink {
namespace {

// Solves (1 - h J) x = b. The sparse method's overhead would outweigh the work on a few species.
class ImplicitStep {
 public:
  ImplicitStep(const Eigen::SparseMatrix<double>& jacobian, double h) {
    constexpr int most_dense = 40;
    const Eigen::Index n = jacobian.rows();
    if (n > most_dense) {
      Eigen::SparseMatrix<double> identity(n, n);
      identity.setIdentity();
      sparse_.emplace(identity - h * jacobian);
    } else if (n > 0) {
      dense_.compute(Eigen::MatrixXd::Identity(n, n) - h * Eigen::MatrixXd(jacobian));
    }
  }

  Eigen::VectorXd solve(const Eigen::VectorXd& right) const {
    if (!sparse_) return right.size() > 0 ? Eigen::VectorXd(dense_.solve(right)) : right;
    return sparse_->info() == Eigen::Success ? Eigen::VectorXd(sparse_->solve(right))
                                             : Eigen::VectorXd(right * NAN);
  }

 private:
  Eigen::PartialPivLU<Eigen::MatrixXd> dense_;
  std::optional<Eigen::SparseLU<Eigen::SparseMatrix<double>>> sparse_;
};

// The two-stage Rosenbrock method of Verwer, Spee, Blom and Hundsdorfer (1999). It is L-stable, so its steps
// grow with the time that has passed, however stiff the system.
class OrbitFollower {
 public:
  OrbitFollower(const Flow& flow, const Eigen::VectorXd& start)
      : flow_(flow), skeleton_(flow.skeleton()), floor_(start) {
    for (int i = 0; i < start.size(); ++i)
      floor_[i] =
          skeleton_.is_logarithm(i) ? start[i] - folds_to_nothing : (skeleton_.is_signed(i) ? -INFINITY : 0);
    orbit_.peaks = Eigen::VectorXd::Zero(start.size());
    stop_at(0, start);
    const double magnitude = orbit_.stops[0].local.magnitude;
    orbit_.unit_rate = rate() > 0 ? rate() : (std::isnormal(magnitude) ? magnitude : 1);
  }

  Orbit follow() && {
    constexpr double most_operations = 1e8;
    constexpr double time_scales_to_rest = 1e9;
    const int most_steps = static_cast<int>(std::clamp(most_operations / flow_.cost(), 100.0, 1000.0));
    double step = safe_share / orbit_.unit_rate;
    for (int tries = 0; std::ssize(orbit_.stops) < most_steps && tries < 3 * most_steps; ++tries) {
      keep_alive("finding the scales");
      step = try_step(step);
      const bool is_late = orbit_.stops.back().time *
                               (rate() > 0 ? std::max(rate(), orbit_.unit_rate / 1e6) : orbit_.unit_rate) >
                           time_scales_to_rest;
      if (!has_escaped() && !is_late) continue;
      orbit_.end = has_escaped() ? Orbit::End::escapes : Orbit::End::rests;
      break;
    }
    if (is_blowing_up()) orbit_.end = Orbit::End::escapes;
    return std::move(orbit_);
  }

 private:
  static constexpr double tolerance = 0.02;
  static constexpr double safe_share = 0.01;  // of the fastest time scale: such a step needs no test

  double rate() const {
    const Eigen::VectorXd& rates = orbit_.stops.back().rates;
    return std::max(flow_.forcing_rate(), rates.size() > 0 ? rates.maxCoeff() : 0);
  }

  bool has_escaped() const {
    constexpr double beyond_any_unit = 1e40;
    const std::vector<double> sizes = flow_.populations(orbit_.stops.back().state);
    return std::any_of(sizes.begin(), sizes.end(),
                       [](double size) { return std::abs(size) > beyond_any_unit; });
  }

  // Some species has grown a thousandfold in the last thousandth of the time.
  bool is_blowing_up() const {
    const Orbit::Stop& last = orbit_.stops.back();
    const auto earlier = std::find_if(orbit_.stops.rbegin(), orbit_.stops.rend(),
                                      [&](const Orbit::Stop& stop) { return stop.time <= 0.999 * last.time; });
    const std::vector<double> before = flow_.populations(earlier->state);
    const std::vector<double> now = flow_.populations(last.state);
    const auto is_far_above = [](double size, double old) { return std::abs(size) > 1e3 * std::abs(old); };
    return earlier - orbit_.stops.rbegin() > 8 &&
           !std::equal(now.begin(), now.end(), before.begin(), std::not_fn(is_far_above));
  }

  bool is_held(int i, const Eigen::VectorXd& state, const Flow::Local& local) const {
    return std::isinf(state[i]) || (state[i] <= floor_[i] && !(local.drift[i] > 0));
  }

  void stop_at(double time, const Eigen::VectorXd& state) {
    Flow::Local local = flow_.local(state, time);
    Flow::Linear linear = flow_.linear(state, time, local);
    for (int i = 0; i < state.size(); ++i) {
      if (!skeleton_.is_logarithm(i)) orbit_.peaks[i] = std::max(orbit_.peaks[i], std::abs(state[i]));

      // A root or a ratio may have no finite slope at zero, and an empty species has no say in the step.
      if (!skeleton_.is_logarithm(i) && is_held(i, state, local)) linear.rates[i] = 0;
    }
    orbit_.jacobian.swap(linear.jacobian);
    orbit_.jacobian.prune([&](Eigen::Index i, Eigen::Index j, double /*value*/) {
      return !is_held(static_cast<int>(i), state, local) && !is_held(static_cast<int>(j), state, local);
    });
    orbit_.stops.push_back({time, state, std::move(local), std::move(linear.rates)});
  }

  // The largest part of a change, as a share of its species.
  double size_of(const Eigen::VectorXd& change, const Eigen::VectorXd& from, const Eigen::VectorXd& to) const {
    double largest = 0;
    for (int i = 0; i < change.size(); ++i) {
      if (change[i] == 0) continue;
      const double least = orbit_.peaks[i] * (skeleton_.is_signed(i) ? 1 : 1e-6);
      const double scale =
          skeleton_.is_logarithm(i) ? 1 : std::max({std::abs(from[i]), std::abs(to[i]), least, 1e-100});
      largest = std::isfinite(change[i]) ? std::max(largest, std::abs(change[i]) / scale) : INFINITY;
    }
    return largest;
  }

  // Takes the step if it is accurate, and returns the next one to try.
  double try_step(double h) {
    constexpr double gamma = 1 - 1 / std::numbers::sqrt2;
    const Orbit::Stop from = orbit_.stops.back();
    const Eigen::Index n = from.state.size();
    const ImplicitStep matrix(orbit_.jacobian, gamma * h);
    const auto solved = [&](Eigen::VectorXd right) {
      for (int i = 0; i < n; ++i) right[i] = is_held(i, from.state, from.local) ? 0 : right[i];
      Eigen::VectorXd change = matrix.solve(right);
      flow_.keep_invaders_level(from.state, change);
      return change;
    };
    const Eigen::VectorXd first = solved(from.local.drift);
    const Eigen::VectorXd guess = (from.state + h * first).cwiseMax(floor_);
    const Eigen::VectorXd second = solved(flow_.local(guess, from.time + h).drift - 2 * first);
    const Eigen::VectorXd change = h * (1.5 * first + 0.5 * second);
    const Eigen::VectorXd to = (from.state + change).cwiseMax(floor_);
    const double error = size_of(solved(0.5 * h * (first + second)), from.state, to);
    const double move = size_of(change, from.state, to);
    const bool is_safe = h * std::max(rate(), orbit_.unit_rate) <= safe_share * (1 + 1e-9) && move <= 1;
    const double factor = 0.9 * std::sqrt(tolerance / error);
    if (!std::isfinite(error + move) || (error > tolerance && !is_safe)) return h * std::fmax(0.2, factor);

    stop_at(from.time + h, to);
    // Where nothing moves, the decades can pass quickly.
    const Flow::Local& now = orbit_.stops.back().local;
    const bool is_quiet = move < 1e-4 && !(std::abs(now.value - from.local.value) > 1e-4 * now.magnitude);
    const double longest = std::max(safe_share / orbit_.unit_rate, (is_quiet ? 3 : 0.3) * (from.time + h));
    return std::min(longest, h * std::clamp(factor, is_safe ? 1.0 : 0.2, 4.0));
  }

  const Flow& flow_;
  const Skeleton& skeleton_;
  Eigen::VectorXd floor_;
  Orbit orbit_;
};

}  // namespace

Orbit orbit_of(const Flow& flow, const Eigen::VectorXd& start) { return OrbitFollower(flow, start).follow(); }

}  // namespace brink
