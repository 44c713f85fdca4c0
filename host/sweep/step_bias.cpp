#include "host/sweep/step_bias.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "host/scales/step_choice.hpp"
#include "host/statistics/statistics.hpp"
#include "host/theory/order.hpp"

namespace brink {
namespace {

constexpr std::int64_t fewest_paths_for_a_bias = 4;

// Steps end at switches, so the step that sets the bias is no longer than about two stays in a regime.
double step_in_effect(double step, double switching) {
  const double jumps = step * switching;
  return jumps < 1e-3 ? step : 2 / switching * (1 + std::expm1(-jumps) / jumps);
}

std::int64_t row_at(const Grid& grid, const Point& point) {
  std::int64_t row = 0;
  for (std::size_t a = 0; a < point.size(); ++a) {
    const std::vector<double>& values = grid.axes[a].values;
    row = row * std::ssize(values) + (std::find(values.begin(), values.end(), point[a]) - values.begin());
  }
  return row;
}

std::int64_t row_nearest(const std::vector<double>& numbers, double level) {
  const auto distance = [&](double number) { return std::isnan(number) ? INFINITY : std::abs(number - level); };
  return std::min_element(numbers.begin(), numbers.end(),
                          [&](double a, double b) { return distance(a) < distance(b); }) -
         numbers.begin();
}

// Where the model is fastest, where a reader would draw the boundary, and the middle of the grid.
std::vector<std::int64_t> telling_rows(const Grid& grid, const Outlook& outlook, const Table& table) {
  std::vector<std::int64_t> rows = {row_at(grid, outlook.fastest().point)};
  const auto add = [&](std::int64_t row) {
    if (std::find(rows.begin(), rows.end(), row) == rows.end()) rows.push_back(row);
  };
  if (table.has("invasion_rate")) add(row_nearest(table.column("invasion_rate").numbers, 0));
  add(grid.sample(1)[grid.sample(1).size() / 2]);
  return rows;
}

}  // namespace

StepBiasCheck::StepBiasCheck(const Problem& problem, const Outlook& outlook, const Table& table)
    : problem_(problem),
      outlook_(outlook),
      table_(table),
      rows_(telling_rows(problem.parameters.grid(), outlook, table)) {
  constexpr std::int64_t share_of_cost = 10;
  constexpr std::int64_t cost_of_a_path = 3;
  constexpr std::int64_t enough_paths = 32;
  constexpr std::int64_t most_paths = 1024;
  const StudyData& study = problem.study;
  const std::int64_t affordable =
      study.paths * problem.parameters.grid().size() / (share_of_cost * cost_of_a_path);
  rows_.resize(std::clamp<std::int64_t>(affordable / enough_paths, 1, std::ssize(rows_)));
  paths_ = static_cast<std::int64_t>(
      std::bit_floor<std::uint64_t>(std::min(affordable / std::ssize(rows_), most_paths)));
  if (paths_ < fewest_paths_for_a_bias || 2 * study.time.end / study.time.step > limits::steps) rows_.clear();
}

void StepBiasCheck::measure(Executor& executor, const Experiment& experiment, bool tapers,
                            const std::vector<Reader>& readers) {
  if (rows_.empty()) return;
  const StudyData& study = problem_.study;
  const std::int64_t blocks = std::min<std::int64_t>(paths_, 32);
  const double switching = problem_.parameters.fastest_switching();
  const double most_parts = std::floor(limits::steps * study.time.step / study.time.end);
  const int parts =
      static_cast<int>(std::clamp(std::ceil(switching * study.time.step), 2.0, std::max(2.0, most_parts)));
  const double finer_share =
      step_in_effect(study.time.step / parts, switching) / step_in_effect(study.time.step, switching);
  const double factor = 1 / (1 - std::pow(finer_share, weak_order(problem_).order));
  std::vector<Job> jobs;
  for (const int substeps : {parts, 1}) {
    // Both runs cover the same window.
    const double burn_in = plan_for(study.time, study.seed, experiment.recipe()).burn_steps * study.time.step;
    kernel::Plan plan = plan_for({study.time.end, study.time.step * substeps / parts, burn_in}, study.seed,
                                 experiment.recipe(), substeps);
    plan.replicate = 1;
    set_window(plan, plan.burn_steps, tapers);
    jobs.push_back({plan, std::ssize(rows_),
                    [this](std::int64_t i) { return problem_.parameters.grid().point(rows_[i]); }, paths_,
                    static_cast<int>(paths_ / blocks)});
  }
  std::vector<std::vector<Tally>> at_own_step(rows_.size());
  executor.run(experiment, jobs, "step bias",
               [&](std::size_t job, std::int64_t i, std::span<const Tally> tallies) {
                 if (job == 0) return at_own_step[i].assign(tallies.begin(), tallies.end());
                 const std::size_t width = experiment.recipe().tallies.size();
                 for (const Reader& reader : readers) {
                   std::vector<double> biases;
                   for (std::size_t first = 0; first < tallies.size(); first += width) {
                     biases.push_back(factor * (reader.value(std::span(at_own_step[i]).subspan(first, width)) -
                                                reader.value(tallies.subspan(first, width))));
                   }
                   std::erase_if(biases, [](double bias) { return !std::isfinite(bias); });
                   const Estimate bias = mean_of(biases);
                   if (std::ssize(biases) >= fewest_paths_for_a_bias)
                     biases_.push_back({reader.column, rows_[i], bias.value, bias.error});
                 }
               });
}

double StepBiasCheck::scale_of(const std::string& column) const {
  if (!table_.has(column + "_se")) return 1;  // a share of paths
  double largest = 0;
  for (const double number : table_.column(column).numbers) largest = std::fmax(largest, std::abs(number));
  return largest;
}

// It is clearly there, the column's own error does not cover it, and it is large or turns a rate's sign.
bool StepBiasCheck::matters(const StepBias& found) const {
  constexpr double large_share = 0.05;
  constexpr double share_near_a_boundary = 0.01;
  const double certain = certain_size({found.bias, found.error});
  const double value = table_.number(found.column, found.row);
  const double covered = table_.has(found.column + "_se")
                             ? z95 * table_.number(found.column + "_se", found.row)
                             : table_.number(found.column + "_hi", found.row) - value;
  const bool turns_sign =
      found.column == "invasion_rate" && value * found.bias > 0 && certain > std::abs(value);
  // What has all but died out is not misread for being off by half.
  double least_scale = 0;
  for (const Scales::OfSpecies& species : outlook_.fastest().scales.species) {
    if (found.column == species.name + "_mean") least_scale = large_share * std::abs(species.start);
  }
  return !(certain <= covered) && certain > (turns_sign ? share_near_a_boundary : large_share) *
                                                std::max(least_scale, scale_of(found.column));
}

std::string StepBiasCheck::report(Session& session) const {
  const TimeSpan& time = problem_.study.time;
  const Grid& grid = problem_.parameters.grid();
  const RatesOfRun rates = rates_until(outlook_.fastest().scales, time.end);
  const double advised = std::min(step_for(rates, time.end), tidied(time.step / 5));
  session.record_biases(biases_);
  const auto weight = [&](const StepBias& one) {
    const double scale = scale_of(one.column);
    return std::tuple(matters(one), scale > 0 ? certain_size({one.bias, one.error}) / scale : 0,
                      scale > 0 ? std::abs(one.bias) / scale : 0);
  };
  const auto worst = std::max_element(biases_.begin(), biases_.end(),
                                      [&](const auto& a, const auto& b) { return weight(a) < weight(b); });
  const std::string found = worst == biases_.end()
                                ? ""
                                : fmt::format("{} by {:+.2g} (se {:.1g}){}", worst->column, worst->bias,
                                              worst->error, grid.at(grid.point(worst->row)));
  if (worst != biases_.end() && matters(*worst)) {
    session.warn(fmt::format("the step of {} moves {}, which the standard errors leave out; try time.step={}",
                             time.step, found, advised));
  } else if (const auto warning =
                 outlook_.long_step_warning(biases_.empty() ? stable_step_share : 4 * stable_step_share)) {
    session.warn(*warning);
  }
  if (found.empty()) return fmt::format("  step {}: too few paths to measure its bias\n", time.step);
  return fmt::format("  step {}: its largest measured bias moves {}\n", time.step, found);
}

}  // namespace brink
