#include "host/outlook/outlook.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/outlook/float_range.hpp"
#include "host/problem/invasion.hpp"
#include "host/problem/seasons.hpp"
#include "host/problem/starts.hpp"
#include "host/scales/step_choice.hpp"
#include "host/structure/flows.hpp"
#include "host/structure/rarity.hpp"
#include "host/structure/stepping.hpp"
#include "host/theory/order.hpp"

namespace brink {
namespace {

constexpr int sampled_points = 9;

// The same corners and middle, so that the pilot need not visit every point of a large grid.
Grid thinned(Grid grid) {
  for (Axis& axis : grid.axes) {
    if (axis.values.size() <= 3) continue;
    const auto [least, most] = std::minmax_element(axis.values.begin(), axis.values.end());
    const bool ascends = least < most;
    axis.values = {ascends ? *least : *most, axis.values[axis.values.size() / 2], ascends ? *most : *least};
  }
  return grid;
}

// A species over all of its patches.
Scales::OfSpecies total_of(const Population& population, const Scales& scales) {
  Scales::OfSpecies total{.name = population.name, .fate = Scales::Fate::dies};
  for (const int member : population.members) {
    const Scales::OfSpecies& part = scales.species[member];
    total.start += part.start;
    total.size += part.size;
    total.peak += part.peak;
    if (part.fate != Scales::Fate::dies) total.fate = part.fate;
  }
  return total;
}

std::vector<Scales::OfSpecies> populations_in(const Problem& problem, const Scales& scales) {
  std::vector<Scales::OfSpecies> all;
  for (const Population& population : problem.equations.mortals()) all.push_back(total_of(population, scales));
  return all;
}

constexpr double nothing = 1e-100;  // the pilot's stand-in for an empty species is below this

}  // namespace

Outlook::Outlook(const StudyData& study, const Grid& grid, Question question)
    : study_(study), grid_(thinned(grid)) {
  const Problem problem(study, grid_);
  const Pilot pilot(problem);
  for (const Point& point : pilot.sample(sampled_points)) samples_.push_back({point, pilot.at(point)});
  warn_of_rates_stopped_at_zero(problem);
  if (study.precision == Precision::single) choose_precision(problem, question);
  // A search starts from a step that the study gives, which would leave the dearer scheme nothing to gain.
  const bool controls_its_bias =
      (question == Question::long_run && study.open.step) || (question == Question::sweep && study.accuracy);
  if (study.open.scheme && controls_its_bias && suits_second_order(problem))
    study_.scheme_name = "second-order";
  if (question != Question::long_run) {
    if (study.open.step) choose_step(problem, question);
    if (study.open.threshold) choose_threshold(problem);
    warn_of_threshold(problem);
    warn_of_noise_at_zero(problem);
  }
  if (Seasons(problem).need_cuts(study_, question == Question::long_run)) study_.precision = Precision::double_;
}

const Outlook::Sample& Outlook::fastest() const {
  return *std::max_element(samples_.begin(), samples_.end(), [&](const Sample& a, const Sample& b) {
    return rates_until(a.scales, study_.time.end).usual < rates_until(b.scales, study_.time.end).usual;
  });
}

const Outlook::Sample& Outlook::slowest() const {
  return *std::max_element(samples_.begin(), samples_.end(), [](const Sample& a, const Sample& b) {
    return a.scales.fading_time < b.scales.fading_time;
  });
}

std::optional<std::string> Outlook::long_step_warning(double step, double share) const {
  const RatesOfRun rates = rates_until(fastest().scales, study_.time.end);
  if (step * rates.usual <= share) return std::nullopt;
  return fmt::format(
      "the step of {} is long beside the model's fastest time scale, {:.2g}{}, so the results may be far off; "
      "try time.step={:.1g}",
      step, 1 / rates.usual, grid_.at(fastest().point), fine_step_share / rates.usual);
}

void Outlook::choose_step(const Problem& problem, Question question) {
  RatesOfRun rates;
  const auto include = [&](const RatesOfRun& more) {
    rates = {std::max(rates.usual, more.usual), std::max(rates.peak, more.peak)};
  };
  for (const Sample& sample : samples_) include(rates_until(sample.scales, study_.time.end));
  if (question == Question::sweep && !study_.invaders.empty()) {
    const Pilot rare(problem, invasion_of(problem));
    for (const Sample& sample : samples_) {
      const double rate = rare.at(sample.point).rate;
      include({rate, rate});
    }
  }
  include({coarse_step_share * problem.parameters.fastest_switching(), 0});
  study_.time.step = step_for(rates, study_.time.end);
  study_.open.step = false;
  has_chosen_step_ = true;
}

void Outlook::choose_precision(const Problem& problem, Question question) {
  for (const auto& [point, scales] : samples_) {
    if (!outgrows_a_float(problem, point, scales, question == Question::long_run ? 0 : study_.time.end))
      continue;
    study_.precision = Precision::double_;
    notes_.push_back(fmt::format(
        "the equations have parts too large or small for single precision{}, so the run is in double, "
        "which is slower. Units in which the populations are nearer to 1 may avoid that",
        grid_.at(point)));
    return;
  }
}

// The default stays wherever some species lives above it, since it may then be meant.
void Outlook::choose_threshold(const Problem& problem) {
  double smallest = INFINITY;
  for (const Sample& sample : samples_) {
    for (const Scales::OfSpecies& species : populations_in(problem, sample.scales)) {
      if (species.peak > study_.threshold) return;
      if (species.peak > nothing)
        smallest = std::min(smallest, species.start > 0 ? species.start : species.peak);
    }
  }
  if (std::isinf(smallest)) return;
  study_.threshold = tidied(default_threshold * std::pow(10, std::floor(std::log10(smallest) + 1e-9)));
  warnings_.push_back(
      fmt::format("every species stays below the default extinction_threshold of {}, so {} is used in its "
                  "place. Set it to one individual in your units",
                  default_threshold, study_.threshold));
}

void Outlook::warn_of_threshold(const Problem& problem) {
  constexpr double near_factor = 100;
  std::map<std::string, std::string> by_species;
  for (const auto& [point, scales] : samples_) {
    const std::string at = problem.parameters.grid().at(point);
    for (const Scales::OfSpecies& one : populations_in(problem, scales)) {
      const double threshold = study_.threshold_of(one.name);
      if (one.start > 0 && one.start <= threshold * (1 + 1e-12)) {
        by_species.try_emplace(one.name,
                               fmt::format("'{}' starts at {:.3g}{}, not above the extinction_threshold of {}, "
                                           "so it counts as extinct from the start",
                                           one.name, one.start, at, threshold));
      } else if (one.start == 0 && one.peak > nothing && one.peak < arrival_factor * threshold) {
        by_species.try_emplace(
            one.name,
            fmt::format("'{}' starts empty, and without noise stays near or below the extinction_threshold of "
                        "{}{}. Where it never arrives, it never counts as extinct",
                        one.name, threshold, at));
      } else if (study_.open.threshold && one.fate == Scales::Fate::lasts &&
                 one.peak < near_factor * threshold) {
        by_species.try_emplace(
            one.name,
            fmt::format("'{}' lives at about {:.2g}{}, close to the default extinction_threshold of {}",
                        one.name, one.size, at, threshold));
      }
    }
  }
  for (const auto& entry : by_species)
    warnings_.push_back(entry.second + "; set the threshold to one individual in your units");
}

// A true count cannot lose what it does not have, but the diffusion that stands for it can.
void Outlook::warn_of_noise_at_zero(const Problem& problem) {
  const Equations& equations = problem.equations;
  Ranges ranges = problem.ranges(equations);
  const Flows flows = flows_of(equations, problem.parameters, ranges);
  for (const Population& population : equations.mortals()) {
    const int i = population.members[0];
    Rarity rarity(equations.value_of(i)->species, ranges, Rarity::Cancellation::ignored);
    const auto goes_on = [&](const auto& entry) {
      return flows.noises.contains(entry.first) && !rarity.has_order(entry.second, 1e-6);
    };
    if (ranges(equations.species[i].initial).low > 0 ||
        std::ranges::none_of(equations.species[i].change.noise, goes_on))
      continue;
    warnings_.push_back(fmt::format(
        "the flow into '{0}' has noise that can run backwards, and '{0}' starts empty, so it touches zero "
        "at once where whole individuals would not. {0}_extinct says nothing of its fate",
        population.name));
  }
}

// Noise that goes on at zero, in a variable that follows its own law and drives others, marks a rate or a
// climate.
void Outlook::warn_of_rates_stopped_at_zero(const Problem& problem) {
  constexpr double reach_of_noise = 4;  // standard deviations
  const Equations& equations = problem.equations;
  for (const Population& population : equations.populations) {
    const int i = population.members[0];
    if (!population.is_whole || equations.is_signed(population) ||
        !has_additive_noise(equations, i, problem.parameters))
      continue;
    SpeciesSet own;
    for (const int member : population.members) own.set(member);
    bool drives_others = std::any_of(equations.observables.begin(), equations.observables.end(),
                                     [&](const Observable& one) { return one.value->species[i]; });
    for (int j = 0; j < std::ssize(equations.species); ++j)
      drives_others = drives_others || (!own[j] && (equations.species[j].change.drift->species[i] ||
                                                    variance_of(equations.species[j].change)->species[i]));
    const bool is_stopped = std::any_of(samples_.begin(), samples_.end(), [&](const Sample& sample) {
      const Scales::OfSpecies& species = sample.scales.species[i];
      return species.fate == Scales::Fate::dies || species.size < reach_of_noise * species.spread ||
             species.spread == 0;
    });
    if (!drives_others || (equations.species[i].change.drift->species & ~own).any() || !is_stopped) continue;
    warnings_.push_back(fmt::format(
        R"('{0}' is treated as a population, so zero stops it, and its noise takes it there. If it is a rate or a climate that may be negative, add "signed": ["{0}"] to the model)",
        population.name));
  }
}

}  // namespace brink
