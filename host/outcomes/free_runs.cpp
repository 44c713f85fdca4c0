#include "host/outcomes/free_runs.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/scales/step_choice.hpp"
#include "host/statistics/statistics.hpp"
#include "host/support/threads.hpp"

namespace brink {
namespace {

constexpr double absence = 1e-9;  // of a species' usual size, in the mean over the last half of a run
constexpr std::int64_t paths_for_a_check = 32;

// The study's own start; everyone abundant; and each species abundant among traces of the others.
std::vector<Pilot> pilots_of(const Web& web) {
  constexpr double abundance = 1e3;
  std::vector<Community> abundant = {0};
  if (!web.conserves_a_sum()) abundant.push_back(web.everyone());
  if (!web.conserves_a_sum() && web.everyone() > 1)
    std::ranges::copy(members_of(web.everyone()), std::back_inserter(abundant));
  std::vector<Pilot> pilots;
  for (const Community some : abundant) {
    Equations equations = web.equations();
    for (const int i : web.species_of(some))
      equations.species[i].initial = abundance * equations.species[i].initial;
    for (const int i : web.species_of(some == 0 ? 0 : web.everyone() & ~some))
      equations.species[i].initial = 1 / abundance * equations.species[i].initial;
    pilots.emplace_back(web.problem(),
                        LongRun{equations, {}, equations.graph->number(0), equations.graph->number(0)});
  }
  return pilots;
}

Measurements sizes_of(const Web& web) {
  Measurements measurements;
  for (const Community one : members_of(web.everyone()))
    measurements.averages.push_back({web.equations().total_of(web.species_of(one))});
  measurements.essential_averages = static_cast<int>(measurements.averages.size());
  return measurements;
}

// Near a cycle, any of its communities may be the one that lasts for as long as the run.
bool allows(const Outcome& outcome, Community survivors) {
  return outcome.alternatives.contains(survivors) || (outcome.cycle != 0 && contains(outcome.cycle, survivors));
}

// Solves |rate| T = depth + 3 sigma sqrt(T), for the community that is left or reached most slowly.
double time_to_decide(const Outcome& outcome) {
  const double depth = 5 - std::log(absence);
  std::map<Community, const KnownRate*> greatest;
  for (const auto& [invasion, rate] : outcome.rates) {
    const KnownRate*& so_far = greatest.try_emplace(invasion.residents, rate).first->second;
    // Tangled invaders come after their parts, whose rates hold only within smaller faces.
    const bool is_tangled = invasion.mostly != 0;
    if (rate->value > so_far->value || is_tangled) so_far = rate;
  }
  double time = 0;
  for (const auto& entry : greatest) {
    const double speed = std::abs(entry.second->value);
    const double spread = 3 * std::sqrt(entry.second->log_variance);
    time =
        std::fmax(time, std::pow((spread + std::sqrt(spread * spread + 4 * speed * depth)) / (2 * speed), 2));
  }
  return time;
}

std::vector<std::size_t> spread_over(const std::vector<std::size_t>& all, std::size_t most) {
  std::vector<std::size_t> some;
  for (std::size_t k = 0; k < std::min(most, all.size()); ++k)
    some.push_back(all[all.size() <= most ? k : k * (all.size() - 1) / (most - 1)]);
  return some;
}

}  // namespace

FreeRuns::FreeRuns(Web& web, Executor& executor)
    : web_(web), executor_(executor), pilots_(pilots_of(web)), experiment_(web.problem(), web.equations(), [&] {
        Measurements measurements = sizes_of(web);
        measurements.start = [this](const Point& point) { return running_.at(point)->start; };
        measurements.calm_rate = [this](const Point& point) { return 1 / running_.at(point)->time.step; };
        return measurements;
      }()) {}

Community FreeRuns::survivors_in(const Scales& scales) const {
  Community survivors = 0;
  for (const Community one : members_of(web_.everyone())) {
    if (std::ranges::any_of(web_.species_of(one),
                            [&](int i) { return scales.species[i].fate != Scales::Fate::dies; }))
      survivors |= one;
  }
  return survivors;
}

// Steps and ends are powers of two, so that points share their jobs.
FreeRuns::Trial FreeRuns::trial_for(std::size_t index, const Outcome& outcome, Scales scales) {
  constexpr double most_steps = 0x1p17;
  constexpr double fewest_steps = 0x1p10;
  const double step =
      std::exp2(std::floor(std::log2(2 * coarse_step_share / rates_until(scales, INFINITY).usual)));
  const double wanted = 2 * (time_to_decide(outcome) + scales.settling_time + scales.season);
  const double end =
      std::clamp(std::exp2(std::ceil(std::log2(wanted))), fewest_steps * step, most_steps * step);
  return {index, std::move(scales), {end, step, end / 2}, wanted <= end};
}

// A trial from where the skeleton comes to rest, if from some start that is none of the alternatives.
std::optional<FreeRuns::Trial> FreeRuns::suspicion(std::size_t index, const Point& point,
                                                   const Outcome& outcome) const {
  constexpr double trace = 1e-3;
  for (const Pilot& pilot : pilots_) {
    Scales scales = pilot.at(point);
    const bool grows = !scales.first_that(Scales::Fate::grows).empty();
    if (grows ? web_.everyone() == 1 && allows(outcome, 1) : allows(outcome, survivors_in(scales))) continue;
    // From far away, the skeleton may take longer to lose or regain a species than it is followed for.
    if (!grows && std::ranges::any_of(outcome.alternatives,
                                      [&](Community one) { return contains(one, survivors_in(scales)); }))
      continue;
    std::vector<double> start;
    const Scales own = pilots_[0].at(point);
    for (std::size_t i = 0; i < scales.species.size(); ++i) {
      Scales::OfSpecies& species = scales.species[i];
      start.push_back(species.fate == Scales::Fate::dies ? trace * own.species[i].start : species.size);
      species.peak = std::abs(start.back());
    }
    scales.course.clear();
    scales.settling_time = 0;
    Trial trial = trial_for(index, outcome, std::move(scales));
    trial.start = std::move(start);
    return trial;
  }
  return std::nullopt;
}

void FreeRuns::run(std::vector<Trial>& trials, const std::vector<Point>& points, std::int64_t paths) {
  std::map<std::pair<double, double>, std::vector<Trial*>> by_time;
  running_.clear();
  for (Trial& trial : trials) {
    by_time[{trial.time.end, trial.time.step}].push_back(&trial);
    running_[points[trial.index]] = &trial;
  }
  std::vector<Job> jobs;
  std::vector<const std::vector<Trial*>*> members;
  for (const auto& entry : by_time) {
    members.push_back(&entry.second);
    jobs.push_back({plan_for(entry.second[0]->time, web_.problem().study.seed, experiment_.recipe()),
                    std::ssize(entry.second),
                    [&points, &entry](std::int64_t i) { return points[entry.second[i]->index]; }, paths, 1});
  }
  if (jobs.empty()) return;
  const std::vector<Community> species = members_of(web_.everyone());
  executor_.run(
      experiment_, jobs, "free runs", [&](std::size_t job, std::int64_t i, std::span<const Tally> by_path) {
        constexpr double highest_peak = 1e3;  // over its size, in a species that lasts
        Trial& trial = *(*members[job])[i];
        std::vector<double> least(species.size());
        for (std::size_t s = 0; s < species.size(); ++s) {
          for (const int member : web_.species_of(species[s])) {
            const Scales::OfSpecies& one = trial.scales.species[member];
            least[s] +=
                absence *
                (one.fate == Scales::Fate::dies ? one.peak : std::min(one.peak, highest_peak * one.size));
          }
        }
        for (; !by_path.empty(); by_path = by_path.subspan(species.size())) {
          Community survivors = 0;
          for (std::size_t s = 0; s < species.size(); ++s)
            survivors |= by_path[s].mean_a > least[s] ? species[s] : 0;
          trial.reached[survivors] += by_path[0].count;
        }
      });
}

std::set<std::string> FreeRuns::try_out(const std::vector<std::size_t>& indices,
                                        const std::vector<Point>& points, std::vector<Outcome>& outcomes) {
  constexpr double share_of_stragglers = 0.02;
  std::vector<std::optional<Trial>> planned(indices.size());
  parallel_for(static_cast<int>(indices.size()),
               executor_.options().threads > 0 ? executor_.options().threads : available_cores(), [&](int k) {
                 const std::size_t i = indices[k];
                 planned[k] = suspicion(i, points[i], outcomes[i]);
                 if (!planned[k]) planned[k] = trial_for(i, outcomes[i], pilots_[0].at(points[i]));
               });

  std::set<std::string> changed;
  const auto overturn = [&](Outcome& outcome, Community survivors, const std::string& why) {
    if (outcome.is_found()) changed.insert(outcome.name(web_));
    outcome.alternatives.insert(survivors);
    outcome.doubt = why;
  };
  const std::string cause =
      "as under an Allee effect or ratio dependence, where the start matters. A sweep gives the risks";
  std::vector<Trial> trials;
  for (std::optional<Trial>& one : planned) {
    Trial& trial = one.value();
    Outcome& outcome = outcomes[trial.index];
    const auto is_as_in_skeleton = [](const auto& entry) {
      return entry.second->sign * entry.second->in_skeleton > 0;
    };
    if (const std::string name = trial.scales.first_that(Scales::Fate::grows); !name.empty()) {
      if (!trial.start.empty())
        overturn(outcome, survivors_in(trial.scales), fmt::format("'{}' can grow without limit", name));
    } else if (trial.is_long_enough) {
      trials.push_back(std::move(trial));
    } else if (!trial.start.empty() && std::ranges::all_of(outcome.rates, is_as_in_skeleton)) {
      overturn(outcome, survivors_in(trial.scales),
               fmt::format("with the noise averaged out, {} can last although the rates say otherwise, {}",
                           web_.name_of(survivors_in(trial.scales)), cause));
    }
  }

  run(trials, points, paths_for_a_check);
  for (const Trial& trial : trials) {
    Outcome& outcome = outcomes[trial.index];
    const std::string expected = outcome.name(web_);
    for (const auto& [survivors, count] : trial.reached) {
      if (allows(outcome, survivors) ||
          wilson_interval(count, paths_for_a_check, clearly).low < share_of_stragglers)
        continue;
      overturn(outcome, survivors,
               fmt::format(
                   "the rates say {}, yet {} is left at t = {:.4g} on {:.0f}% of free paths from {} start, {}",
                   expected, web_.name_of(survivors), trial.time.end, 100 * count / paths_for_a_check,
                   trial.start.empty() ? "the study's" : "another", cause));
    }
  }
  return changed;
}

// A sample of each region, with the points nearest to its borders; and then all of any region that fails.
void FreeRuns::check(const std::vector<Point>& points, std::vector<Outcome>& outcomes) {
  constexpr std::size_t sampled = 24;
  std::map<std::string, std::vector<std::size_t>> regions;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (outcomes[i].is_found()) regions[outcomes[i].name(web_)].push_back(i);
  }
  std::set<std::size_t> first;
  for (auto& entry : regions) {
    std::vector<std::size_t>& region = entry.second;
    std::ranges::copy(spread_over(region, sampled), std::inserter(first, first.end()));
    std::ranges::stable_sort(region, std::greater(),
                             [&](std::size_t i) { return time_to_decide(outcomes[i]); });
    first.insert(region.begin(),
                 region.begin() + static_cast<std::ptrdiff_t>(std::min(sampled / 3, region.size())));
  }
  std::vector<std::size_t> rest;
  for (const std::string& name : try_out({first.begin(), first.end()}, points, outcomes))
    std::ranges::copy_if(regions.at(name), std::back_inserter(rest),
                         [&](std::size_t i) { return !first.contains(i); });
  try_out(rest, points, outcomes);
}

