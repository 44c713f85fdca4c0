#include "host/estimate/batch.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "host/support/invariant.hpp"
#include "host/support/records.hpp"

namespace brink {

kernel::Plan Batch::plan_of(const Run& run) const {
  constexpr double warm_share = 0.75;  // of the burn-in; in the rest, the fast species catch up
  const auto step_at = [&](double time) { return static_cast<int>(std::lround(time / run.step)); };
  kernel::Plan plan = plan_for({run.end, run.step, run.burn_in}, seed_, experiment_.recipe(), run.substeps);
  plan.replicate = run.replicate;
  plan.first_step = step_at(run.start());
  plan.rejoin_step = run.may_start_late ? step_at(run.burn_in / 2) : 0;
  plan.warm_steps = step_at(warm_share * run.burn_in);
  set_window(plan, plan.burn_steps, run.tapers);
  return plan;
}

std::size_t Batch::job_for(const Run& run) {
  invariant(run.substeps == 1 || experiment_.recipe().coupled, "only a coupled experiment takes substeps");
  invariant(run.block == 0 || std::has_single_bit<std::uint64_t>(run.block), "a block is a power of two");
  const auto [entry, is_new] = job_of_.try_emplace(run, jobs_.size());
  const std::size_t job = entry->second;
  if (is_new) {
    const auto point_at = [this, job](std::int64_t i) {
      const Part& part = part_with(job, i);
      return part.points.at(i - part.first);
    };
    jobs_.push_back({plan_of(run), 0, point_at, run.paths, static_cast<int>(run.block), run.folds,
                     run.first_path, [this, job](std::int64_t i) { return part_with(job, i).setup; }});
    parts_.emplace_back();
  }
  return job;
}

void Batch::add(const Run& run, PointList points, Sink sink, PathSetup setup) {
  invariant(run.paths > 0 && points.size > 0, "a run has paths and points");
  const std::size_t job = job_for(run);
  parts_[job].push_back({jobs_[job].points, std::move(points), std::move(sink), std::move(setup)});
  jobs_[job].points += parts_[job].back().points.size;
}

void Batch::add(const Run& run, const Point& point, std::vector<Tally>& result, PathSetup setup) {
  std::vector<double> row;
  experiment_.append_row(point, jobs_[job_for(run)].plan, row, setup);
  for (double& number : row) number = number == 0 ? 0 : number;  // -0 has other bits
  std::vector<std::vector<Tally>*>& results = results_of_[{run, digest_of(encoded(row))}];
  results.push_back(&result);
  if (results.size() > 1) return;
  const auto sink = [&results](std::int64_t /*index*/, std::span<const Tally> tallies) {
    for (std::vector<Tally>* one : results) one->assign(tallies.begin(), tallies.end());
  };
  add(run, PointList::only(point), sink, std::move(setup));
}

const Batch::Part& Batch::part_with(std::size_t job, std::int64_t point) const {
  return *std::prev(std::ranges::upper_bound(parts_[job], point, {}, &Part::first));
}

void Batch::run(Executor& executor, const std::string& stage) {
  if (jobs_.empty()) return;
  executor.run(experiment_, jobs_, stage, [&](std::size_t job, std::int64_t i, std::span<const Tally> tallies) {
    const Part& part = part_with(job, i);
    part.sink(i - part.first, tallies);
  });
}

void in_portions(const PointList& points,
                 const std::function<void(const std::vector<Point>&, const std::string&)>& work,
                 std::int64_t at_once) {
  for (std::int64_t first = 0; first < points.size; first += at_once) {
    std::vector<Point> some;
    for (std::int64_t i = first; i < std::min(first + at_once, points.size); ++i) some.push_back(points.at(i));
    work(some, points.size > at_once ? fmt::format(" from point {} of {}", first + 1, points.size) : "");
  }
}

}  // namespace brink
