#include "host/run/merger.hpp"

namespace brink {

void Merger::add(FinishedUnits finished) {
  early_.emplace(finished.range.first_unit, std::move(finished));
  while (auto next = early_.extract(next_unit_)) {
    merge(next.mapped());
    next_unit_ += next.mapped().range.units;
  }
}

void Merger::merge(const FinishedUnits& finished) {
  const UnitRange& range = finished.range;
  const Job& job = jobs_[range.job];
  const std::size_t per_point = finished.tallies.size() / range.points;
  if (std::ssize(open_points_) < range.points) open_points_.resize(range.points);
  for (int point = 0; point < range.points; ++point) {
    const std::span<const Tally> blocks = std::span(finished.tallies).subspan(point * per_point, per_point);
    std::vector<Tally>& total = open_points_[point];
    if (job.block > 0) {
      total.insert(total.end(), blocks.begin(), blocks.end());
    } else {
      total.resize(width_ * job.folds);
      const std::size_t first = range.first_path / range.block * width_;
      for (std::size_t i = 0; i < blocks.size(); ++i) {
        Tally& sum = total[(first + i) % total.size()];
        sum = merged(sum, blocks[i]);
      }
    }
    if (range.first_path + range.paths < job.paths) continue;
    sink_(range.job, range.first_point + point, total);
    total.clear();
  }
}

}  // namespace brink
