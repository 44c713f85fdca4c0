#include "host/search/scan.hpp"

#include <algorithm>

namespace brink {

Scan::Scan(Line& line, const std::vector<double>& values)
    : line_(line), first_look_(values.size(), {NAN, NAN}) {
  for (const double value : values) stations_.push_back({value, line.first_effort(value)});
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
bool Scan::is_in_doubt(std::size_t i) const {
  if (i >= stations_.size() || sign_at(i) != 0) return false;
  return sign_at(i - 1) * sign_at(i + 1) >= 0 || stations_[i].reading.has_failed();
}

bool Scan::needs_check(std::size_t i) const {
  return sign_at(i) != 0 && !stations_[i].is_checked &&
         (is_nearest_to_zero(i) || is_in_doubt(i - 1) || is_in_doubt(i + 1));
}

const Scan::Station* Scan::unchecked() const {
  for (std::size_t i = 0; i < stations_.size(); ++i) {
    if (needs_check(i)) return &stations_[i];
  }
  return nullptr;
}

const Scan::Station* Scan::doubt_in(const Bracket& bracket) const {
  const Station* worst = nullptr;
  for (const Station& station : stations_) {
    if (&station < bracket.low || &station > bracket.high || station.reading.sign() != 0) continue;
    if (worst == nullptr || worst->reading.limit() == Cause::budget) worst = &station;
  }
  return worst;
}

// A peak's two outer stations are known to be lower, so their slopes do not matter once it has turned down.
bool Scan::has_found_its_peak() const {
  const std::vector<Bracket> all = brackets();
  const auto is_descent = [](const Bracket& b) { return b.is_crossing && b.low->reading.sign() > 0; };
  if (!line_.slope_within || std::none_of(all.begin(), all.end(), is_descent)) return false;
  for (std::size_t i = 1; i + 1 < stations_.size(); ++i) {
    if (is_in_doubt(i)) return false;
  }
  return unchecked() == nullptr;
}

// Where the quantity is nearer to zero than it changes between stations, it could reach zero in between.
void Scan::look_into_dips() {
  for (std::size_t i = stations_.size(); i-- > 0;) {
    if (!stations_[i].is_checked || !is_nearest_to_zero(i) || i == 0 || i + 1 == stations_.size()) continue;
    const Station middle = stations_[i];
    const Station& left = stations_[i - 1];
    const Station& right = stations_[i + 1];
    const double rise = std::max(std::abs(left.reading.value()), std::abs(right.reading.value()));
    if (rise < 2 * std::abs(middle.reading.value()) || right.value - left.value < 4 * line_.range.tolerance)
      continue;
    const auto half_way_to = [&](const Station& side) {
      const double value = (middle.value + side.value) / 2;
      return Station{value, line_.first_effort(value)};
    };
    const Station before = half_way_to(left);
    const Station after = half_way_to(right);
    const auto place = stations_.insert(stations_.begin() + static_cast<std::ptrdiff_t>(i) + 1, after);
    stations_.insert(place - 1, before);
    return;
  }
}

// Nothing if no more work would help.
std::optional<Effort> Scan::next_effort(const Station& station) const {
  const Reading& reading = station.reading;
  if (station.attempts == tuning::most_attempts) return std::nullopt;
  if (station.attempts == 0 || reading.sign() != 0) return station.effort;
  const Cause limit = reading.limit();
  if (limit == Cause::restless || (station.is_checked && (limit == Cause::flat || limit == Cause::rounding) &&
                                   line_.prober->traits().is_long_run))
    return std::nullopt;
  if (station.failures * tuning::refinement_after_failure > tuning::most_refinement_for_failures)
    return std::nullopt;
  // Half of the value would make its sign clear. Where that is lost in the noise, the noise is quartered.
  const double allowed =
      std::max({std::abs(reading.value()) / 2, reading.sampling() / 4,
                std::min(reading.burn_in.certain, line_.scales_at(station.value).magnitude) / 16});
  return line_.harder(station.value, station.effort, reading, allowed);
}

std::vector<Probe> Scan::next_probes() {
  asked_.clear();
  std::vector<Probe> probes;
  const auto ask = [&](std::size_t i, Probe::Depth depth, double share_of_budget) {
    const Station& station = stations_[i];
    const std::optional<Effort> effort = next_effort(station);
    if (!effort) return;
    const Probe probe = line_.probe(station.value, depth, *effort, tuning::scan_replicates + station.attempts);
    if (!line_.pay_for({probe}, share_of_budget)) return;
    asked_.emplace_back(i, *effort);
    probes.push_back(probe);
  };
  const bool goes_on = !is_first_ && !has_found_its_peak();
  for (std::size_t i = 0; i < stations_.size(); ++i) {
    if (is_first_) ask(i, Probe::Depth::quick, 1);
    if (goes_on && needs_check(i)) ask(i, Probe::Depth::full, tuning::budget_for_checks_of_signs);
    if (goes_on && is_in_doubt(i)) ask(i, Probe::Depth::full, tuning::budget_for_doubts);
  }
  return threads() > 0 && !probes.empty() ? widened(probes) : probes;
}

// The probes have been paid for as they are.
std::vector<Probe> Scan::widened(const std::vector<Probe>& probes) {
  const std::int64_t paths = line_.paths_to_fill(threads(), probes);
  std::vector<Probe> wider = probes;
  for (std::size_t k = 0; k < probes.size(); ++k) {
    wider[k].effort.paths = std::max(paths, probes[k].effort.paths);
    Probe added = probes[k];
    added.effort.paths = wider[k].effort.paths - probes[k].effort.paths;
    if (!line_.pay_for({added}, tuning::budget_for_doubts)) wider[k] = probes[k];
    asked_[k].second = wider[k].effort;
  }
  return wider;
}

void Scan::receive(std::span<const Reading> readings) {
  for (std::size_t k = 0; k < readings.size(); ++k) {
    Station& station = stations_[asked_[k].first];
    station.effort = asked_[k].second;
    station.reading = readings[k];
    station.is_checked = !is_first_;
    ++station.attempts;
    station.failures += readings[k].has_failed() ? 1 : 0;
    line_.note(readings[k]);
    if (is_first_) first_look_[asked_[k].first] = readings[k].estimate();
  }
  is_first_ = false;
  look_into_dips();
}

}  // namespace brink
