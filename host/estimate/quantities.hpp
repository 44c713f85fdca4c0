#pragma once

#include "host/statistics/path_measures.hpp"

namespace brink {

// A mean over the paths of a run to the study's end, which has a sampling error and a step bias.
struct Quantity {
  enum class Kind { average, final, share };
  std::string column;
  Kind kind;
  int tally;
  Expr value;     // what it is an average of, or whose touches it counts
  bool is_whole;  // not of a single patch
  bool is_measured = true;

  // Whether its checks reach the user. With all columns measured, a patch's would only repeat the whole's.
  bool is_checked(const StudyData& study) const { return study.measure.empty() ? is_whole : is_measured; }
  // From one block of paths, without controls.
  double plain(std::span<const kernel::Tally> block) const;
};

// For each population its average, its final value and any share; then each observable's average. The measures
// must be complete.
std::vector<Quantity> quantities_of(const Equations& equations, const PathMeasures& measures);

// [quantity][run][block], from each run's tallies: [block][tally].
std::vector<std::vector<std::vector<double>>> series_of(const std::vector<Quantity>& quantities,
                                                        const std::vector<std::vector<kernel::Tally>>& runs,
                                                        std::size_t tallies_in_a_block);

}  // namespace brink
