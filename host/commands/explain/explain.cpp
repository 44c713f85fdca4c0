#include <fmt/core.h>

#include <cmath>

#include "brink/run.hpp"
#include "host/session/table_writer.hpp"
#include "host/session/wording.hpp"

#include "host/outlook/outlook.hpp"
#include "host/problem/seasons.hpp"
#include "host/scales/step_choice.hpp"
#include "host/structure/flows.hpp"
#include "host/structure/stepping.hpp"
#include "host/support/text.hpp"
#include "host/theory/conditions.hpp"
#include "host/theory/order.hpp"

namespace brink {
namespace {

constexpr int most_species_listed = 12;

std::string short_number(double value) {
  return std::isnan(value) ? "undefined" : fmt::format("{:.6g}", value);
}
std::string in_case(const std::string& where) { return where.empty() ? "" : " (" + where + ")"; }

// As a sweep would see it, unless its invaders cannot be rare, which is no reason to explain nothing.
Outlook outlook_of(const StudyData& study) {
  try {
    return {study, {study.axes}, Outlook::Question::sweep};
  } catch (const InputError&) {
    return {study, {study.axes}, Outlook::Question::paths};
  }
}

// How species are stepped holds for the whole sweep. Everything numeric is at the model's own values.
class Explanation {
 public:
  explicit Explanation(const StudyData& study)
      : outlook_(outlook_of(study)),

        study_(outlook_.study()),
        swept_(study_, {study.axes}),
        own_(study_, {}),
        conditions_(own_),
        values_(own_.parameters.at({})) {}

  Result result() {
    line(title_of(study_));
    if (!study_.model.source.empty()) line(study_.model.source);
    describe_equations();
    if (!swept_.typed.events.empty()) describe_events();
    describe_parameters();
    describe_scales();
    describe_scheme();
    if (study_.model.switching) describe_regimes();
    Result result{{equilibria()}};
    const Conditions::Outcome outcome = conditions_.at({});
    result.tables.push_back(quantities(outcome));
    result.tables.push_back(conditions(outcome));
    result.warnings = swept_.warnings();
    result.warnings.insert(result.warnings.end(), outlook_.warnings().begin(), outlook_.warnings().end());
    for (const std::string& warning : result.warnings) line("\nWarning: " + warning);
    result.summary = text_;
    return result;
  }

 private:
  void line(const std::string& text) { text_ += text + "\n"; }

  std::string printed(Expr e) const { return swept_.printed(e, swept_.typed); }

  void describe_equations() {
    const Equations& typed = swept_.typed;
    line(fmt::format("\nEquations ({})", study_.model.stratonovich ? "Stratonovich" : "Ito"));
    for (int i = 0; i < std::min<int>(most_species_listed, static_cast<int>(typed.species.size())); ++i) {
      const Species& species = typed.species[i];
      if (species.is_lag()) {
        line(fmt::format("  {} is {}, earlier by {}", species.name, printed(species.memory->source),
                         printed(species.memory->delay)));
        continue;
      }
      line(fmt::format("  d{}, from {} = {}", species.name, species.name, short_number(start_of(i))));
      line("    drift      " + printed(species.change.drift));
      if (study_.model.stratonovich)
        line("    Ito drift  " + printed(swept_.equations.species[i].change.drift));
      for (const auto& [j, coefficient] : species.change.noise) {
        line(fmt::format("    {:<10} {}", typed.noises[j], printed(coefficient)));
      }
      for (const auto& [e, amount] : species.change.jumps) {
        const bool is_jump = typed.events[e].kind == Event::Kind::jump;
        line(fmt::format("    {:<10} {}{}", typed.events[e].name, is_jump ? "" : "sets it to ",
                         printed(is_jump ? amount : typed.value_of(i) + amount)));
      }
      if (species.history) line("    history    " + printed(*species.history));
    }
    if (typed.species.size() > most_species_listed) {
      line(fmt::format("  and {} more", typed.species.size() - most_species_listed));
    }
  }

  double start_of(int species) const {
    return Evaluator({own_.typed.species[species].initial})({.parameters = values_.slots[0]})[0];
  }

  std::string listed(const std::vector<Expr>& formulas) const {
    std::vector<std::string> parts(formulas.size());
    std::transform(formulas.begin(), formulas.end(), parts.begin(), [&](Expr e) { return printed(e); });
    return join(parts);
  }

  std::string timing_of(const Event& event) const {
    const std::string timing = printed(event.timing);
    if (event.kind == Event::Kind::periodic)
      return fmt::format("every {}, first at t = {}", timing, listed(event.times));
    if (event.kind == Event::Kind::listed) return "at t = " + listed(event.times);
    if (event.kind == Event::Kind::feedback) return fmt::format("when {} turns positive", timing);
    return fmt::format("at the rate {}, {}", timing,
                       event.is_compensated ? "compensated: the drift loses their mean" : "not compensated");
  }

