#include "host/search/survey.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace brink {
namespace {

std::vector<Scales::Fate> fates_at(const Line& line, double value) {
  std::vector<Scales::Fate> fates;
  for (const Scales::OfSpecies& species : line.scales_at(value).species) fates.push_back(species.fate);
  return fates;
}

// Evenly over the range, and again over each piece between two extinctions that is too short for that.
std::vector<double> pilot_values(const Line& line) {
  const std::vector<double> even = spaced_values(line.range.from, line.range.to, tuning::pilots_over_range + 1);
  std::vector<double> edges = {line.range.from};
  for (std::size_t k = 0; k + 1 < even.size(); ++k) {
    const std::vector<Scales::Fate> last = fates_at(line, even[k + 1]);
    for (double low = even[k]; fates_at(line, low) != last && edges.size() < even.size();
         edges.push_back(low)) {
      const std::vector<Scales::Fate> first = fates_at(line, low);
      double high = even[k + 1];
      for (int halving = 0; halving < tuning::halvings_to_an_extinction; ++halving) {
        const double middle = (low + high) / 2;
        (fates_at(line, middle) == first ? low : high) = middle;
      }
      low = high;
    }
  }
  edges.push_back(line.range.to);
  std::set<double> values(even.begin(), even.end());
  for (std::size_t k = 0; k + 1 < edges.size(); ++k) {
    constexpr int cells = tuning::pilots_between_extinctions;
    if (edges[k + 1] - edges[k] > cells * (even[1] - even[0])) continue;
    for (int cell = 1; cell < cells; ++cell)
      values.insert(std::lerp(edges[k], edges[k + 1], 1.0 * cell / cells));
  }
  return {values.begin(), values.end()};
}

std::vector<double> survey_values(const Line& line) {
  const std::vector<double> scan = spaced_values(line.range.from, line.range.to, line.range.scan);
  const std::vector<double> values = pilot_values(line);
  std::vector<double> heights;
  double magnitude = 0;
  for (const double value : values) {
    heights.push_back(line.scales_at(value).value);
    magnitude = std::max(magnitude, line.scales_at(value).magnitude);
  }
  const double least_rise = tuning::first_residual * magnitude;
  std::set<double> chosen(scan.begin(), scan.end());
  for (std::size_t top = 1;
       top + 1 < values.size() && std::ssize(chosen) < line.range.scan + tuning::pilots_over_range; ++top) {
    std::size_t left = top;
    std::size_t right = top;
    while (left > 0 && heights[left - 1] < heights[left]) --left;
    while (right + 1 < values.size() && heights[right + 1] < heights[right]) ++right;
    const double rise = heights[top] - std::max(heights[left], heights[right]);
    if (!(rise > least_rise)) continue;
    // The scan needs the top, and each flank half way down, unless the peak is wider than its spacing.
    while (left + 1 < top && heights[left + 1] < heights[top] - rise / 2) ++left;
    while (right - 1 > top && heights[right - 1] < heights[top] - rise / 2) --right;
    const double narrower = std::min(values[top] - values[left], values[right] - values[top]);
    if (narrower > 1.5 * (scan[1] - scan[0])) continue;
    for (const double value : {values[top], values[left], values[right]}) {
      const auto near = chosen.lower_bound(value - narrower / 8);
      if (near == chosen.end() || *near > value + narrower / 8) chosen.insert(value);
    }
  }
  return {chosen.begin(), chosen.end()};
}

}  // namespace

// On shared noise, a difference of heights is far more precise than either.
bool is_clearly_above(const Reading& high, const Reading& low, double margin) {
  if (high.has_failed() || low.has_failed()) return false;
  Reading lead = high;
  for (std::size_t block = 0; block < lead.blocks.size(); ++block) lead.blocks[block] -= low.blocks[block];
  return lead.value() > lead.doubt() + low.resolution + low.step.bound + low.burn_in.bound + margin;
}

std::size_t highest_of(std::span<const Reading> heights) {
  const auto surely = [](const Reading& one) {
    return one.has_failed() ? -INFINITY : one.value() - one.burn_in.bound;
  };
  return std::max_element(heights.begin(), heights.end(),
                          [&](const Reading& a, const Reading& b) { return surely(a) < surely(b); }) -
         heights.begin();
}

Survey::Survey(Line& line) : line_(line), values_(survey_values(line)), heights_(values_.size()) {
  for (const double value : values_)
    efforts_.emplace_back(line.first_effort(value)).paths = tuning::survey_paths;
}

// A height that only its burn-in or its failures keep in the running is measured again.
std::vector<Probe> Survey::next_probes() {
  asked_.clear();
  std::vector<Probe> probes;
  const Reading& best = heights_[highest_of(heights_)];
  for (std::size_t i = 0;
       i < values_.size() && rounds_ <= tuning::most_refinement_for_failures / tuning::refinement_after_failure;
       ++i) {
    const bool is_unsettled = heights_[i].burn_in.bound > margin() && !is_clearly_above(best, heights_[i], 0);
    if (rounds_ > 0 && !heights_[i].has_failed() && !(is_unsettled && margin() > 0)) continue;
    if (rounds_ > 0) efforts_[i] = line_.harder(values_[i], efforts_[i], heights_[i], margin());
    efforts_[i].paths = tuning::survey_paths;
    const Probe probe = line_.probe(values_[i], Probe::Depth::quick, efforts_[i], 0);
    if (!line_.pay_for({probe}, rounds_ == 0 ? 1 : tuning::budget_for_doubts)) continue;
    asked_.push_back(i);
    probes.push_back(probe);
  }
  ++rounds_;
  return probes;
}

void Survey::receive(std::span<const Reading> readings) {
  for (std::size_t k = 0; k < readings.size(); ++k) line_.note(heights_[asked_[k]] = readings[k]);
}

std::vector<Estimate> Survey::even_scan() const {
  std::vector<Estimate> scan;
  for (const double value : spaced_values(line_.range.from, line_.range.to, line_.range.scan))
    scan.push_back(
        heights_[std::lower_bound(values_.begin(), values_.end(), value) - values_.begin()].estimate());
  return scan;
}

std::vector<std::vector<double>> Survey::contenders() const {
  std::vector<std::vector<double>> runs;
  for (std::size_t i = 0; i < values_.size(); ++i) {
    if (!contends(i)) continue;
    if (i == 0 || !contends(i - 1)) runs.push_back(i > 0 ? std::vector{values_[i - 1]} : std::vector<double>());
    runs.back().push_back(values_[i]);
    if (i + 1 < values_.size() && !contends(i + 1)) runs.back().push_back(values_[i + 1]);
  }
  return runs;
}

double Survey::margin() const {
  Interval range{NAN, NAN};
  for (const Reading& one : heights_)
    range = {std::fmin(range.low, one.value()), std::fmax(range.high, one.value())};
  return std::fmax(0, tuning::survey_step_bias * (range.high - range.low));
}

// Beside a local top, the height may rise further by as much as it drops to a neighbour.
bool Survey::contends(std::size_t i) const {
  double rise = margin();
  for (const std::size_t j : {i - 1, i + 1}) {
    if (j >= values_.size()) continue;
    if (heights_[j].value() > heights_[i].value())
      return !is_clearly_above(heights_[highest_of(heights_)], heights_[i], 0);
    rise = std::fmax(rise, heights_[i].value() - heights_[j].value());
  }
  return !is_clearly_above(heights_[highest_of(heights_)], heights_[i], rise);
}

}  // namespace brink
