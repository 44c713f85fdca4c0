#include "host/estimate/shared_invasions.hpp"

#include <algorithm>

#include "host/scales/step_choice.hpp"
#include "host/structure/jumps.hpp"

namespace brink {
namespace {

Expr role_of(const Problem& problem, int species, Parameters::Role role) {
  return problem.equations.graph->leaf(Op::parameter, problem.parameters.role_slot(species, role));
}

// Term by term, so that the factor joins each one's constants.
Expr switched_by(Expr role, Expr e) {
  std::vector<Expr> terms = terms_of(e);
  for (Expr& term : terms) term = role * term;
  return e->graph->sum(terms);
}

}  // namespace

std::unique_ptr<SharedInvasions> SharedInvasions::of(const Problem& problem, const Equations& whole,
                                                     const std::vector<int>& possible_invaders) {
  const auto is_feedback = [](const Event& event) { return event.kind == Event::Kind::feedback; };
  if (!problem.parameters.has_roles() || whole.species.size() > problem.study.model.initial.size() ||
      std::ranges::any_of(whole.events, is_feedback))
    return nullptr;
  const Expr zero = whole.graph->number(0);
  LongRun shared{whole, {}, zero, zero, {}, true};
  shared.equations.observables.clear();
  Ranges ranges = problem.ranges(whole);
  const Stepping stepping(whole, ranges, ~SpeciesSet());
  for (int i = 0; i < std::ssize(whole.species); ++i) {
    const Expr is_present = role_of(problem, i, Parameters::Role::present);
    Differential& change = shared.equations.species[i].change;
    change.drift = switched_by(is_present, change.drift);
    for (auto& entry : change.noise) entry.second = is_present * entry.second;
    for (auto& entry : change.jumps) entry.second = is_present * entry.second;
    const auto is_a_factor = [&](const auto& entry) {
      return factor_of_jump(whole, {i}, entry.first, ranges).has_value();
    };
    if (std::ranges::count(possible_invaders, i) == 0 || stepping.species()[i].kind != StepKind::logarithm)
      continue;
    if (!std::ranges::all_of(whole.species[i].change.jumps, is_a_factor)) return nullptr;
    try {
      const LongRun own = growth_of(problem, whole, i);
      const Expr invades = role_of(problem, i, Parameters::Role::invader);
      shared.value = shared.value + switched_by(invades, own.value);
      shared.variance = shared.variance + invades * own.variance;
      for (const auto& [e, amount] : own.jumps) {
        Expr& sum = shared.jumps.try_emplace(e, zero).first->second;
        sum = sum + invades * amount;
      }
    } catch (const InputError&) {
      return nullptr;
    }
  }
  return std::make_unique<SharedInvasions>(problem, whole, shared);
}

SharedInvasions::SharedInvasions(const Problem& problem, const Equations& whole, const LongRun& with_roles)
    : PathSimulator(problem),
      whole_(whole),
      weak_order_(weak_order(problem).order),
      rate_(problem, with_roles, {.coupled = true}, 2 * InvasionRate::usual_controls) {
  Ranges ranges = problem.ranges(whole);
  const Stepping stepping(whole, ranges, ~SpeciesSet());
  std::vector<Expr> coefficients;
  for (int i = 0; i < std::ssize(whole.species); ++i) {
    const SpeciesStep& species = stepping.species()[i];
    can_be_zero_[i] = species.kind == StepKind::logarithm && problem.study.scheme().takes_logarithms;
    coefficients.insert(coefficients.end(), {species.change.drift, variance_of(species.change)});
  }
  for (const Event& event : whole.events) coefficients.push_back(event.timing);
  coefficients_ = Evaluator(coefficients);
}

std::optional<int> SharedInvasions::add(const LongRun& invasion, const std::vector<int>& invaders,
                                        const SpeciesSet& absent) {
  using Role = Parameters::Role;
  const Parameters& parameters = problem().parameters;
  const SpeciesSet zeros = SpeciesSet(absent).set(invaders[0]);
  if (invaders.size() > 1 || invasion.invaders.any() || (zeros & ~can_be_zero_).any()) return std::nullopt;
  std::vector<double> state(whole_.species.size());
  for (std::size_t i = 0; i < state.size(); ++i) state[i] = zeros[i] ? 0 : 1;
  const std::vector<double> values =
      coefficients_({.parameters = parameters.at(parameters.grid().point(0)).slots[0], .species = state});
  if (!std::ranges::all_of(values, [](double value) { return std::isfinite(value); })) return std::nullopt;
  Forecast forecast(problem(), invasion);
  if (forecast.pace() != 1) return std::nullopt;

  // A resident that the rate does not depend on stands still.
  std::vector<Expr> start;
  std::vector<int> unset_roles;
  for (int i = 0; i < std::ssize(whole_.species); ++i) {
    const auto own = std::ranges::find(invasion.origins, i) - invasion.origins.begin();
    const bool moves = own < std::ssize(invasion.origins);
    start.push_back(moves ? forecast.system().equations.species[own].initial
                          : (zeros[i] ? whole_.graph->number(0) : whole_.species[i].initial));
    if (!moves) unset_roles.push_back(parameters.role_slot(i, Role::present));
    if (i != invaders[0]) unset_roles.push_back(parameters.role_slot(i, Role::invader));
  }
  members_.push_back({std::move(forecast), Evaluator(start), std::move(unset_roles), invasion.needs_taper()});
  return static_cast<int>(members_.size()) - 1;
}

void SharedInvasions::prepare() {
  for (Member& member : members_) member.forecast.forget();
}

PathSetup SharedInvasions::setup_at(const Point& point) {
  const Member& member = member_at(point);
  const Scales& scales = scales_at(point);
  std::vector<double> start = member.start({.parameters = problem().parameters.at(place_of(point)).slots[0]});
  for (std::size_t k = 0; k < scales.calm_start.size(); ++k)
    start[member.forecast.system().origins[k]] = scales.calm_start[k];
  return {std::move(start), calm_factor * scales.rate, member.unset_roles};
}

PathSimulator::Reader SharedInvasions::reader(const Point& point, std::span<const Tally> totals, const Run& run,
                                              Sample& sample) {
  const Scales& own = scales_at(point);
  Scales scales{.rate = own.rate, .magnitude = own.magnitude, .settling_time = own.settling_time};
  // What stands still has no growth to count on.
  scales.species.assign(whole_.species.size(), {.name = "", .fate = Scales::Fate::dies});
  for (std::size_t k = 0; k < own.species.size(); ++k)
    scales.species[member_at(point).forecast.system().origins[k]] = own.species[k];
  const PointValues values = problem().parameters.at(place_of(point)).without(member_at(point).unset_roles);
  return reader_of(rate_.read(values, totals, {run.burn_in, run.end}, scales), sample);
}

}  // namespace brink
