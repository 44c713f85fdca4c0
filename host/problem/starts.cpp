#include "host/problem/starts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/structure/per_capita.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

bool is_zero(const Range& range) { return range.low == 0 && range.high == 0; }

[[noreturn]] void refuse_negative_start(const Species& species, const Place& place,
                                        const Parameters& parameters) {
  const Grid& grid = parameters.grid();
  const auto start_at = [&](std::int64_t i) {
    return parameters.at(grid.point(i)).slots[0][species.initial->index];
  };
  std::int64_t first = 0;
  while (start_at(first) >= 0) ++first;
  place.fail(fmt::format(
      "this is {}{}, but a population (if it is none, list it in 'signed') cannot be negative; give 0 or more",
      start_at(first), grid.at(grid.point(first))));
}

std::string shortened(const std::string& formula) {
  constexpr std::size_t longest = 120;
  return formula.size() <= longest ? formula : formula.substr(0, formula.rfind(' ', longest)) + " ...";
}

// The innermost part of `e` that has no finite value.
Expr culprit_in(Expr e, const Program::Inputs& inputs) {
  const std::vector<double> values = Evaluator(e->args)(inputs);
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!std::isfinite(values[i])) return culprit_in(e->args[i], inputs);
  }
  return e;
}

[[noreturn]] void refuse_coefficient(const Problem& problem, const Species& species, Expr coefficient,
                                     const Program::Inputs& inputs, const Point& point) {
  const auto printed = [&](Expr e) { return problem.printed(e, problem.equations); };
  const Expr culprit = culprit_in(coefficient, inputs);
  std::vector<std::string> values;
  for (const auto& [kind, numbers] :
       {std::pair{Op::parameter, inputs.parameters}, {Op::species, inputs.species}}) {
    for (const int i : leaves_of({culprit}, kind))
      values.push_back(fmt::format("{} = {:.6g}", printed(culprit->graph->leaf(kind, i)), numbers[i]));
  }
  if (culprit->uses(Op::time)) values.emplace_back("t = 0");
  species.place.fail(
      fmt::format("'{}' is not a finite number at the start{}{}; change the values or the formula",
                  shortened(printed(culprit)), problem.parameters.grid().at(point),
                  values.empty() ? "" : ", with " + join(values)));
}

}  // namespace

bool has_additive_noise(const Equations& equations, int species, const Parameters& parameters) {
  const Expr x = equations.value_of(species);
  Substitution at_zero([&](Expr leaf) { return leaf == x ? x->graph->number(0) : leaf; });
  Ranges ranges(parameters.ranges(), equations.signed_species());
  const Noise& noise = equations.species[species].change.noise;
  return std::any_of(noise.begin(), noise.end(), [&](const auto& entry) {
    if ((entry.second->species & ~x->species).any()) return false;
    const Range range = ranges(at_zero(entry.second));
    return !is_zero(range) && (entry.second->species.none() || std::isfinite(range.high - range.low));
  });
}

Equations with_signs_from_starts(Equations equations, const Model& model, const Parameters& parameters) {
  const auto start_of = [&](int i) { return parameters.ranges()[equations.species[i].initial->index]; };
  for (const Population& population : equations.populations) {
    if (!population.is_whole || equations.is_signed(population)) continue;
    const std::vector<int>& members = population.members;
    const auto negative =
        std::find_if(members.begin(), members.end(), [&](int i) { return start_of(i).low < 0; });
    const bool is_empty =
        std::all_of(members.begin(), members.end(), [&](int i) { return start_of(i).high <= 0; });
    if (!is_empty && negative == members.end()) continue;
    if (has_additive_noise(equations, members[0], parameters)) {
      for (const int i : members) equations.species[i].is_signed = true;
    } else if (negative != members.end()) {
      const Value& start = model.initial[members[0]].value;
      refuse_negative_start(equations.species[*negative],
                            start.entry(0, static_cast<int>(negative - members.begin())).place, parameters);
    }
  }
  return equations;
}

