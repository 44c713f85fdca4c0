#include "host/search/crossings.hpp"

#include <deque>

#include "host/search/settling.hpp"

namespace brink {
namespace {

void add_locators(const Scan& scan, std::deque<Locator>& locators) {
  const std::vector<Scan::Bracket> brackets = scan.brackets();
  const SearchRange& range = scan.line().range;
  const auto between = [&](std::size_t left) {
    return (brackets[left].high->value + brackets[left + 1].low->value) / 2;
  };
  for (std::size_t k = 0; k < brackets.size(); ++k) {
    if (!brackets[k].is_crossing) continue;
    const Interval limits{k > 0 ? between(k - 1) : range.from, k + 1 < brackets.size() ? between(k) : range.to};
    locators.emplace_back(scan.line(), scan.criterion(), brackets[k], limits);
  }
}

// Takes this line's locators from the front of the queue.
void collect_crossings(LineResult& result, std::deque<Locator>& locators) {
  result.sign = result.scan->stations()[0].reading.sign();
  const std::vector<Scan::Bracket> brackets = result.scan->brackets();
  for (const Scan::Bracket& bracket : brackets) {
    const Crossing doubt{
        .low = bracket.low->value, .high = bracket.high->value, .effort = bracket.high->effort};
    const Crossing crossing = bracket.is_crossing ? locators.front().crossing() : doubt;
    if (bracket.is_crossing) locators.pop_front();
    if (crossing.status != Crossing::Status::absent) {
      result.crossings.push_back(crossing);
    } else if (brackets.size() == 1) {
      result.sign = crossing.sign_below;
    } else {
      // It has run into a neighbouring crossing, and the two may both be real, or neither.
      result.crossings.push_back(doubt);
    }
  }
}

void scan_and_locate(const std::vector<LineResult*>& results, Prober& prober, const std::string& stage) {
  std::vector<Search*> searches;
  searches.reserve(results.size());
  for (const LineResult* result : results) searches.push_back(result->scan.get());
  run_searches(searches, prober, "scanning" + stage);

  std::deque<Locator> locators;
  for (const LineResult* result : results) add_locators(*result->scan, locators);
  searches.clear();
  for (Locator& locator : locators) searches.push_back(&locator);
  run_searches(searches, prober, "locating" + stage);
  for (LineResult* result : results) collect_crossings(*result, locators);
}

}  // namespace

std::vector<LineResult> search_lines(std::vector<Line>& lines, const ScanMaker& new_scans, Prober& prober,
                                     const std::string& stage) {
  std::vector<LineResult> results(lines.size());
  std::vector<Line*> open;
  open.reserve(lines.size());
  for (Line& line : lines) open.push_back(&line);
  while (!open.empty()) {
    std::vector<LineResult*> fresh;
    for (std::unique_ptr<Scan>& scan : new_scans(open)) {
      fresh.push_back(&results[&scan->line() - lines.data()]);
      *fresh.back() = {std::move(scan)};
    }
    scan_and_locate(fresh, prober, stage);
    open.clear();
    for (LineResult* result : unsettled_among(fresh, prober, "trying a longer horizon" + stage)) {
      if (lengthen(*result)) open.push_back(&result->scan->line());
    }
  }
  return results;
}

}  // namespace brink
