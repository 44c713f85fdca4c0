#include "host/estimate/step_check.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "host/estimate/step_bias.hpp"
#include "host/scales/step_choice.hpp"
#include "host/support/limits.hpp"
#include "host/support/text.hpp"
#include "host/theory/order.hpp"

namespace brink {
namespace {

constexpr double fewest_paths_for_a_bias = 4;

std::int64_t row_at(const Grid& grid, const Point& point) {
  std::int64_t row = 0;
  for (std::size_t a = 0; a < point.size(); ++a) {
    const std::vector<double>& values = grid.axes[a].values;
    row = row * std::ssize(values) + (std::find(values.begin(), values.end(), point[a]) - values.begin());
  }
  return row;
}

// Where the model is fastest, the middle of the grid, and its ends.
std::vector<std::int64_t> telling_rows(const Grid& grid, const Outlook& outlook) {
  std::vector<std::int64_t> rows;
  for (const std::int64_t row : {row_at(grid, outlook.fastest().point),
                                 grid.sample(1)[grid.sample(1).size() / 2], grid.size() - 1, std::int64_t{0}}) {
    if (std::ranges::count(rows, row) == 0) rows.push_back(row);
  }
  return rows;
}

struct Finding {
  StepBias bias;
  double allowed;  // before it matters
  bool is_known;

  // Above 1 if the bias matters.
  double excess() const { return std::max(0.0, std::abs(bias.bias) - 3 * bias.error) / allowed; }
};

class BiasMeter {
 public:
  BiasMeter(const PathMeans& means, const Outlook& outlook)
      : means_(means),
        study_(means.problem().study),
        grid_(means.problem().parameters.grid()),
        outlook_(outlook) {
    std::ranges::copy_if(means.quantities(), std::back_inserter(quantities_),
                         [&](const Quantity& one) { return one.is_checked(study_); });
  }

  // Nothing if too few paths can be afforded.
  std::vector<Finding> findings_at(double step, Executor& executor) const {
    constexpr double share_of_cost = 0.1;
    constexpr double enough_paths = 24;
    constexpr double most_paths = 1024;
    // Steps end at switches, so only one that is shorter than a stay in a regime shows its bias.
    const double switches = means_.problem().parameters.fastest_switching() * step;
    const int parts = static_cast<int>(std::bit_ceil(static_cast<unsigned>(std::clamp(switches, 2.0, 1024.0))));
    const double affordable =
        share_of_cost * static_cast<double>(study_.paths * grid_.size()) / (1.75 * parts + (parts > 4 ? 1 : 0));
    std::vector<std::int64_t> rows = telling_rows(grid_, outlook_);
    rows.resize(std::clamp<std::size_t>(static_cast<std::size_t>(affordable / enough_paths), 1, rows.size()));
    const double paths = std::min(affordable / static_cast<double>(rows.size()), most_paths);
    if (paths < fewest_paths_for_a_bias || parts * study_.time.end / step > limits::steps) return {};

    // All runs cover the same window, from a point of the coarsest grid.
    const double grain = std::max(1.0, 4.0 / parts) * step;
    const double burn_in = grain * std::floor(study_.time.burn_in / grain * (1 + 1e-12));
    const auto block =
        static_cast<std::int64_t>(std::bit_floor(static_cast<unsigned>(std::max(1.0, paths / 16))));
    const Run finest{step / parts, burn_in, study_.time.end, static_cast<std::int64_t>(paths) / block * block,
                     block,        1};
    std::vector<Run> runs = at_three_steps(finest);
    if (parts > 4) runs.push_back(finest.with_longer_step(parts));
    Batch batch(means_.experiment(), study_.seed);
    std::vector tallies(rows.size(), std::vector<std::vector<Tally>>(runs.size()));
    for (std::size_t i = 0; i < rows.size(); ++i) {
      for (std::size_t r = 0; r < runs.size(); ++r) batch.add(runs[r], grid_.point(rows[i]), tallies[i][r]);
    }
    batch.run(executor, "step bias");

    std::vector<std::vector<BlockSeries>> series;  // [row][quantity]
    series.reserve(rows.size());
    for (const auto& of_row : tallies) series.push_back(series_of(quantities_, of_row, means_.tally_count()));
    return read(series, rows, std::min(std::countr_zero(static_cast<unsigned>(parts)), 3), finest.paths);
  }

