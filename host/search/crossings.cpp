#include "host/search/crossings.hpp"

#include <deque>

#include "brink/errors.hpp"
#include "host/search/anchors.hpp"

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
    locators.emplace_back(scan.line(), brackets[k], limits);
  }
}

// Takes this line's locators from the front of the queue.
void collect_crossings(Findings& findings, std::deque<Locator>& locators) {
  const Scan& scan = *findings.scan;
  findings.sign = scan.stations()[0].reading.sign();
  findings.step = {Check::Outcome::passed};
  if (const Scan::Station* unchecked = scan.unchecked()) findings.step = {.value = unchecked->value};
  const std::vector<Scan::Bracket> brackets = scan.brackets();
  for (const Scan::Bracket& bracket : brackets) {
    const Scan::Station* worst = scan.doubt_in(bracket);
    const Crossing doubt{.low = bracket.low->value,
                         .high = bracket.high->value,
                         .effort = (worst != nullptr ? worst : bracket.high)->effort,
                         .limit = worst != nullptr ? worst->reading.limit() : Cause::flat};
    if (!bracket.is_crossing) {
      findings.crossings.push_back(doubt);
      continue;
    }
    const Crossing crossing = locators.front().crossing();
    locators.pop_front();
    if (!crossing.is_absent) {
      findings.crossings.push_back(crossing);
      // Only a round measures the biases. Without one, the bracket rests on the scan's first look.
      if (std::isnan(crossing.slope) && !(bracket.low->is_checked && bracket.high->is_checked)) {
        const bool has_failed = crossing.limit == Cause::failures;
        findings.step = {has_failed ? Check::Outcome::failed : Check::Outcome::not_run, crossing.limit,
                         crossing.value};
      }
    } else if (brackets.size() == 1) {
      findings.sign = crossing.sign_below;
    } else {
      // It has run into a neighbouring crossing, and the two may both be real, or neither.
      findings.crossings.push_back(doubt);
    }
  }
}

void scan_and_locate(const std::vector<Findings*>& all, const Prober& prober, const std::string& stage) {
  std::vector<Search*> searches;
  searches.reserve(all.size());
  for (const Findings* findings : all) searches.push_back(findings->scan.get());
  run_searches(searches, prober, "scanning" + stage);

  std::deque<Locator> locators;
  for (const Findings* findings : all) add_locators(*findings->scan, locators);
  searches.clear();
  for (Locator& locator : locators) searches.push_back(&locator);
  const auto note_zeros = [&] {
    for (const Findings* findings : all) findings->line().zeros_so_far.clear();
    for (const Locator& locator : locators)
      locator.line().zeros_so_far.push_back({locator.crossing().low, locator.crossing().high});
  };
  try {
    run_searches(searches, prober, "locating" + stage);
  } catch (const Interrupted&) {
    note_zeros();
    throw;
  }
  note_zeros();
  for (Findings* findings : all) collect_crossings(*findings, locators);
}

}  // namespace

std::vector<Findings> search_lines(std::vector<Line>& lines, const ScanValues& values_for, const Prober& prober,
                                   const std::string& stage) {
  std::vector<Findings> all;
  std::vector<Findings*> open;
  all.reserve(lines.size());
  for (Line& line : lines) all.push_back({std::make_unique<Scan>(line, values_for(line))});
  open.reserve(all.size());
  for (Findings& findings : all) open.push_back(&findings);
  while (!open.empty()) {
    scan_and_locate(open, prober, stage);
    check_settling(open, prober, "trying a longer horizon" + stage);
    std::erase_if(open, [](Findings* findings) { return !lengthen(*findings); });
    for (Findings* findings : open)
      *findings = {std::make_unique<Scan>(findings->line(), values_for(findings->line()))};
  }
  return all;
}

}  // namespace brink
