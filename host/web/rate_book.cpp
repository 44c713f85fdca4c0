#include "host/web/rate_book.hpp"

#include <fmt/core.h>

#include "brink/errors.hpp"
#include "host/estimate/batch.hpp"
#include "host/estimate/exact_simulator.hpp"
#include "host/estimate/refinement.hpp"
#include "host/support/text.hpp"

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

// Two species need two kernels at the most, and each is quicker than the shared one.
RateBook::RateBook(const Web& web, Executor& executor, double budget, bool wants_values)
    : web_(web), executor_(executor), budget_(budget), wants_values_(wants_values) {
  if (members_of(web.everyone()).size() > 2 && !web.conserves_a_sum())
    shared_ = SharedInvasions::of(web.problem(), web.equations(), web.species_of(web.everyone()));
  if (!shared_) return;
  shared_->use(executor);
  shared_prober_ = std::make_shared<Prober>(*shared_);
}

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

  keep_alive("listing the invasions");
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
    } else if (const auto number =
                   shared_ ? shared_->add(system, web_.species_of(invasion.invaders), absent) : std::nullopt) {
      meter.simulator = shared_;
      meter.experiment = &shared_->experiment();
      meter.lead = {static_cast<double>(*number)};
    } else {
      auto paths = std::make_unique<InvasionSimulator>(problem, system);
      paths->use(executor_);
      meter.experiment = &paths->experiment();
      meter.simulator = std::move(paths);
    }
    meter.prober = meter.lead.empty() ? std::make_shared<Prober>(*meter.simulator) : shared_prober_;
    if (meter.experiment != nullptr) executor_.prepare({meter.experiment});
  } catch (const UnboundedGrowth&) {
    meter.lack = {.value = INFINITY, .doubt = 0, .sign = 1, .in_skeleton = INFINITY};
  } catch (const InputError& error) {
    meter.lack.trouble = fmt::format("does not exist ({})", error.what());
  }
  return meter;
}

const KnownRate* RateBook::find(const Invasion& invasion, const Point& point, bool precisely) {
  if (!meters_.contains(invasion) && is_closed_) return nullptr;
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

// The invasions have one prober.
void RateBook::measure(const std::vector<Invasion>& invasions, bool precisely) {
  constexpr double share_for_a_sign = 0.45;  // a 95% interval is half as wide as the doubt
  const Goal goal{
      .of_value = share_for_a_sign,
      .of_magnitude = precisely ? 2e-4 : (wants_values_ && invasions[0].mostly == 0 ? 0.01 : INFINITY)};
  const Prober& prober = *meters_.at(invasions[0]).prober;
  std::vector<std::pair<Meter*, Point>> wanted;
  for (const Invasion& invasion : invasions) {
    Meter& meter = meters_.at(invasion);
    for (const Point& point : std::exchange(meter.wanted[precisely ? 1 : 0], {}))
      wanted.emplace_back(&meter, point);
  }
  const auto point_at = [&](std::int64_t k) {
    Point point = wanted[k].first->lead;
    point.insert(point.end(), wanted[k].second.begin(), wanted[k].second.end());
    return point;
  };
  const std::string name =
      invasions.size() == 1 ? "invading: " + name_of(invasions[0]) : counted(std::ssize(invasions), "invasion");
  // A portion is what a killed run can lose.
  const std::int64_t at_once = prober.traits().width > 0 ? 8192 : 1024;
  auto next = wanted.begin();
  in_portions(
      {std::ssize(wanted), point_at},
      [&](const std::vector<Point>& points, const std::string& stage) {
        for (const KnownRate& rate : executor_.remembered([&] {
               std::vector<KnownRate> rates;
               for (const LongRunValue& value :
                    refine(points, web_.problem().study, prober, goal, budget_, name + stage))
                 rates.push_back(rate_of(value, prober.scales_at(points[rates.size()])));
               return rates;
             })) {
          const auto& [meter, point] = *next++;
          (meter->rates[point] = rate).is_precise = precisely;
        }
      },
      at_once);
}

bool RateBook::measure() {
  if (is_closed_) return false;
  std::vector<std::vector<Invasion>> groups(1);  // the first shares a kernel
  for (const auto& [invasion, meter] : meters_) {
    if (!meter.wanted[0].empty() || !meter.wanted[1].empty())
      (meter.lead.empty() ? groups.emplace_back() : groups[0]).push_back(invasion);
  }
  std::erase_if(groups, [](const std::vector<Invasion>& group) { return group.empty(); });
  for (const std::vector<Invasion>& group : groups) {
    for (const bool precisely : {false, true}) measure(group, precisely);
  }
  return !groups.empty();
}

}  // namespace brink