 private:
  // A bias matters if it is beyond both the run's own error and a small share of the column's largest value.
  std::vector<Finding> read(const std::vector<std::vector<BlockSeries>>& series,
                            const std::vector<std::int64_t>& rows, int own_run, std::int64_t paths) const {
    constexpr double small_share = 0.015;
    constexpr double left_by_controls = 0.3;  // of an average's standard error, at a guess
    const int order = weak_order(means_.problem()).order;
    std::vector<Finding> findings;
    for (std::size_t q = 0; q < quantities_.size(); ++q) {
      const Quantity& quantity = quantities_[q];
      const bool is_share = quantity.kind == Quantity::Kind::share;
      double scale = least_scale_of(quantity);
      for (const auto& of_row : series) scale = std::fmax(scale, std::abs(combination(of_row[q], {1}).value));
      for (std::size_t i = 0; i < rows.size(); ++i) {
        const BlockSeries& own = series[i][q];
        const Convergence convergence(own, is_share ? 1 : order, 0, small_share / 10 * scale);
        // The way from the run's own step down to the finest, and the finest's bias.
        std::vector<double> weights(own.size());
        weights[0] = -1 - convergence.weight;
        weights[1] = convergence.weight;
        weights[own_run] += 1;
        const Estimate bias = combination(own, weights);
        const double error = combination(own, {1}).error *
                             std::sqrt(static_cast<double>(paths) / static_cast<double>(study_.paths)) *
                             (quantity.kind == Quantity::Kind::average ? left_by_controls : 1);
        if (std::isfinite(bias.value + bias.error) && scale > 0)
          findings.push_back({{quantity.column, rows[i], bias.value, bias.error},
                              std::max(z95 * error, small_share * scale),
                              convergence.is_falling()});
      }
    }
    return findings;
  }

  // What has all but died out is not misread for being off by half.
  double least_scale_of(const Quantity& quantity) const {
    constexpr double as_good_as_gone = 1e-5;  // of its peak
    if (quantity.kind == Quantity::Kind::share) return 1;
    const Scales& scales = outlook_.fastest().scales;
    const bool is_known = quantity.value->op == Op::species && scales.first_that(Scales::Fate::grows).empty();
    return is_known ? as_good_as_gone * scales.species[quantity.value->index].peak : 0;
  }

  const PathMeans& means_;
  const StudyData& study_;
  const Grid& grid_;
  const Outlook& outlook_;
  std::vector<Quantity> quantities_;
};

CheckedStep verdict_on(double step, double advised, std::vector<Finding> findings, const Grid& grid,
                       const Outlook& outlook) {
  CheckedStep checked{step, Check::passed(Check::Kind::step)};
  for (const Finding& one : findings) checked.biases.push_back(one.bias);
  std::ranges::stable_sort(findings, std::greater(), [](const Finding& one) {
    return std::pair(one.excess(), std::abs(one.bias.bias) / one.allowed);
  });
  const auto in_words = [&](const Finding& one) {
    return fmt::format("{} by {:+.2g} (se {:.1g}){}{}", one.bias.column, one.bias.bias, one.bias.error,
                       one.is_known ? "" : " or far more", grid.at(grid.point(one.bias.row)));
  };
  if (!findings.empty()) checked.largest_bias = in_words(findings[0]);
  std::vector<std::string> columns;
  std::vector<std::string> moves;
  for (const Finding& one : findings) {
    if (one.excess() <= 1 || index_of(columns, one.bias.column) >= 0) continue;
    columns.push_back(one.bias.column);
    moves.push_back(in_words(one));
  }
  // Runs whose steps are all far too long can agree by missing the same thing.
  const auto is_long = outlook.long_step_warning(step, (findings.empty() ? 1 : 4) * stable_step_share);
  if (!moves.empty()) {
    checked.check =
        Check::failed(Check::Kind::step,
                      fmt::format("the step of {} moves {}, which no sampling error covers; try time.step={}",
                                  step, join(moves), advised));
  } else if (is_long) {
    checked.check = Check::failed(Check::Kind::step, *is_long);
  } else if (findings.empty()) {
    checked.check = Check::not_run(
        Check::Kind::step, fmt::format("the bias of the step of {}, with too few paths to measure it", step));
  }
  return checked;
}

}  // namespace

std::string CheckedStep::summary() const {
  return largest_bias.empty()
             ? ""
             : fmt::format("  step {}: its largest measured bias moves {}\n", step, largest_bias);
}

CheckedStep check_step(const PathMeans& means, const Outlook& outlook, Executor& executor) {
  constexpr double most_shortening = 100;
  constexpr double most_path_steps = 2e9;
  const StudyData& study = means.problem().study;
  const Grid& grid = means.problem().parameters.grid();
  const double path_time = static_cast<double>(study.paths * grid.size()) * study.time.end;
  const double shortest = std::max(
      {study.time.step / most_shortening, path_time / most_path_steps, 10 * study.time.end / limits::steps});
  const BiasMeter meter(means, outlook);
  for (double step = study.time.step;;) {
    const std::vector<Finding> findings = meter.findings_at(step, executor);
    // A bias that no affordable step would mend is only reported.
    double needed = 1;
    double worthwhile = 1;
    for (const Finding& one : findings) {
      const double shortening =
          one.excess() > 1 ? std::max(2.0, 1.5 * std::abs(one.bias.bias) / one.allowed) : 1;
      needed = std::max(needed, shortening);
      if (one.excess() * shortest < step) worthwhile = std::max(worthwhile, shortening);
    }
    const double next =
        round_step_below(std::max(step / std::min(worthwhile, 10.0), std::min(2 * shortest, step / 2)));
    if (worthwhile == 1 || !outlook.has_chosen_step() || next < shortest)
      return verdict_on(step, round_step_below(step / std::min(needed, most_shortening)), findings, grid,
                        outlook);
    step = next;
  }
}

}  // namespace brink