std::map<std::size_t, Shares> FreeRuns::shares(const std::vector<Point>& points,
                                               const std::vector<Outcome>& outcomes) {
  constexpr double budget = 2e9;
  std::vector<Trial> trials;
  double steps = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (outcomes[i].alternatives.size() + (outcomes[i].cycle != 0 ? 1 : 0) < 2) continue;
    const Trial& trial = trials.emplace_back(trial_for(i, outcomes[i], pilots_[0].at(points[i])));
    steps += trial.time.end / trial.time.step;
  }
  const double paths = std::floor(std::min(static_cast<double>(web_.problem().study.paths),
                                           std::max<double>(budget / steps, paths_for_a_check)));
  run(trials, points, static_cast<std::int64_t>(paths));

  std::map<std::size_t, Shares> all;
  for (const Trial& trial : trials) {
    const Outcome& outcome = outcomes[trial.index];
    Shares& shares = all[trial.index] = {{}, paths, trial.time.end};
    for (const Community one : outcome.alternatives) shares.paths[web_.name_of(one)] = 0;
    if (outcome.cycle != 0) shares.paths["cycle"] = 0;
    double decided = 0;
    for (const auto& [survivors, count] : trial.reached) {
      if (!allows(outcome, survivors)) continue;
      shares.paths[outcome.alternatives.contains(survivors) ? web_.name_of(survivors) : "cycle"] += count;
      decided += count;
    }
    if (decided < paths) shares.paths["undecided"] = paths - decided;
  }
  return all;
}

}  // namespace brink