void check_coefficients_at_start(const Problem& problem) {
  const std::vector<Species>& species = problem.equations.species;
  std::vector<Expr> coefficients;
  std::vector<const Species*> owners;
  for (const Species& one : species) {
    coefficients.push_back(one.change.drift);
    for (const auto& entry : one.change.noise) coefficients.push_back(entry.second);
    owners.resize(coefficients.size(), &one);
  }
  const Evaluator evaluate(coefficients);
  std::vector<Expr> starts(species.size());
  std::transform(species.begin(), species.end(), starts.begin(),
                 [](const Species& one) { return one.initial; });
  const Evaluator initial(starts);
  const Grid& grid = problem.parameters.grid();
  constexpr double most_operations = 2e7;
  const double work = static_cast<double>(evaluate.cost()) * problem.study.model.regime_count();
  for (const std::int64_t index : grid.sample(static_cast<std::int64_t>(most_operations / work))) {
    const Point point = grid.point(index);
    for (const std::vector<double>& slots : problem.parameters.at(point).slots) {
      // Ratios of absent or very rare species have limits, which the step takes in logarithms.
      constexpr double rare = 1e-12;
      const std::vector<double> start = initial({.parameters = slots});
      std::vector<double> present = start;
      for (std::size_t i = 0; i < species.size(); ++i) {
        if (!std::isfinite(start[i]))
          species[i].place.fail(fmt::format("the history gives '{}' no finite value at the start{}",
                                            species[i].name, grid.at(point)));
        if (!species[i].is_signed) present[i] = std::max(start[i], rare);
      }
      const std::vector<double> values = evaluate({.parameters = slots, .species = start});
      for (std::size_t k = 0; k < values.size(); ++k) {
        const Program::Inputs inputs{.parameters = slots, .species = present};
        if (!std::isfinite(values[k]) && !std::isfinite(evaluate(inputs)[k]))
          refuse_coefficient(problem, *owners[k], coefficients[k], inputs, point);
      }
    }
  }
}

bool may_await_arrival(const Equations& equations, const std::vector<int>& members, Ranges& ranges) {
  const auto may_be_empty = [&](int i) { return ranges(equations.species[i].initial).low <= 0; };
  const auto may_be_fed = [&](int i) {
    const Differential& change = equations.species[i].change;
    const auto lacks_the_factor = [&](Expr term) {
      return !split_drift(term, equations.value_of(i), ranges).others.empty();
    };
    return lacks_the_factor(change.drift) ||
           std::any_of(change.jumps.begin(), change.jumps.end(),
                       [&](const auto& entry) { return lacks_the_factor(entry.second); });
  };
  return std::all_of(members.begin(), members.end(), may_be_empty) &&
         std::any_of(members.begin(), members.end(), may_be_fed);
}

Arrivals::Arrivals(const Equations& equations) {
  std::vector<Expr> drifts;
  for (int i = 0; i < std::ssize(equations.species); ++i) {
    const Expr x = equations.value_of(i);
    Substitution at_zero([&](Expr leaf) { return leaf == x ? x->graph->number(0) : leaf; });
    Substitution at_top(
        [&](Expr leaf) { return leaf->op == Op::mark ? equations.marks[leaf->index].highest() : leaf; });
    const Species& species = equations.species[i];
    Expr inflow = species.is_lag() ? species.memory->source : at_zero(species.change.drift);
    for (const auto& entry : species.change.jumps)
      inflow = apply(Function::max, inflow, at_zero(at_top(entry.second)));
    drifts.push_back(inflow);
    fed_in_time_[i] = drifts.back()->uses(Op::time);
  }
  drift_ = Evaluator(drifts);
}

SpeciesSet Arrivals::at(const PointValues& values, const std::vector<double>& start) const {
  constexpr double trace = 1e-30;  // of a species that has just arrived
  std::vector<double> state = start;
  for (bool has_grown = true; std::exchange(has_grown, false);) {
    for (const std::vector<double>& slots : values.slots) {
      const std::vector<double> inflows = drift_({.parameters = slots, .species = state});
      for (std::size_t i = 0; i < state.size(); ++i) {
        if (state[i] != 0 || !(inflows[i] > 0 || fed_in_time_[i])) continue;
        state[i] = trace;
        has_grown = true;
      }
    }
  }
  SpeciesSet present;
  for (std::size_t i = 0; i < state.size(); ++i) present[i] = state[i] != 0;
  return present;
}

}  // namespace brink
