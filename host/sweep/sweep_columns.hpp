#pragma once

#include "host/session/table_writer.hpp"
#include "host/statistics/controlled_means.hpp"

namespace brink {

// What a sweep measures on its free paths, and the columns that it makes of that.
class SweepColumns {
 public:
  // A column that is a mean over the paths, and so has a sampling error and a step bias.
  struct Measure {
    enum class Kind { average, final, share };
    std::string column;
    Kind kind;
    int tally;
    bool is_whole;  // not of a single patch

    // From one block of paths, without controls.
    double plain(std::span<const kernel::Tally> block) const;
  };

  // The run must have all its other measurements by the time of any other call.
  SweepColumns(const Problem& problem, FreeRun& run) : problem_(problem), run_(run), means_(problem, run) {}

  std::vector<Measure> measures() const;
  // From [fold][tally]. A share's error is its interval's longer half, in standard errors of a normal.
  Estimate estimate(const Measure& measure, const Point& point, std::span<const kernel::Tally> by_fold) const;
  void write(TableWriter& row, const Point& point, std::int64_t paths,
             std::span<const kernel::Tally> by_fold) const;

 private:
  Estimate controlled(int tally, const Point& point, std::span<const kernel::Tally> by_fold) const;

  const Problem& problem_;
  const FreeRun& run_;
  ControlledMeans means_;
};

}  // namespace brink
