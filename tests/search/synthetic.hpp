#pragma once

#include <bit>
#include <cmath>
#include <functional>
#include <numbers>

#include "host/search/peaks.hpp"

namespace brink::test {

// A formula, with the noise, the step's bias and the transient that a simulation would add.
class Synthetic : public Simulator {
 public:
  std::function<double(double)> truth;
  double noise = 0.3;       // of one path's average over a unit of time
  double step_bias = 0;     // per unit of step
  double second_order = 0;  // per unit of its square
  double transient = 0;     // at time 0
  double memory = 1;        // in which the transient falls by a factor e
  bool pilot_sees_it = false;
  double longest_step = INFINITY;  // beyond which paths fail
  double longest_run = INFINITY;
  double rises_until = 0;  // a resident is still growing in any shorter run
  bool is_long_run = true;
  int weak_order = 1;
  std::uint64_t seed = 0;

  // What the search has asked for.
  double longest_asked = 0;
  bool was_asked_for_a_double_step = false;

  Traits traits() const override {
    return {.is_long_run = is_long_run, .weak_order = weak_order, .rounding = 1e-6};
  }

  const Scales& scales_at(const Point& point) override {
    scales_ = {.value = truth(point.back()), .magnitude = 1};
    if (pilot_sees_it) scales_.modes = {{memory, std::abs(transient)}};
    return scales_;
  }

  std::vector<Sample> run(const std::vector<Request>& requests, const std::string& /*stage*/) override {
    std::vector<Sample> samples;
    for (const Request& request : requests) {
      Sample& sample = samples.emplace_back();
      for (const Point& point : request.points) {
        sample.estimates.emplace_back();
        for (const Run& run : request.runs) {
          sample.estimates.back().push_back(blocks_of(point.back(), run));
          if (run.step > longest_step || run.end > longest_run) sample.remarks.failed_share = 0.5;
          if (run.end < rises_until) sample.remarks.rising_resident = "w";
          longest_asked = std::max(longest_asked, run.end);
          was_asked_for_a_double_step = was_asked_for_a_double_step || run.substeps == 2;
        }
      }
    }
    return samples;
  }

 private:
  // SplitMix64, so that a draw depends on its key alone, as a path's does.
  static std::uint64_t mixed(std::uint64_t x) {
    x = (x ^ (x >> 30U)) * 0xBF58476D1CE4E5B9U + 0x9E3779B97F4A7C15U;
    x = (x ^ (x >> 27U)) * 0x94D049BB133111EBU;
    return x ^ (x >> 31U);
  }

  static double normal(std::uint64_t key) {
    const std::uint64_t bits = mixed(key);
    return std::sqrt(-2 * std::log((static_cast<double>(bits >> 32U) + 0.5) * 0x1p-32)) *
           std::cos(2 * std::numbers::pi * static_cast<double>(bits & 0xFFFFFFFFU) * 0x1p-32);
  }

  std::vector<double> blocks_of(double value, const Run& run) const {
    const double window = run.end - run.burn_in;
    const double left = transient * memory / window * std::exp(-(run.burn_in - run.start()) / memory) *
                        -std::expm1(-window / memory);
    const double mean = truth(value) + run.step * (step_bias + second_order * run.step) + left;
    const double spread = noise / std::sqrt(window * static_cast<double>(run.block));
    const std::uint64_t shared =
        mixed(mixed(mixed(seed) + run.replicate) + std::bit_cast<std::uint64_t>(run.step / run.substeps));
    const std::uint64_t own = mixed(shared + run.substeps);
    std::vector<double> blocks(run.paths / run.block);
    for (std::size_t b = 0; b < blocks.size(); ++b)
      blocks[b] = mean + spread * ((1 + value) * normal(shared + b) + 0.1 * run.step * normal(own + b));
    return blocks;
  }

  Scales scales_;
};

// Searches from 0 to 1.
class SyntheticSearch {
 public:
  explicit SyntheticSearch(Synthetic& simulator, double tolerance = 0.005, double budget = 4e10)
      : prober_(simulator),
        lines_({Line({}, {.place = {}, .paths = 32},
                     {.parameter = {}, .to = 1, .tolerance = tolerance, .budget = budget}, prober_)}) {}

  std::vector<Verdict> boundary() {
    const auto even = [](const Line& line) { return spaced_values(0, 1, line.range.scan); };
    return judge(search_lines(lines_, even, prober_, "")[0], lines_[0].range.tolerance);
  }
  Verdict optimum() { return find_optima(lines_, prober_, "")[0].verdict; }
  double spent() const { return lines_[0].spent; }

 private:
  Prober prober_;
  std::vector<Line> lines_;
};

}  // namespace brink::test