  void describe_events() {
    const Equations& typed = swept_.typed;
    line("\nJumps and impulses");
    for (const Event& event :
         std::span(typed.events).first(std::min<std::size_t>(typed.events.size(), most_species_listed))) {
      line(fmt::format("  {}: {}", event.name, timing_of(event)));
      for (const int m : event.marks) {
        const Mark& mark = typed.marks[m];
        line(fmt::format("    {}: {} ({}){}", mark.name, law_names[static_cast<int>(mark.law)],
                         listed(mark.numbers),
                         mark.weights.empty() ? "" : " with chances (" + listed(mark.weights) + ")"));
      }
    }
    if (typed.events.size() > most_species_listed)
      line(fmt::format("  and {} more", typed.events.size() - most_species_listed));
  }

  void describe_parameters() {
    line(study_.axes.empty() ? "\nParameters" : "\nParameters (the sweep is not applied)");
    for (const std::string& value : values_beside_sources(own_, false)) line("  " + value);
    for (const auto& [first, second, value] : study_.model.correlations)
      line(fmt::format(
          "  {} and {} have the correlation {}. The equations above are in independent motions of those names",
          first, second, value.text));
    for (const std::string& note : study_.model.log.notes) line("\nNote: " + note);
  }

  void describe_scales() {
    const Scales scales = Pilot(own_).at({});
    double slowest = std::max(1 / scales.rate, scales.season);
    for (const Scales::Mode& mode : scales.modes) slowest = std::max(slowest, mode.time);
    line("\nScales (from the mean drift, so they are rough under strong noise)");
    line(fmt::format(
        "  fastest time scale {:.2g}, slowest {:.2g}{}", 1 / rates_until(scales, study_.time.end).peak, slowest,
        scales.fading_time > 0
            ? fmt::format("; without noise, the start should fade to 1% by t = {:.2g}", scales.fading_time)
            : ""));
    for (int i = 0; i < std::min<int>(most_species_listed, static_cast<int>(scales.species.size())); ++i) {
      const Scales::OfSpecies& species = scales.species[i];
      if (own_.typed.species[i].memory) continue;
      const std::vector<std::string> fates = {
          fmt::format("is of size {:.2g}", std::max(std::abs(species.size), species.spread)),
          fmt::format("dies out, from at most {:.2g}", species.peak < 1e-100 ? 0 : species.peak),
          "grows without limit"};
      line(fmt::format("  {} {}", species.name, fates[static_cast<int>(species.fate)]));
    }
  }

  void describe_scheme() {
    const std::vector<std::string> kinds = {
        "steps in logarithms", "steps in logarithms, with its inflow treated apart",
        study_.scheme().takes_logarithms ? "steps plainly, to keep a count or a sum exact"
                                         : "steps plainly; a step below zero fails the path",
        "steps plainly, since it can reach zero, which absorbs it unless there is inflow",
        "steps plainly, and may be negative"};
    line(fmt::format("\nScheme: {}, {} precision, step {}{}", study_.scheme_name,
                     precision_names[static_cast<int>(study_.precision)], study_.time.step,
                     outlook_.has_chosen_step() ? " (chosen from the scales)" : ""));
    if (Seasons(swept_).need_cuts(study_, false))
      line("  Steps are cut at the edges of windows in time, and are shorter within a window or a bump.");
    Ranges ranges = swept_.ranges(swept_.equations);
    const bool takes_logarithms = study_.scheme().takes_logarithms;
    const Flows flows =
        takes_logarithms ? flows_of(swept_.equations, swept_.parameters, ranges, {}, !study_.absorbs) : Flows();
    const Stepping stepping(swept_.equations, ranges, takes_logarithms ? ~flows.plain : SpeciesSet());
    std::map<StepKind, std::vector<std::string>> by_kind;
    for (std::size_t i = 0; i < stepping.species().size(); ++i) {
      if (!swept_.equations.species[i].memory)
        by_kind[stepping.species()[i].kind].push_back(swept_.equations.species[i].name);
    }
    for (const auto& [kind, names] : by_kind)
      line(fmt::format("  {}: {}", join(names), kinds[static_cast<int>(kind)]));
    if (!flows.noises.empty())
      line(
          "  Noise that moves individuals between species takes Euler's step, and no more than a species "
          "holds.");
    line(noise_commutes(swept_) ? "  The noise commutes." : "  The noise does not commute.");
    const StrongOrder strong = strong_order(swept_);
    line(fmt::format("  Strong order {}: {}.", strong.order == 1 ? "1" : "1/2", strong.reason));
    const WeakOrder weak = weak_order(swept_);
    line(fmt::format("  Weak order {}, which is what averages and chances depend on{}.", weak.order,
                     weak.reason.empty() ? "" : "; the scheme has a higher one, but " + weak.reason));
    if (weak.order > 1) line("  Times of touching the threshold have order 1.");
    if (study_.scheme().cuts_steps)
      line("  A path takes shorter steps wherever it moves too fast for this one.");
    for (const std::string& note : outlook_.notes()) line("  Note: " + note + ".");
    if (by_kind.contains(StepKind::absorbing))
      line("  Both orders can be lower for paths that come near zero.");
  }

