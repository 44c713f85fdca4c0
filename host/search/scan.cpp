#include "host/search/scan.hpp"

#include <algorithm>

namespace brink {

Scan::Scan(Line& line, const Criterion& criterion, const std::vector<double>& values, bool until_descent)
    : line_(line), criterion_(criterion), until_descent_(until_descent) {
  for (const double value : values) stations_.push_back({value, {criterion.least_paths(), 0, line.stretch}});
}

std::vector<Scan::Bracket> Scan::brackets() const {
  std::vector<Bracket> found;
  for (std::size_t low = 0; low + 1 < stations_.size();) {
    std::size_t high = low + 1;
    while (high + 1 < stations_.size() && sign_at(high) == 0) ++high;
    const int product = sign_at(low) * sign_at(high);
    if (product <= 0 || high > low + 1) found.push_back({&stations_[low], &stations_[high], product < 0});
    low = high;
  }
  return found;
}

// Among neighbours of its own sign: where a bias, or a dip between stations, could hide a crossing.
bool Scan::is_nearest_to_zero(std::size_t i) const {
  const auto is_further = [&](std::size_t j) {
    if (j >= stations_.size()) return true;
    const double gap = std::abs(stations_[j].reading.value()) - std::abs(stations_[i].reading.value());
    return sign_at(j) == sign_at(i) && (j < i ? gap > 0 : gap >= 0);
  };
  return sign_at(i) != 0 && is_further(i - 1) && is_further(i + 1);
}

// One station in doubt within a crossing is only to be expected, and locating the crossing will settle it.
std::vector<bool> Scan::doubtful_stations() const {
  std::vector<bool> doubtful(stations_.size());
  for (std::size_t i = 0; i < stations_.size(); ++i) {
    const bool is_within_crossing = sign_at(i - 1) * sign_at(i + 1) < 0 && !stations_[i].reading.has_failed();
    doubtful[i] = sign_at(i) == 0 ? !is_within_crossing : !stations_[i].is_checked && is_nearest_to_zero(i);
  }
  return doubtful;
}

// Where the criterion is nearer to zero than it changes between stations, it could reach zero in between.
void Scan::look_into_dips() {
  for (std::size_t i = stations_.size(); i-- > 0;) {
    if (!stations_[i].is_checked || !is_nearest_to_zero(i) || i == 0 || i + 1 == stations_.size()) continue;
    const Station middle = stations_[i];
    const Station& left = stations_[i - 1];
    const Station& right = stations_[i + 1];
    const double rise = std::max(std::abs(left.reading.value()), std::abs(right.reading.value()));
    if (rise < 2 * std::abs(middle.reading.value()) || right.value - left.value < 4 * line_.range.tolerance)
      continue;
    const Station before{(left.value + middle.value) / 2, middle.effort};
    const Station after{(middle.value + right.value) / 2, middle.effort};
    const auto place = stations_.insert(stations_.begin() + static_cast<std::ptrdiff_t>(i) + 1, after);
    stations_.insert(place - 1, before);
    return;
  }
}

std::vector<Probe> Scan::next_probes() {
  constexpr double share_of_budget = 0.25;
  constexpr int most_attempts = 12;
  constexpr int most_refinement_for_failures = 6;
  asked_.clear();
  const bool is_first = first_look_.empty();
  if (!is_first && until_descent_) {
    const std::vector<Bracket> all = brackets();
    if (std::any_of(all.begin(), all.end(),
                    [](const Bracket& b) { return b.is_crossing && b.low->reading.sign() > 0; }))
      return {};
  }
  const std::vector<bool> doubtful = is_first ? std::vector<bool>(stations_.size(), true) : doubtful_stations();
  std::vector<Probe> probes;
  for (std::size_t i = 0; i < stations_.size(); ++i) {
    const Station& station = stations_[i];
    if (!doubtful[i] || station.attempts == most_attempts) continue;
    Effort effort = station.effort;
    if (station.attempts > 0 && sign_at(i) == 0) {
      if (station.reading.has_failed() && effort.refinement >= most_refinement_for_failures) continue;
      const double margin = std::max(std::abs(station.reading.value()) / 2, station.reading.sampling() / 4);
      effort = harder(effort, station.reading, margin);
    }
    const Probe probe =
        line_.probe(criterion_, station.value, is_first ? Probe::Depth::quick : Probe::Depth::full, effort,
                    scan_replicates + station.attempts);
    if (!line_.pay_for({probe}, is_first ? INFINITY : share_of_budget)) continue;
    asked_.emplace_back(i, probe);
    probes.push_back(probe);
  }
  // A station that was put in, but never paid for, says nothing.
  if (probes.empty() && !is_first)
    std::erase_if(stations_, [](const Station& station) { return station.attempts == 0; });
  return probes;
}

void Scan::receive(std::span<const Reading> readings) {
  const bool is_first = first_look_.empty();
  for (std::size_t k = 0; k < readings.size(); ++k) {
    Station& station = stations_[asked_[k].first];
    station = {station.value, asked_[k].second.effort, readings[k], !is_first, station.attempts + 1};
    line_.note(readings[k]);
    if (is_first) first_look_.push_back(readings[k].estimate());
  }
  look_into_dips();
}

}  // namespace brink
