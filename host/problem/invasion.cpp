#include "host/problem/invasion.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "host/structure/conservation.hpp"
#include "host/structure/jumps.hpp"
#include "host/structure/per_capita.hpp"
#include "host/structure/rarity.hpp"
#include "host/structure/stepping.hpp"
#include "host/support/invariant.hpp"

namespace brink {
namespace {

[[noreturn]] void refuse(const Place& place, const std::string& why, bool is_unbounded) {
  try {
    place.fail(why);
  } catch (const InputError& error) {
    if (is_unbounded) throw UnboundedGrowth(error.what());
    throw;
  }
}

// With every species at 1, in each regime at a sample of the points.
bool holds_throughout(const Problem& problem, Expr e, const std::function<bool(double)>& test) {
  constexpr int points = 9;
  const Grid& grid = problem.parameters.grid();
  const Evaluator evaluate({e});
  const std::vector<double> state(problem.equations.species.size(), 1.0);
  return std::ranges::all_of(grid.sample(points), [&](std::int64_t index) {
    return std::ranges::all_of(problem.parameters.at(grid.point(index)).slots,
                               [&](const std::vector<double>& slots) {
                                 return test(evaluate({.parameters = slots, .species = state})[0]);
                               });
  });
}

void take_limit_of_events(const Place& place, Equations& limit, Rarity& rarity) {
  for (const int e : limit.active_events()) {
    Event& event = limit.events[e];
    // A condition such as y > 2 z is on the invaders' proportions.
    const double order = event.kind == Event::Kind::feedback && rarity.has_order(event.timing, 1) ? 1 : 0;
    if (!rarity.has_order(event.timing, order))
      place.fail(fmt::format("the timing of {} has no limit when the invaders are rare", event.name));
    event.timing = rarity.limit(event.timing, order);
  }
}

Equations without(const Place& place, const Equations& equations, const SpeciesSet& absent, Ranges& ranges) {
  Rarity rarity(absent, ranges, Rarity::Cancellation::followed);
  Equations others = equations;
  others.observables.clear();
  for (std::size_t i = 0; i < others.species.size(); ++i) {
    if (!absent[i]) continue;
    others.species[i].change = {equations.graph->number(0)};
    others.species[i].memory.reset();
  }
  return others.transformed([&](Expr e) {
    if (!rarity.has_order(e, 0) || (rarity.limit(e, 0)->species & absent).any())
      place.fail("the equations have no limit without the other species");
    return rarity.limit(e, 0);
  });
}

Equations in_the_rare_limit(const Problem& problem, const Place& place, Equations limit,
                            const SpeciesSet& invaders, Ranges& ranges) {
  Rarity rarity(invaders, ranges, Rarity::Cancellation::followed);
  limit.observables.clear();
  take_limit_of_events(place, limit, rarity);
  for (std::size_t i = 0; i < limit.species.size(); ++i) {
    Species& species = limit.species[i];
    const double order = invaders[i] ? 1 : 0;
    const auto take_limit = [&](Expr& coefficient, const char* why_not_rare) {
      if (rarity.has_order(coefficient, order)) {
        coefficient = rarity.limit(coefficient, order);
      } else if (invaders[i]) {
        const Expr supply = rarity.leading_coefficient(coefficient);
        refuse(place, fmt::format("'{}' cannot be rare: {}", species.name, why_not_rare),
               &coefficient == &species.change.drift && ranges(supply).low >= 0 &&
                   holds_throughout(problem, supply, [](double value) { return value > 0; }));
      } else {
        place.fail(
            fmt::format("the equation of '{0}' has no limit when the invaders are rare, as with a ratio to "
                        "them; if '{0}' vanishes with them, add it to 'invaders'",
                        species.name));
      }
    };
    take_limit(
        species.change.drift,
        "its drift has a term that does not shrink with the invaders, such as immigration, inflow from a "
        "resident or a fixed catch. Add the source of inflow to 'invaders', or ask for a boundary with 'risk' "
        "instead");
    for (auto& entry : species.change.noise) {
      take_limit(entry.second,
                 "its noise does not shrink in proportion to it, so it can reach zero and has no "
                 "invasion rate. Ask for a boundary with 'risk' instead");
    }
    for (auto& entry : species.change.jumps)
      take_limit(entry.second,
                 "a jump or an impulse changes it by an amount that does not shrink with it, such as a "
                 "release. Ask for a boundary with 'risk' instead");
    if (species.memory) take_limit(species.memory->source, "its past does not shrink with it");
    // Only their proportions matter, and none may start absent.
    if (invaders[i]) species.initial = species.initial + (1 + -apply(Function::sign, species.initial));
    species.is_taken_as_positive = invaders[i] && delayed_outflows_of(limit, static_cast<int>(i), ranges).any();
  }
  return limit.transformed([](Expr e) { return e; });
}

// Names the term that goes on when the invader itself is zero.
[[noreturn]] void refuse_crossing_zero(const Problem& problem, const Place& place, const Equations& equations,
                                       int invader, Ranges& ranges) {
  const Species& species = equations.species[invader];
  const Expr x = equations.value_of(invader);
  const auto refuse_term = [&](const char* kind, Expr term, const std::string& differential) {
    place.fail(
        fmt::format("while the invaders are rare, the {0} term '{1}*{2}' can take '{3}' to zero, since it does "
                    "not shrink with "
                    "'{3}', so they have no invasion rate. Make that term proportional to '{3}', or ask for a "
                    "boundary with "
                    "'risk' instead",
                    kind, problem.printed(term, equations), differential, species.name));
  };
  Rarity alone(x->species, ranges, Rarity::Cancellation::ignored);
  for (const auto& [j, coefficient] : species.change.noise) {
    if (!alone.has_order(coefficient, 1)) refuse_term("noise", coefficient, equations.noises[j]);
  }
  for (const Expr term : split_drift(species.change.drift, x, ranges).others) {
    if (!(ranges(term).low >= 0)) refuse_term("drift", term, "dt");
  }
  internal_fault("a species with neither kind of term steps in logarithms");
}

// Where the mean of an event's effect is known, it joins the drift, and so has no sampling error.
LongRun growth_in_the_limit(const Place& place, const Equations& limit, const SpeciesSet& invaders,
                            const std::vector<int>& members, Ranges& ranges) {
  const Differential growth = log_growth(limit, members, ranges);
  LongRun invasion{limit, invaders, growth.drift, variance_of(growth)};
  for (const auto& [e, amount] : growth.jumps) {
    const Event& event = limit.events[e];
    const std::optional<Expr> factor = factor_of_jump(limit, members, e, ranges);
    if (factor && event.kind == Event::Kind::jump && !has_continuous_marks(*factor, limit.marks)) {
      for (const Expr value : cases_over_marks(*factor, limit.marks)) {
        if (ranges(value).high <= 0)
          place.fail(
              fmt::format("a jump of {} can kill all of the invaders, so in the long run they always die. Ask "
                          "for a boundary with 'risk' instead",
                          event.name));
      }
    }
    if (event.kind == Event::Kind::feedback || !has_cheap_mean(limit, members, e, ranges)) {
      invasion.jumps[e] = amount;
      continue;
    }
    invasion.value = invasion.value + mean_rate_of(limit, e) * mean_over_marks(amount, limit.marks);
    if (event.kind == Event::Kind::jump)
      invasion.variance = invasion.variance + event.timing * mean_over_marks(pow(amount, 2), limit.marks);
  }
  return invasion;
}

void refuse_if_rate_cannot_exist(const Problem& problem, const Place& place, const LongRun& invasion) {
  Ranges ranges = problem.ranges(invasion.equations);
  const Stepping stepping(invasion.equations, ranges, ~SpeciesSet());
  for (int i = 0; i < std::ssize(invasion.equations.species); ++i) {
    if (invasion.invaders[i] && !stepping.logarithmic()[i])
      refuse_crossing_zero(problem, place, invasion.equations, i, ranges);
  }

  if (holds_throughout(problem, invasion.value, [](double value) { return !std::isinf(value); })) return;
  refuse(place,
         "the invaders' growth per head is infinite when they are rare, as under Gompertz growth, so they have "
         "no invasion rate; ask for a boundary with 'risk' instead",
         holds_throughout(problem, invasion.value, [](double value) { return value == INFINITY; }));
}

}  // namespace

SpeciesSet with_their_memories(const Equations& equations, SpeciesSet invaders, Ranges& ranges) {
  for (std::size_t i = 0; i < equations.species.size(); ++i) {
    const Species& species = equations.species[i];
    if (!species.memory || (species.memory->source->species & invaders).none()) continue;
    Rarity rarity(invaders, ranges, Rarity::Cancellation::followed);
    if (!rarity.has_order(species.memory->source, 1e-6)) continue;
    if (species.is_signed || !rarity.has_order(species.memory->source, 1))
      species.place.fail(
          "what is delayed here vanishes with the invaders, so it must be a multiple of them that is never "
          "negative; take the other factors out of the delay");
    invaders.set(i);
  }
  return invaders;
}

std::vector<int> invaders_of(const Problem& problem) {
  std::set<int> members;
  for (const Mention& name : problem.study.invaders) {
    const Population& population = problem.population(name);
    if (problem.equations.is_signed(population)) {
      name.place.fail(fmt::format("'{}' is signed, so it is no population and cannot be rare", name.name));
    }
    members.insert(population.members.begin(), population.members.end());
  }
  return {members.begin(), members.end()};
}

LongRun growth_of(const Problem& problem, const Equations& whole, int species) {
  Ranges ranges = problem.ranges(whole);
  return growth_in_the_limit(problem.study.model.place, whole, {}, {species}, ranges);
}

LongRun invasion_of(const Problem& problem) {
  return invasion_of(problem, problem.equations, invaders_of(problem), {}, problem.study.invaders[0].place);
}

LongRun invasion_of(const Problem& problem, const Equations& whole, const std::vector<int>& members,
                    SpeciesSet absent, const Place& place) {
  Ranges ranges = problem.ranges(whole);
  absent = with_their_memories(whole, absent, ranges);
  const Equations present = absent.any() ? without(place, whole, absent, ranges) : whole;
  SpeciesSet invaders;
  for (const int member : members) invaders.set(member);
  invaders = with_their_memories(present, invaders, ranges);

  // The invaders' share of a conserved total goes to the resident that they depend on most directly.
  const SpeciesSet residents = ~(invaders | absent);
  SpeciesSet depended_on;
  for (const int member : members) depended_on |= present.species[member].change.drift->species;
  const Conservation conservation(problem.equations, problem.parameters, depended_on & residents, residents);

  const Equations open = in_the_rare_limit(problem, place, present, invaders, ranges);
  const Equations limit = open.transformed(conservation.eliminating(~residents));
  LongRun invasion = pruned(growth_in_the_limit(place, limit, invaders, members, ranges));
  refuse_if_rate_cannot_exist(problem, place, invasion);
  return invasion;
}

}  // namespace brink
