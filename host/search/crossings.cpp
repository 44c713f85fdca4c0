#include "host/search/crossings.hpp"

namespace brink {

std::vector<LineResult> locate_crossings(std::vector<Line>& lines, const std::deque<Scan>& scans,
                                         Prober& prober, const std::string& stage) {
  std::deque<Locator> locators;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const std::vector<Scan::Bracket> brackets = scans[i].brackets();
    for (std::size_t k = 0; k < brackets.size(); ++k) {
      if (!brackets[k].is_crossing) continue;
      const auto between = [&](std::size_t left) {
        return (brackets[left].high->value + brackets[left + 1].low->value) / 2;
      };
      const Interval limits{k > 0 ? between(k - 1) : lines[i].range.from,
                            k + 1 < brackets.size() ? between(k) : lines[i].range.to};
      locators.emplace_back(lines[i], scans[i].criterion(), brackets[k], limits);
    }
  }
  run_searches(as_searches(locators), prober, stage);

  std::vector<LineResult> results(lines.size());
  auto locator = locators.begin();
  for (std::size_t i = 0; i < lines.size(); ++i) {
    results[i].sign = scans[i].stations()[0].reading.sign();
    const std::vector<Scan::Bracket> brackets = scans[i].brackets();
    for (const Scan::Bracket& bracket : brackets) {
      const Crossing doubt{
          .low = bracket.low->value, .high = bracket.high->value, .effort = bracket.high->effort};
      const Crossing crossing = bracket.is_crossing ? (locator++)->crossing() : doubt;
      if (crossing.status != Crossing::Status::absent) {
        results[i].crossings.push_back(crossing);
      } else if (brackets.size() == 1) {
        results[i].sign = crossing.sign_below;
      } else {
        // It has run into a neighbouring crossing, and the two may both be real, or neither.
        results[i].crossings.push_back(doubt);
      }
    }
  }
  return results;
}

}  // namespace brink
