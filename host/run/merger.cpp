#include "host/run/merger.hpp"

namespace brink {

void Merger::add(FinishedPiece finished) {
  early_.emplace(finished.piece.first_unit, std::move(finished));
  while (auto next = early_.extract(next_unit_)) {
    merge(next.mapped());
    next_unit_ += next.mapped().piece.units;
  }
}

void Merger::merge(const FinishedPiece& finished) {
  const Piece& piece = finished.piece;
  const Job& job = jobs_[piece.job];
  const std::size_t per_point = finished.tallies.size() / piece.points;
  if (std::ssize(open_points_) < piece.points) open_points_.resize(piece.points);
  for (int point = 0; point < piece.points; ++point) {
    const std::span<const Tally> blocks = std::span(finished.tallies).subspan(point * per_point, per_point);
    std::vector<Tally>& total = open_points_[point];
    if (job.block > 0) {
      total.insert(total.end(), blocks.begin(), blocks.end());
    } else {
      total.resize(width_);
      for (std::size_t i = 0; i < blocks.size(); ++i) total[i % width_] = merged(total[i % width_], blocks[i]);
    }
    if (piece.first_path + piece.paths < job.paths) continue;
    sink_(piece.job, piece.first_point + point, total);
    total.clear();
  }
}

}  // namespace brink
