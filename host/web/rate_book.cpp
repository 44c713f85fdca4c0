#include "host/web/rate_book.hpp"

#include <fmt/core.h>

#include "brink/errors.hpp"
#include "host/estimate/exact_simulator.hpp"
#include "host/estimate/refinement.hpp"

namespace brink {
namespace {

KnownRate rate_of(const LongRunValue& measured, const Scales& scales) {
  const Reading& reading = measured.reading;
  KnownRate rate{.value = measured.value,
                 .error = measured.error,
                 .log_variance = reading.remarks.log_variance,
                 .in_skeleton = scales.value,
                 .trouble = measured.settling.reason};
  if (!measured.settling.has_passed()) return rate;
  // The error is wider than the reading's own if a longer run disagreed.
  rate.doubt = std::max(measured.error, reading.doubt());
  if (const std::string& name = reading.remarks.dying_resident; !name.empty()) {
    rate.trouble = fmt::format("cannot be measured, since '{}' sinks for as long as the run lasts", name);
  } else if (std::abs(rate.value) > rate.doubt) {
    rate.sign = reading.sign();
  } else {
    rate.trouble =
        reading.limit() == Cause::slow
            ? "does not settle within the budget"
            : fmt::format("is too near zero to tell its sign, at {:.2g} +- {:.2g}", rate.value, rate.error);
  }
  return rate;
}

}  // namespace

std::string RateBook::name_of(const Invasion& invasion) const {
  const std::string name = web_.name_of(invasion.invaders) +
                           (invasion.residents == 0 ? " alone" : " in " + web_.name_of(invasion.residents));
  return invasion.mostly == 0 ? name : fmt::format("{}, mostly {}", name, web_.name_of(invasion.mostly));
}

RateBook::Meter RateBook::meter_for(const Invasion& invasion) const {
  constexpr double share_of_the_rest = 1e-6;
  const Problem& problem = web_.problem();
  Equations equations = web_.equations();
  for (const int i : web_.species_of(invasion.mostly == 0 ? 0 : invasion.invaders & ~invasion.mostly))
    equations.species[i].initial = share_of_the_rest * equations.species[i].initial;
  SpeciesSet absent;
  for (const int i : web_.species_of(web_.everyone() & ~(invasion.residents | invasion.invaders)))
    absent.set(i);

  Meter meter;
  try {
    LongRun system =
        invasion_of(problem, equations, web_.species_of(invasion.invaders), absent, problem.study.model.place);
    system.residents_persist = true;
    std::vector<Expr> formulas = system.equations.all_expressions();
    formulas.insert(formulas.end(), {system.value, system.variance});
    for (const auto& [e, amount] : system.jumps)
      formulas.insert(formulas.end(), {amount, system.equations.events[e].timing});
    const std::vector<int> slots = leaves_of(formulas, Op::parameter);
    for (int axis = 0; axis < std::ssize(problem.parameters.grid().axes); ++axis) {
      if (system.equations.events.empty() && !problem.parameters.axis_matters(axis, slots))
        meter.idle_axes.push_back(axis);
    }
    if (ExactSimulator::suits(system)) {
      meter.simulator = std::make_unique<ExactSimulator>(problem, system);
    } else {
      auto paths = std::make_unique<InvasionSimulator>(problem, system);
      paths->use(executor_);
      meter.experiment = &paths->experiment();
      meter.simulator = std::move(paths);
    }
    meter.prober = std::make_unique<Prober>(*meter.simulator);
  } catch (const UnboundedGrowth&) {
    meter.lack = {.value = INFINITY, .doubt = 0, .sign = 1, .in_skeleton = INFINITY};
  } catch (const InputError& error) {
    meter.lack.trouble = fmt::format("does not exist ({})", error.what());
  }
  return meter;
}

const KnownRate* RateBook::find(const Invasion& invasion, const Point& point, bool precisely) {
  if (!meters_.contains(invasion)) meters_[invasion] = meter_for(invasion);
  Meter& meter = meters_[invasion];
  if (!meter.simulator) return &meter.lack;
  Point shared = point;
  for (const int axis : meter.idle_axes) shared[axis] = web_.problem().parameters.grid().axes[axis].values[0];
  const auto known = meter.rates.find(shared);
  if (known != meter.rates.end() && (known->second.is_precise || !precisely)) return &known->second;
  meter.wanted[precisely ? 1 : 0].insert(shared);
  return nullptr;
}

void RateBook::measure(const Invasion& invasion, Meter& meter, bool precisely) const {
  constexpr double share_for_a_sign = 0.45;  // a 95% interval is half as wide as the doubt
  constexpr std::size_t at_once = 8192;
  const Goal goal{.of_value = share_for_a_sign,
                  .of_magnitude = precisely ? 2e-4 : (wants_values_ && invasion.mostly == 0 ? 0.01 : INFINITY)};
  for (std::set<Point>& wanted = meter.wanted[precisely ? 1 : 0]; !wanted.empty();) {
    std::vector<Point> points;
    while (!wanted.empty() && points.size() < at_once)
      points.push_back(std::move(wanted.extract(wanted.begin()).value()));
    const std::vector<LongRunValue> results =
        refine(points, web_.problem().study, *meter.prober, goal, budget_, "invading: " + name_of(invasion));
    for (std::size_t k = 0; k < points.size(); ++k) {
      meter.rates[points[k]] = rate_of(results[k], meter.prober->scales_at(points[k]));
      meter.rates[points[k]].is_precise = precisely;
    }
  }
}

bool RateBook::measure() {
  bool is_wanted = false;
  std::vector<const Experiment*> experiments;
  for (const auto& [invasion, meter] : meters_) {
    if (meter.wanted[0].empty() && meter.wanted[1].empty()) continue;
    is_wanted = true;
    if (meter.experiment != nullptr) experiments.push_back(meter.experiment);
  }
  executor_.prepare(experiments);
  for (auto& [invasion, meter] : meters_) {
    for (const bool precisely : {false, true}) measure(invasion, meter, precisely);
  }
  return is_wanted;
}

}  // namespace brink