  void describe_regimes() {
    line("\nRegimes");
    const std::optional<std::vector<double>> law = values_.generator.stationary_law();
    for (int regime = 0; regime < values_.generator.regimes; ++regime) {
      const double rate = values_.generator.leaving_rate(regime);
      line(fmt::format("  regime {}: {}{}", regime + 1,
                       law ? "stationary share " + short_number((*law)[regime]) + ", " : "",
                       rate > 0 ? "mean stay " + short_number(1 / rate) : "never left"));
    }
    if (!law) line("  The chain has no single stationary law.");
    const std::optional<int> start = study_.model.switching->start;
    line(start ? fmt::format("  Paths start in regime {}.", *start)
               : "  Each path draws its first regime from the stationary law.");
  }

  Table equilibria() {
    const Equilibria finder(own_);
    line(finder.can_exist() ? "\nEquilibria without noise (found by search, so there may be others)"
                            : "\nThe model depends on time, so no equilibria are sought.");
    if (finder.is_too_large()) line("  There are too many species to search for any.");
    TableWriter table("equilibria", study_.place, 0);
    for (const int regime : conditions_.regimes()) {
      for (const Equilibrium& point : finder.all(values_.slots[regime])) {
        table.start_row();
        table.integer("regime", regime + 1);
        std::vector<std::string> parts;
        for (std::size_t i = 0; i < point.state.size(); ++i) {
          table.real(own_.typed.species[i].name, point.state[i]);
          if (i < most_species_listed)
            parts.push_back(own_.typed.species[i].name + " = " + short_number(point.state[i]));
        }
        table.text("stability", point.stability());
        table.real("leading_eigenvalue", point.growth);
        line(fmt::format("  {}{}: {} ({})",
                         study_.model.switching ? fmt::format("regime {}: ", regime + 1) : "", join(parts),
                         point.stability(),
                         point.has_delays ? "a delay can change its stability"
                                          : "leading eigenvalue's real part " + short_number(point.growth)));
      }
    }
    return table.take();
  }

  Table quantities(const Conditions::Outcome& outcome) {
    if (!outcome.quantities.empty()) line("\nQuantities in the published conditions");
    TableWriter table("quantities", study_.place, 0);
    for (const auto& [quantity, where, value] : outcome.quantities) {
      const std::string& name = study_.model.quantities[quantity].name;
      line(fmt::format("  {} = {}{}", name, short_number(value), in_case(where)));
      table.start_row();
      table.text("name", name);
      table.text("where", where);
      table.real("value", value);
    }
    return table.take();
  }

  Table conditions(const Conditions::Outcome& outcome) {
    if (!outcome.inequalities.empty())
      line("\nPublished conditions (sufficient ones: where one fails, it says nothing)");
    TableWriter table("conditions", study_.place, 0);
    int described = -1;
    for (const Conditions::InequalityCase& one : outcome.inequalities) {
      const Condition& condition = study_.model.conditions[one.condition];
      const bool holds = outcome.holds(one.condition);
      if (std::exchange(described, one.condition) != one.condition) {
        line(fmt::format("  {} {}; it implies: {}", condition.name, holds ? "holds" : "does not hold",
                         condition.implies));
        if (!condition.source.empty()) line("    from " + condition.source);
      }
      line(fmt::format("    {:<3}  {}{}:  {} {} {}", one.holds() ? "yes" : "no", one.formula->text,
                       in_case(one.where), short_number(one.left), one.formula->syntax.name,
                       short_number(one.right)));
      table.start_row();
      table.text("condition", condition.name);
      table.integer("holds", holds ? 1 : 0);
      table.text("implies", condition.implies);
      table.text("inequality", one.formula->text);
      table.text("where", one.where);
      table.real("left", one.left);
      table.real("right", one.right);
      table.integer("inequality_holds", one.holds() ? 1 : 0);
    }
    return table.take();
  }

  Outlook outlook_;

  const StudyData& study_;
  Problem swept_;
  Problem own_;
  Conditions conditions_;
  PointValues values_;
  std::string text_;
};

}  // namespace

Result explain(const Study& study) { return Explanation(study.data()).result(); }

}  // namespace brink
