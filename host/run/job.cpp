#include "host/run/job.hpp"

#include <algorithm>
#include <bit>

namespace brink {
namespace {

constexpr std::int64_t pack_paths = 64;  // the widest SIMD pack

std::int64_t parts_in(std::int64_t whole, std::int64_t part) { return (whole - 1) / part + 1; }

// Small enough to share among many workers, and large enough to be worth a worker's attention.
std::int64_t unit_paths_for(const Job& job) {
  constexpr std::int64_t most_units_across = 1024;
  constexpr std::int64_t least_path_steps = 1 << 20;
  constexpr std::int64_t largest = 1 << 16;
  const std::int64_t wanted = std::max(job.paths / most_units_across, least_path_steps / job.plan.steps);
  return std::max<std::int64_t>(job.block,
                                std::bit_ceil<std::uint32_t>(std::clamp(wanted, pack_paths, largest)));
}

// A block cannot be split, so it is small enough for any device's memory, unless that would make very many.
int block_for(const Job& job, std::int64_t unit_paths) {
  constexpr std::int64_t usual = 1024;
  if (job.block > 0) return job.block;
  const std::int64_t most =
      job.folds == 1 ? unit_paths : std::bit_floor<std::uint32_t>(std::max(pack_paths, job.paths / job.folds));
  return static_cast<int>(std::min<std::int64_t>(
      {unit_paths, most, std::bit_ceil<std::uint32_t>(std::max(usual, job.paths / usual))}));
}

// A draw of noise serves all of a unit's points, so they are many unless that leaves few units, or slow ones.
std::int64_t unit_points_for(const Job& job, std::int64_t unit_paths, double most_path_steps) {
  constexpr std::int64_t enough_units = 8;

  const std::int64_t points_in_a_pack = std::max<std::int64_t>(1, pack_paths / job.paths);
  std::int64_t packs = 256;
  while (packs > 32 &&
         parts_in(job.points, packs * points_in_a_pack) * parts_in(job.paths, unit_paths) < enough_units)
    packs /= 2;
  const double pack_steps = static_cast<double>(std::clamp(job.paths, pack_paths, unit_paths)) * job.plan.steps;
  while (packs > 1 && static_cast<double>(packs) * pack_steps > most_path_steps) packs /= 2;
  return parts_in(job.points, parts_in(job.points, packs * points_in_a_pack));
}

}  // namespace

Units::Units(const std::vector<Job>& jobs, double most_path_steps) : most_path_steps_(most_path_steps) {
  for (const Job& job : jobs) {
    const std::int64_t unit_paths = unit_paths_for(job);
    const std::int64_t unit_points = unit_points_for(job, unit_paths, most_path_steps);
    cuts_.push_back(
        {count_, job.points, job.paths, unit_points, unit_paths, block_for(job, unit_paths), job.plan.steps});
    count_ += parts_in(job.points, unit_points) * parts_in(job.paths, unit_paths);
  }
}

UnitRange Units::range(std::int64_t first, std::int64_t limit, const TaskSize& task_size,
                       std::int64_t fair_share) const {
  const auto cut = std::upper_bound(cuts_.begin(), cuts_.end(), first,
                                    [](std::int64_t unit, const Cut& c) { return unit < c.first_unit; }) -
                   1;
  const std::int64_t units_across = parts_in(cut->paths, cut->unit_paths);
  const std::int64_t first_point = (first - cut->first_unit) / units_across * cut->unit_points;
  const std::int64_t first_across = (first - cut->first_unit) % units_across;

  constexpr double most_paths_for_their_steps = 1 << 18;
  const std::int64_t wanted = std::max(
      task_size.paths,
      static_cast<std::int64_t>(std::min(most_paths_for_their_steps, task_size.path_steps / cut->steps)));
  const std::int64_t paths_in_a_row = cut->unit_points * cut->paths;
  const std::int64_t rows_to_share_noise =
      std::min({task_size.points / cut->unit_points, fair_share / units_across,
                static_cast<std::int64_t>(most_path_steps_ / cut->steps) / paths_in_a_row});
  std::int64_t units_down =
      std::min({std::max(wanted / paths_in_a_row, rows_to_share_noise), (limit - first) / units_across,
                parts_in(cut->points - first_point, cut->unit_points)});
  std::int64_t taken_across = units_across;
  if (first_across > 0 || units_down == 0) {
    units_down = 1;
    const std::int64_t in_a_unit =
        std::min(cut->unit_points, cut->points - first_point) * std::min(cut->unit_paths, cut->paths);
    taken_across =
        std::clamp<std::int64_t>(wanted / in_a_unit, 1, std::min(units_across - first_across, limit - first));
  }
  const std::int64_t first_path = first_across * cut->unit_paths;
  return {first,
          units_down * taken_across,
          static_cast<std::size_t>(cut - cuts_.begin()),
          first_point,
          static_cast<int>(std::min(units_down * cut->unit_points, cut->points - first_point)),
          first_path,
          static_cast<int>(std::min(taken_across * cut->unit_paths, cut->paths - first_path)),
          cut->block};
}

}  // namespace brink
