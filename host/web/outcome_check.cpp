#include "host/web/outcome_check.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/support/threads.hpp"

namespace brink {
namespace {

using Trial = FreeRuns::Trial;

std::vector<std::vector<int>> each_species_of(const Web& web) {
  std::vector<std::vector<int>> groups;
  for (const Community one : members_of(web.everyone())) groups.push_back(web.species_of(one));
  return groups;
}

// Near a cycle, any of its communities may be the one that lasts for as long as the run.
bool allows(const Outcome& outcome, Community survivors) {
  return outcome.alternatives.contains(survivors) || (outcome.cycle != 0 && contains(outcome.cycle, survivors));
}

// For each community, the rate by which it is left or reached.
std::vector<RareGrowth> deciding_rates(const Outcome& outcome) {
  std::map<Community, const KnownRate*> greatest;
  for (const auto& [invasion, rate] : outcome.rates) {
    const KnownRate*& so_far = greatest.try_emplace(invasion.residents, rate).first->second;
    // Tangled invaders come after their parts, whose rates hold only within smaller faces.
    const bool is_tangled = invasion.mostly != 0;
    if (rate->value > so_far->value || is_tangled) so_far = rate;
  }
  std::vector<RareGrowth> rates;
  rates.reserve(greatest.size());
  for (const auto& entry : greatest) rates.push_back({entry.second->value, entry.second->log_variance});
  return rates;
}

double time_to_decide(const Outcome& outcome) {
  constexpr double usual_depth = 25;
  double time = 0;
  for (const RareGrowth& growth : deciding_rates(outcome))
    time = std::fmax(time, growth.time_to_cover(usual_depth));
  return time;
}

std::vector<std::size_t> spread_over(const std::vector<std::size_t>& all, std::size_t most) {
  std::vector<std::size_t> some;
  for (std::size_t k = 0; k < std::min(most, all.size()); ++k)
    some.push_back(all[all.size() <= most ? k : k * (all.size() - 1) / (most - 1)]);
  return some;
}

}  // namespace

// The study's own start; everyone abundant; and each species abundant among traces of the others.
OutcomeCheck::OutcomeCheck(Web& web, Executor& executor)
    : web_(web),
      executor_(executor),
      free_runs_(web.problem(), web.equations(), each_species_of(web)),
      abundant_({0}) {
  executor.prepare({&free_runs_.experiment()});
  if (web.conserves_a_sum()) return;
  abundant_.push_back(web.everyone());
  if (web.everyone() > 1) std::ranges::copy(members_of(web.everyone()), std::back_inserter(abundant_));
}

// From where the skeleton comes to rest, if from some start that is none of the alternatives.
Trial OutcomeCheck::trial_for(const Point& point, const Outcome& outcome) const {
  constexpr double trace = 1e-3;
  const Pilot& pilot = free_runs_.pilot();
  const Scales own = pilot.at(point);
  for (const Community some : abundant_) {
    Scales scales = some == 0 ? own
                              : pilot.at(point, Pilot::Opening::kept,
                                         pilot.abundant_start(point, web_.species_of(some),
                                                              web_.species_of(web_.everyone() & ~some)));
    const Community survivors = free_runs_.survivors_in(scales);
    const bool grows = !scales.first_that(Scales::Fate::grows).empty();
    if (grows ? web_.everyone() == 1 && allows(outcome, 1) : allows(outcome, survivors)) continue;
    // From far away, the skeleton may take longer to lose or regain a species than it is followed for.
    if (!grows &&
        std::ranges::any_of(outcome.alternatives, [&](Community one) { return contains(one, survivors); }))
      continue;
    std::vector<double> start;
    for (std::size_t i = 0; i < scales.species.size(); ++i) {
      Scales::OfSpecies& species = scales.species[i];
      start.push_back(species.fate == Scales::Fate::dies ? trace * own.species[i].start : species.size);
      species.peak = std::abs(start.back());
    }
    scales.course.clear();
    scales.settling_time = scales.deepest_trough = 0;
    scales.last_change = own.last_change;
    return free_runs_.trial_for(point, std::move(scales), deciding_rates(outcome), std::move(start));
  }
  return free_runs_.trial_for(point, own, deciding_rates(outcome));
}

std::set<std::string> OutcomeCheck::try_out(const std::vector<std::size_t>& indices,
                                            const std::vector<Point>& points, std::vector<Outcome>& outcomes,
                                            std::vector<Check>& checks) {
  constexpr double paths = FreeRuns::paths_for_a_check;
  std::vector<Trial> trials(indices.size());
  parallel_for(static_cast<int>(indices.size()),
               executor_.options().threads > 0 ? executor_.options().threads : available_cores(),
               [&](int k) { trials[k] = trial_for(points[indices[k]], outcomes[indices[k]]); });
  std::vector<Trial*> telling;
  for (Trial& trial : trials) {
    if (trial.is_long_enough && trial.scales.first_that(Scales::Fate::grows).empty()) telling.push_back(&trial);
  }
  free_runs_.run(telling, FreeRuns::paths_for_a_check, executor_);

  std::set<std::string> changed;
  const auto overturn = [&](Outcome& outcome, Community survivors, const std::string& why) {
    if (outcome.is_found()) changed.insert(outcome.name(web_));
    outcome.alternatives.insert(survivors);
    outcome.doubt = why;
  };
  const std::string cause =
      "as under an Allee effect or ratio dependence, where the start matters. A sweep gives the risks";
  const auto is_as_in_skeleton = [](const auto& entry) {
    return entry.second->sign * entry.second->in_skeleton > 0;
  };
  for (std::size_t k = 0; k < trials.size(); ++k) {
    const Trial& trial = trials[k];
    Outcome& outcome = outcomes[indices[k]];
    const std::string expected = outcome.name(web_);
    const Community in_skeleton = free_runs_.survivors_in(trial.scales);
    const std::string growing = trial.scales.first_that(Scales::Fate::grows);
    if (!trial.start.empty() && !growing.empty()) {
      overturn(outcome, in_skeleton, fmt::format("'{}' can grow without limit", growing));
    } else if (!trial.start.empty() && trial.reached.empty() &&
               std::ranges::all_of(outcome.rates, is_as_in_skeleton)) {
      overturn(outcome, in_skeleton,
               fmt::format("with the noise averaged out, {} can last although the rates say otherwise, {}",
                           web_.name_of(in_skeleton), cause));
    }
    for (const auto& [survivors, count] : trial.reached) {
      if (allows(outcome, survivors) || !FreeRuns::is_common(count, paths)) continue;
      overturn(outcome, survivors,
               fmt::format(
                   "the rates say {}, yet {} is left at t = {:.4g} on {:.0f}% of free paths from {} start, {}",
                   expected, web_.name_of(survivors), trial.time.end, 100 * count / paths,
                   trial.start.empty() ? "the study's" : "another", cause));
    }
    if (!outcome.is_found()) continue;
    checks.push_back(
        !trial.reached.empty()
            ? Check::passed(Check::Kind::free_run)
            : Check::not_run(
                  Check::Kind::free_run,
                  fmt::format(
                      "a free run{}, which would take too long; only the model without its noise was asked",
                      web_.problem().parameters.grid().at(trial.point))));
  }
  return changed;
}

// A sample of each region, with the points nearest to its borders; and then all of any region that fails.
std::vector<Check> OutcomeCheck::check(const std::vector<Point>& points, std::vector<Outcome>& outcomes) {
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
  std::vector<Check> checks;
  for (const std::string& name : try_out({first.begin(), first.end()}, points, outcomes, checks))
    std::ranges::copy_if(regions.at(name), std::back_inserter(rest),
                         [&](std::size_t i) { return !first.contains(i); });
  try_out(rest, points, outcomes, checks);
  return checks;
}

std::map<std::size_t, Shares> OutcomeCheck::shares(const std::vector<Point>& points,
                                                   const std::vector<Outcome>& outcomes) {
  constexpr double budget = 2e9;
  std::map<std::size_t, Trial> trials;
  std::vector<Trial*> to_run;
  double steps = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (outcomes[i].alternatives.size() + (outcomes[i].cycle != 0 ? 1 : 0) < 2) continue;
    Trial& trial = trials[i] =
        free_runs_.trial_for(points[i], free_runs_.pilot().at(points[i]), deciding_rates(outcomes[i]));
    to_run.push_back(&trial);
    steps += trial.time.end / trial.time.step;
  }
  const double paths = std::floor(std::min(static_cast<double>(web_.problem().study.paths),
                                           std::max<double>(budget / steps, FreeRuns::paths_for_a_check)));
  free_runs_.run(to_run, static_cast<std::int64_t>(paths), executor_);

  std::map<std::size_t, Shares> all;
  for (const auto& [index, trial] : trials) {
    const Outcome& outcome = outcomes[index];
    Shares& shares = all[index] = {{}, paths, trial.time.end};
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
