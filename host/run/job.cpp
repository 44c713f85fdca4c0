#include "host/run/job.hpp"

#include <algorithm>
#include <bit>

namespace brink {
namespace {

constexpr std::int64_t pack_paths = 64;  // the widest SIMD pack

std::int64_t parts_in(std::int64_t whole, std::int64_t part) { return (whole - 1) / part + 1; }

// Small enough to share among many workers, and large enough to be worth a worker's attention.
std::int64_t slab_for(const Job& job) {
  constexpr std::int64_t most_slabs = 1024;
  constexpr std::int64_t least_path_steps = 1 << 20;
  constexpr std::int64_t largest = 1 << 16;
  const std::int64_t wanted = std::max(job.paths / most_slabs, least_path_steps / job.plan.steps);
  return std::max<std::int64_t>(job.block,
                                std::bit_ceil<std::uint32_t>(std::clamp(wanted, pack_paths, largest)));
}

// A block cannot be split, so it is small enough for any device's memory, unless that would make very many.
int block_for(const Job& job, std::int64_t slab) {
  constexpr std::int64_t usual = 1024;
  return job.block > 0 ? job.block
                       : static_cast<int>(std::min<std::int64_t>(
                             slab, std::bit_ceil<std::uint32_t>(std::max(usual, job.paths / usual))));
}

// A draw of noise serves a whole chunk, so chunks are large unless that leaves few units, or slow ones.
std::int64_t chunk_for(const Job& job, std::int64_t slab, double most_path_steps) {
  constexpr std::int64_t enough_units = 8;

  const std::int64_t points_in_a_pack = std::max<std::int64_t>(1, pack_paths / job.paths);
  std::int64_t packs = 64;
  while (packs > 32 &&
         parts_in(job.points, packs * points_in_a_pack) * parts_in(job.paths, slab) < enough_units)
    packs /= 2;
  const double pack_steps = static_cast<double>(std::clamp(job.paths, pack_paths, slab)) * job.plan.steps;
  while (packs > 1 && static_cast<double>(packs) * pack_steps > most_path_steps) packs /= 2;
  return parts_in(job.points, parts_in(job.points, packs * points_in_a_pack));
}

}  // namespace

Units::Units(const std::vector<Job>& jobs, double most_path_steps) {
  for (const Job& job : jobs) {
    const std::int64_t slab = slab_for(job);
    const std::int64_t chunk = chunk_for(job, slab, most_path_steps);
    cuts_.push_back({count_, job.points, job.paths, chunk, slab, block_for(job, slab), job.plan.steps});
    count_ += parts_in(job.points, chunk) * parts_in(job.paths, slab);
  }
}

Piece Units::piece(std::int64_t first, std::int64_t limit, const Appetite& appetite) const {
  const auto cut = std::upper_bound(cuts_.begin(), cuts_.end(), first,
                                    [](std::int64_t unit, const Cut& c) { return unit < c.first_unit; }) -
                   1;
  const std::int64_t slabs = parts_in(cut->paths, cut->slab);
  const std::int64_t first_point = (first - cut->first_unit) / slabs * cut->chunk;
  const std::int64_t first_slab = (first - cut->first_unit) % slabs;

  constexpr double most_paths_for_their_steps = 1 << 18;
  const std::int64_t wanted = std::max(
      appetite.paths,
      static_cast<std::int64_t>(std::min(most_paths_for_their_steps, appetite.path_steps / cut->steps)));
  std::int64_t chunks = std::min({wanted / (cut->chunk * cut->paths), (limit - first) / slabs,
                                  parts_in(cut->points - first_point, cut->chunk)});
  std::int64_t slabs_taken = slabs;
  if (first_slab > 0 || chunks == 0) {
    chunks = 1;
    const std::int64_t unit_paths =
        std::min(cut->chunk, cut->points - first_point) * std::min(cut->slab, cut->paths);
    slabs_taken = std::clamp<std::int64_t>(wanted / unit_paths, 1, std::min(slabs - first_slab, limit - first));
  }
  const std::int64_t first_path = first_slab * cut->slab;
  return {first,
          chunks * slabs_taken,
          static_cast<std::size_t>(cut - cuts_.begin()),
          first_point,
          static_cast<int>(std::min(chunks * cut->chunk, cut->points - first_point)),
          first_path,
          static_cast<int>(std::min(slabs_taken * cut->slab, cut->paths - first_path)),
          cut->block};
}

}  // namespace brink
