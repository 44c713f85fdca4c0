#include "host/scales/pilot.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "host/scales/modes.hpp"
#include "host/scales/step_choice.hpp"

namespace brink {
namespace {

using Stops = std::span<const Orbit::Stop>;

// The stops that stand for the long run.
Stops late_stops(const Orbit& orbit) {
  return Stops(orbit.stops).last(orbit.end == Orbit::End::wanders ? (orbit.stops.size() + 1) / 2 : 1);
}

const Orbit::Stop& half_way(const Orbit& orbit) {
  return *std::find_if(orbit.stops.rbegin(), orbit.stops.rend(),
                       [&](const Orbit::Stop& stop) { return stop.time <= orbit.stops.back().time / 2; });
}

Scales::Fate fate_of(int i, const Flow& flow, const Orbit& orbit, const Scales::OfSpecies& species) {
  if (flow.skeleton().invaders[i]) return Scales::Fate::lasts;
  const double before = std::abs(flow.populations(half_way(orbit).state)[i]);
  const double last = std::abs(flow.populations(orbit.stops.back().state)[i]);
  const bool is_running = orbit.end != Orbit::End::wanders;
  if (is_running && last > (orbit.end == Orbit::End::escapes ? 1e3 : 1.2) * before && last >= species.peak &&
      last > 1e3 * std::abs(species.start) && last > 1e-100)
    return Scales::Fate::grows;
  if (flow.skeleton().is_signed(i)) return Scales::Fate::lasts;
  const bool is_fading = is_running && last < 0.9 * before && last < 1e-3 * species.peak;
  return species.size <= std::max(1e-15 * species.peak, 1e-100) || is_fading ? Scales::Fate::dies
                                                                             : Scales::Fate::lasts;
}

std::vector<Scales::OfSpecies> species_along(const Flow& flow, const Orbit& orbit) {
  const Skeleton& skeleton = flow.skeleton();
  const Stops late = late_stops(orbit);
  std::vector<Scales::OfSpecies> all(skeleton.size());
  for (const Orbit::Stop& stop : orbit.stops) {
    const std::vector<double> sizes = flow.populations(stop.state);
    for (int i = 0; i < skeleton.size(); ++i) {
      all[i].peak = std::max(all[i].peak, std::abs(sizes[i]));
      if (sizes[i] >= 1e-3 * all[i].peak) all[i].last_common = stop.time;
      if (&stop < late.data() || &stop > &late.back()) continue;
      all[i].size += sizes[i] / static_cast<double>(late.size());
      // No step could follow an escape, so the rates at the start must do.
      all[i].rate = std::max(all[i].rate, (orbit.end == Orbit::End::escapes ? orbit.stops[0] : stop).rates[i]);
    }
  }
  for (int i = 0; i < skeleton.size(); ++i) {
    Scales::OfSpecies& species = all[i];
    species.name = skeleton.names[i];
    species.start = skeleton.is_logarithm(i) ? std::exp(orbit.stops[0].state[i]) : orbit.stops[0].state[i];
    species.fate = fate_of(i, flow, orbit, species);
    if (is_in_logarithms(skeleton.kinds[i])) continue;
    double variance = 0;
    for (const Orbit::Stop& stop : orbit.stops) variance = std::max(variance, stop.local.variance[i]);
    if (species.rate > 0) species.spread = std::sqrt(late.back().local.variance[i] / (2 * species.rate));
    // Noise that can take a species to zero is as fast as the time it needs to do so.
    if (!skeleton.is_signed(i) && species.peak > 1e-100 && orbit.end != Orbit::End::escapes)
      species.rate = std::max(species.rate, variance / (species.peak * species.peak));
  }
  return all;
}

// A driver such as a climate is mostly away from its rest, and what it drives is then faster.
void add_rates_off_rest(const Flow& flow, const Orbit::Stop& rest, std::vector<Scales::OfSpecies>& species) {
  for (const double side : {-1.0, 1.0}) {
    Eigen::VectorXd state = rest.state;
    for (int i = 0; i < state.size(); ++i)
      state[i] += flow.skeleton().is_signed(i) ? side * species[i].spread : 0;
    if (state == rest.state) return;
    const Eigen::VectorXd rates = flow.linear(state, rest.time, flow.local(state, rest.time)).rates;
    for (int i = 0; i < state.size(); ++i) species[i].rate = std::fmax(species[i].rate, rates[i]);
  }
}

// When the species that last have come within this share of their sizes for good.
double settling_time_of(const Flow& flow, const Orbit& orbit, const std::vector<Scales::OfSpecies>& species,
                        double share) {
  for (auto stop = orbit.stops.rbegin(); orbit.end == Orbit::End::rests && stop != orbit.stops.rend(); ++stop) {
    const std::vector<double> sizes = flow.populations(stop->state);
    for (int i = 0; i < std::ssize(sizes); ++i) {
      if (species[i].fate != Scales::Fate::lasts || flow.skeleton().invaders[i]) continue;
      const double scale =
          flow.skeleton().is_signed(i) ? std::max(species[i].peak, species[i].spread) : species[i].size;
      if (std::abs(sizes[i] - species[i].size) > share * scale) return stop->time;
    }
  }
  return 0;
}

// The orbit holds a logarithm at a floor, so the depth below that is added up from its drift.
void add_troughs(const Flow& flow, const Orbit& orbit, Scales& scales) {
  constexpr double deep = 10;  // e-folds
  for (int i = 0; i < flow.skeleton().size(); ++i) {
    const Scales::OfSpecies& species = scales.species[i];
    if (species.fate != Scales::Fate::lasts || !flow.skeleton().is_logarithm(i) || flow.skeleton().invaders[i])
      continue;
    double below_the_floor = 0;
    for (std::size_t k = 1; k < orbit.stops.size(); ++k) {
      const Orbit::Stop& stop = orbit.stops[k];
      if (stop.state[i] <= orbit.stops[0].state[i] - folds_to_nothing)
        below_the_floor -= std::min(0.0, stop.local.drift[i]) * (stop.time - orbit.stops[k - 1].time);
      const double depth = std::log(species.size) - stop.state[i];
      if (!(depth > deep)) continue;
      scales.deepest_trough = std::max(scales.deepest_trough, depth + below_the_floor);
      scales.last_change = std::max(scales.last_change, stop.time);
    }
  }
}

bool moves_one_way(Stops stops) {
  const auto by_value = [](const Orbit::Stop& a, const Orbit::Stop& b) {
    return a.local.value < b.local.value;
  };
  const Stops last = stops.last(std::min<std::size_t>(8, stops.size()));
  return std::is_sorted(last.begin(), last.end(), by_value) ||
         std::is_sorted(last.rbegin(), last.rend(), by_value);
}

// An orbit that never rests, such as a cycle, shows no linear modes. Each species' own time must stand for
// them.
std::vector<Scales::Mode> modes_of_wandering(const Orbit& orbit, const Scales& scales) {
  std::vector<Scales::Mode> modes;
  for (const Scales::OfSpecies& species : scales.species) {
    if (species.rate > 0 && species.fate == Scales::Fate::lasts)
      modes.push_back({1 / species.rate, scales.magnitude});
  }
  constexpr double usual_cycles = 64;  // in the steps that an orbit may take
  if (orbit.end == Orbit::End::wanders && orbit.stops.size() > 1)
    modes.push_back({orbit.stops.back().time / usual_cycles, scales.magnitude});
  return modes;
}

void add_course(const Flow& flow, const Orbit& orbit, bool has_limit, Scales& scales) {
  constexpr double rounding = 1e-7;
  double gap = 0;
  for (auto stop = orbit.stops.rbegin(); stop != orbit.stops.rend(); ++stop) {
    if (has_limit) gap = std::fmax(gap, std::abs(stop->local.value - scales.value));
    double rate = std::max(flow.forcing_rate(), stop->rates.size() > 0 ? stop->rates.maxCoeff() : 0);
    if (orbit.end == Orbit::End::escapes) rate = scales.rate;
    scales.course.push_back({stop->time, rate, gap > rounding * scales.magnitude ? gap : 0});
  }
  std::reverse(scales.course.begin(), scales.course.end());
}

void skip_opening(const Flow& flow, const Orbit& orbit, Scales& scales) {
  std::size_t calm = scales.course.size();
  while (calm > 0 && scales.course[calm - 1].rate <= calm_factor * scales.rate) --calm;
  if (calm == 0 || calm == scales.course.size()) return;
  if (flow.has_trend()) {
    for (const Scales::Moment& moment : scales.course)
      scales.rate = std::max(scales.rate, moment.rate / calm_factor);
    return;
  }
  scales.calm_start = flow.populations(orbit.stops[calm].state);
  for (int i = 0; i < flow.skeleton().size(); ++i) {
    if (scales.species[i].start == 0 && scales.species[i].peak < 1e-100) scales.calm_start[i] = 0;
  }
  scales.course.erase(scales.course.begin(), scales.course.begin() + static_cast<std::ptrdiff_t>(calm));
  for (Scales::Moment& moment : scales.course) moment.time -= orbit.stops[calm].time;
}

}  // namespace

Pilot::Pilot(const Problem& problem, const LongRun& system, double pace)
    : skeleton_(std::make_shared<Skeleton>(problem, system)), pace_(pace) {}

Pilot::Pilot(const Problem& problem)
    : Pilot(problem,
            {problem.equations, {}, problem.equations.graph->number(0), problem.equations.graph->number(0)}) {}

Scales Pilot::at(const Point& point, Opening opening, const std::vector<double>& start) const {
  const Flow flow(*skeleton_, point, pace_);
  const Orbit orbit = orbit_of(flow, flow.start(start));
  Scales scales{.rate = flow.forcing_rate(), .season = flow.season(), .is_hurried = pace_ != 1};
  scales.species = species_along(flow, orbit);
  if (orbit.end == Orbit::End::rests) add_rates_off_rest(flow, orbit.stops.back(), scales.species);
  for (const Scales::OfSpecies& species : scales.species) scales.rate = std::max(scales.rate, species.rate);
  if (!std::isnormal(scales.rate)) scales.rate = orbit.unit_rate;
  scales.settling_time = settling_time_of(flow, orbit, scales.species, 0.1);
  scales.fading_time = settling_time_of(flow, orbit, scales.species, 0.01);
  scales.last_change = flow.last_impulse();
  scales.has_trend = flow.has_trend();
  add_troughs(flow, orbit, scales);

  const Stops late = late_stops(orbit);
  for (const Orbit::Stop& stop : late) {
    scales.value += stop.local.value / static_cast<double>(late.size());
    scales.magnitude += stop.local.magnitude / static_cast<double>(late.size());
  }
  // Where every term fades away, the value's size on the way there is the one that counts.
  const bool may_fade =
      scales.magnitude == 0 ||
      std::any_of(scales.species.begin(), scales.species.end(),
                  [](const Scales::OfSpecies& one) {
                    return one.fate != Scales::Fate::lasts || std::abs(one.size) < 1e-12 * one.peak;
                  }) ||
      flow.has_trend();
  if (may_fade) scales.magnitude = std::fmax(scales.magnitude, 1e-3 * orbit.stops[0].local.magnitude);
  if (!std::isfinite(scales.value + scales.magnitude)) scales.value = scales.magnitude = 0;

  const bool has_ended = orbit.end != Orbit::End::wanders;
  const bool still_moves = std::abs(half_way(orbit).local.value - scales.value) > 1e-4 * scales.magnitude;
  scales.is_restless = has_ended && still_moves && moves_one_way(orbit.stops);
  const double last_value = orbit.stops.back().local.value;
  if (scales.is_restless && std::abs(last_value) > 1e6 * orbit.stops[0].local.magnitude)
    scales.runs_to = std::copysign(INFINITY, last_value);
  const bool has_limit = has_ended && !still_moves;
  scales.modes = has_limit && orbit.end == Orbit::End::rests ? modes_at_rest(flow, orbit, scales)
                                                             : modes_of_wandering(orbit, scales);
  for (const Scales::Mode& mode : modes_of_switching(flow, scales.magnitude)) scales.modes.push_back(mode);
  if (flow.memory() > 0) scales.modes.push_back({flow.memory(), scales.magnitude});
  add_course(flow, orbit, has_limit, scales);
  if (opening == Opening::skipped) skip_opening(flow, orbit, scales);
  return scales;
}

std::vector<double> Pilot::abundant_start(const Point& point, const std::vector<int>& abundant,
                                          const std::vector<int>& scarce) const {
  constexpr double least_factor = 1e3;
  constexpr int tries_in_a_decade = 32;
  constexpr int tries = 16 * tries_in_a_decade;
  const Flow flow(*skeleton_, point, pace_);
  const std::vector<double> own = flow.populations(flow.start());
  const auto start_at = [&](double factor) {
    std::vector<double> sizes = own;
    for (const int i : abundant) sizes[i] *= factor;
    for (const int i : scarce) sizes[i] /= least_factor;
    return sizes;
  };
  const auto grows_at = [&](int k) {
    const Eigen::VectorXd drift =
        flow.local(flow.start(start_at(least_factor * std::pow(10, k / double{tries_in_a_decade}))), 0).drift;
    return std::ranges::any_of(abundant, [&](int i) { return drift[i] > 0; });
  };
  // What grows at any size needs no larger start.
  int last = grows_at(tries) ? -1 : tries - 1;
  while (last >= 0 && !grows_at(last)) --last;
  return start_at(least_factor * std::pow(10, (last + 1) / double{tries_in_a_decade}));
}

std::vector<Point> Pilot::sample(int most) const {
  constexpr double operations_for_a_step_of_each = 1e6;
  const Grid& grid = skeleton_->problem.parameters.grid();
  const double affordable = operations_for_a_step_of_each / Flow(*skeleton_, grid.point(0), pace_).cost();
  std::vector<Point> points;
  for (const std::int64_t index : grid.sample(static_cast<std::int64_t>(std::min<double>(most, affordable))))
    points.push_back(grid.point(index));
  return points;
}

}  // namespace brink
