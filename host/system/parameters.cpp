#include "host/system/parameters.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/formula/resolve.hpp"
#include "host/formula/typography.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

// How `explain` writes the rate.
std::string link_name(const Formula& rate, int row, int column) {
  if (rate.text.size() > limits::name_length) return fmt::format("rate_{}_{}", row + 1, column + 1);
  const std::string text = plain_word(rate.text);
  return rate.syntax.operands.empty() ? text : "(" + text + ")";
}

bool all_same(const std::vector<Expr>& values) {
  return std::all_of(values.begin(), values.end(), [&](Expr e) { return e == values[0]; });
}

}  // namespace

Parameters::Parameters(const StudyData& study, Grid grid) : model_(study.model), grid_(std::move(grid)) {
  const std::vector<std::string> axes = names_of(grid_.axes);
  for (const Definition& parameter : model_.parameters) {
    indices_.emplace(parameter.name, axis_of_.size());
    axis_of_.push_back(index_of(axes, parameter.name));
  }
  const int regimes = model_.regime_count();
  for (const char* name : {"sqrt(step)", "threshold", "regime", "strain", "pace", "warm-up", "start"})
    slots_.push_back({name, {}, {}});
  for (int regime = 0; regime < regimes; ++regime) {
    slots_[root_step_slot].by_regime.push_back(graph_.number(std::sqrt(study.time.step)));
    slots_[threshold_slot].by_regime.push_back(graph_.number(study.threshold));
    slots_[regime_slot].by_regime.push_back(graph_.number(regime));
    slots_[most_strain_slot].by_regime.push_back(graph_.number(1));
    slots_[pace_slot].by_regime.push_back(graph_.number(1));
    slots_[warm_up_slot].by_regime.push_back(graph_.number(0));
    slots_[start_time_slot].by_regime.push_back(graph_.number(0));
  }
  add_parameters();
  add_initial_values();
  if (model_.patches) {
    for (const Coupling& coupling : model_.patches->couplings) add_links(coupling);
  }
  add_generator();
  first_role_slot_ = static_cast<int>(slots_.size());
  if (!model_.patches && model_.initial.size() <= limits::species_in_outcomes)
    slots_.resize(slots_.size() + 2 * model_.initial.size(),
                  {"role", std::vector(regimes, graph_.number(1)), {}});

  std::vector<Expr> outputs;
  for (int regime = 0; regime < regimes; ++regime) {
    for (const Slot& slot : slots_) outputs.push_back(slot.by_regime[regime]);
  }
  outputs.insert(outputs.end(), generator_.begin(), generator_.end());
  evaluate_ = Evaluator(outputs);
  check_grid_work(study);
  survey(study);
}

Expr Parameters::value_of(const Formula& formula, int regime, int patch) {
  return formula.checked([&] {
    return resolve(formula.syntax, graph_,
                   [&](const Syntax& name) { return parameter_value(name, regime, patch); });
  });
}

Expr Parameters::parameter_value(const Syntax& name, int regime, int patch) {
  const int index = name.kind == Syntax::Kind::name ? index_of_parameter(name.name) : -1;
  if (index < 0 && (name.name == "t" || index_of(names_of(model_.initial), name.name) >= 0)) {
    throw FormulaError(name.position,
                       fmt::format("'{}' changes during a run, but this value is fixed", name.name),
                       "define it as a helper in 'equations' instead.");
  }
  if (index < 0) throw unknown_name(name, names_of(model_.parameters));
  if (const auto found = resolved_.find({index, regime, patch}); found != resolved_.end()) return found->second;
  if (axis_of_[index] >= 0) return graph_.leaf(Op::parameter, axis_of_[index]);

  if (index_of(resolving_, name.name) >= 0 || std::ssize(resolving_) > limits::nesting) {
    throw FormulaError(name.position,
                       fmt::format("parameters depend on each other in a circle, or past the limit of {} deep: "
                                   "{} -> {}",
                                   limits::nesting, join(resolving_, " -> "), name.name),
                       "give one of them a number.");
  }
  resolving_.push_back(name.name);
  const Expr value = value_of(model_.parameters[index].value.entry(regime, patch), regime, patch);
  resolving_.pop_back();
  return resolved_[{index, regime, patch}] = value;
}

int Parameters::index_of_parameter(const std::string& name) const {
  const auto found = indices_.find(name);
  return found == indices_.end() ? -1 : found->second;
}

int Parameters::add_slot(std::string name, const std::function<const Formula&(int regime)>& formula_in,
                         int patch, std::string never_negative) {
  Slot slot{std::move(name), {}, {}, std::move(never_negative)};
  for (int regime = 0; regime < model_.regime_count(); ++regime) {
    const Formula& formula = formula_in(regime);
    slot.by_regime.push_back(value_of(formula, regime, patch));
    slot.places.push_back(&formula.place);
  }
  slots_.push_back(std::move(slot));
  return static_cast<int>(slots_.size()) - 1;
}

// A parameter has one slot if it is the same in every patch, and otherwise one for each.
void Parameters::add_parameters() {
  for (const auto& [name, value] : model_.parameters) {
    const Syntax mention{.kind = Syntax::Kind::name, .name = name};
    std::vector<Slot> by_patch;
    bool varies = false;
    for (int patch = 0; patch < model_.patch_count(); ++patch) {
      Slot slot{fmt::format("{}_{}", name, patch + 1), {}, {}};
      for (int regime = 0; regime < model_.regime_count(); ++regime) {
        slot.by_regime.push_back(parameter_value(mention, regime, patch));
        slot.places.push_back(&value.entry(regime, patch).place);
      }
      by_patch.push_back(std::move(slot));
      varies = varies || by_patch.back().by_regime != by_patch[0].by_regime;
    }
    if (!varies) by_patch[0].name = name;
    parameter_slots_.emplace_back();
    for (int patch = 0; patch < model_.patch_count(); ++patch) {
      if (varies || patch == 0) slots_.push_back(std::move(by_patch[patch]));
      parameter_slots_.back().push_back(static_cast<int>(slots_.size()) - 1);
    }
  }
}

void Parameters::add_initial_values() {
  for (const Definition& start : model_.initial) {
    initial_slots_.emplace_back();
    for (int patch = 0; patch < model_.patch_count(); ++patch) {
      const auto formula_in = [&](int regime) -> const Formula& { return start.value.entry(regime, patch); };
      const int slot = add_slot(start.name + "(0)", formula_in, patch, "");
      if (switches(slot)) {
        start.value.formula.place.fail("an initial value cannot depend on the regime; give one value");
      }
      initial_slots_.back().push_back(slot);
    }
  }
}

void Parameters::add_links(const Coupling& coupling) {
  const int species = index_of(names_of(model_.initial), coupling.species);
  // Links whose rates are one formula with one value share a slot, so that a row does not grow with them.
  std::map<std::pair<const Formula*, std::vector<Expr>>, int> shared;
  for (const Coupling::Entry& entry : coupling.entries(model_.patch_count())) {
    const auto formula_in = [&](int /*regime*/) -> const Formula& { return *entry.rate; };
    const int fresh = add_slot(link_name(*entry.rate, entry.row, entry.column), formula_in, entry.row,
                               "a rate between patches");
    const int slot = shared.try_emplace({entry.rate, slots_[fresh].by_regime}, fresh).first->second;
    if (slot != fresh) slots_.pop_back();
    if (entry.row != entry.column)
      links_.push_back({species, coupling.is_migration, entry.row, entry.column, slot});
  }
}

void Parameters::add_generator() {
  if (!model_.switching) {
    generator_ = {graph_.number(0)};
    return;
  }
  for (int from = 0; from < model_.regime_count(); ++from) {
    for (const Formula& rate : model_.switching->generator.rows[from]) {
      generator_.push_back(value_of(rate, from, 0));
      for (int patch = 1; patch < model_.patch_count() && rate.syntax.kind != Syntax::Kind::number; ++patch) {
        if (value_of(rate, from, patch) == generator_.back()) continue;
        rate.place.fail("all patches share one regime, so a switching rate cannot depend on the patch");
      }
    }
  }
}

PointValues Parameters::at(const Point& point) const {
  const std::vector<double> outputs = evaluate_({.parameters = point});
  const int regimes = model_.regime_count();
  PointValues values{{}, {regimes, {outputs.end() - std::ssize(generator_), outputs.end()}}};
  for (int regime = 0; regime < regimes; ++regime) {
    const auto first = outputs.begin() + regime * std::ssize(slots_);
    values.slots.emplace_back(first, first + std::ssize(slots_));
    for (std::size_t i = built_in_slots; i < slots_.size(); ++i) {
      const double value = values.slots.back()[i];
      const Slot& slot = slots_[i];
      if (!std::isfinite(value)) {
        slot.places[regime]->fail(
            fmt::format("this comes to {}{}; make it a finite number", value, grid_.at(point)));
      }
      if (value < 0 && !slot.never_negative.empty()) {
        slot.places[regime]->fail(fmt::format("this is {}{}, but {} cannot be negative; give 0 or more", value,
                                              grid_.at(point), slot.never_negative));
      }
    }
  }
  check_generator(values.generator, point);
  return values;
}

void Parameters::check_generator(const Generator& generator, const Point& point) const {
  if (!model_.switching) return;
  const FormulaMatrix& typed = model_.switching->generator;
  for (int from = 0; from < generator.regimes; ++from) {
    for (int to = 0; to < generator.regimes; ++to) {
      if (to == from || (generator(from, to) >= 0 && std::isfinite(generator(from, to)))) continue;
      typed.rows[from][to].place.fail(
          fmt::format("this is {}{}, but a switching rate cannot be negative or infinite; give 0 or more",
                      generator(from, to), grid_.at(point)));
    }
    const double leaving = generator.leaving_rate(from);
    if (!(std::abs(leaving + generator(from, from)) <= 1e-9 * leaving)) {
      typed.rows[from][from].place.fail(fmt::format(
          "row {} of the generator sums to {:.6g}{}, but each row must sum to zero; make this entry {}",
          from + 1, leaving + generator(from, from), grid_.at(point), -leaving));
    }
  }
  if (!model_.switching->start && !generator.stationary_law()) {
    typed.place.fail(fmt::format(
        R"(the chain has no single stationary law to start from{}; name a first regime, such as "start": 1)",
        grid_.at(point)));
  }
}

void Parameters::check_grid_work(const StudyData& study) const {
  // Finding the stationary law is cubic in the regimes.
  const double law = model_.switching && !model_.switching->start ? std::pow(model_.regime_count(), 3) / 3 : 0;
  const double per_point = static_cast<double>(evaluate_.cost() + grid_.axes.size()) + law;
  if (per_point * static_cast<double>(grid_.size()) <= limits::grid_operations) return;
  Place{study.place.file, "sweep"}.fail(
      fmt::format("the parameters take {:.0f} operations at each of {} points, past the limit of {:.0e} in "
                  "all; use fewer values, or split the study",
                  per_point, grid_.size(), limits::grid_operations));
}

void Parameters::survey(const StudyData& study) {
  const Range unbounded;
  ranges_.assign(slots_.size(), {unbounded.high, unbounded.low});
  for (std::int64_t i = 0, points = grid_.size(); i < points; ++i) {
    const PointValues values = at(grid_.point(i));
    for (const std::vector<double>& slots : values.slots) {
      for (std::size_t s = 0; s < slots.size(); ++s) {
        ranges_[s] = {std::min(ranges_[s].low, slots[s]), std::max(ranges_[s].high, slots[s])};
      }
    }
    fastest_switching_ = std::max(fastest_switching_, values.generator.fastest_rate());
  }
  ranges_[root_step_slot] = ranges_[warm_up_slot] = ranges_[start_time_slot] = {.low = 0};
  ranges_[pace_slot] = {.low = 1};
  std::fill(ranges_.begin() + first_role_slot_, ranges_.end(), Range{0, 1});
  const TimeSpan& time = study.time;
  if (!study.open.step && fastest_switching_ * time.step > limits::jumps_per_step) {
    time.place.fail(fmt::format(
        "a step would hold {:.3g} regime jumps, past the limit of {}; shorten the step, or average the regimes",
        fastest_switching_ * time.step, limits::jumps_per_step));
  }
}

int Parameters::slot_of(const std::string& parameter, int patch) const {
  const int index = index_of_parameter(parameter);
  return index < 0 ? -1 : parameter_slots_[index][patch];
}

bool Parameters::reads_roles(Expr e) const {
  return std::ranges::any_of(leaves_of({e}, Op::parameter), [&](int slot) { return slot >= first_role_slot_; });
}

bool Parameters::switches(int slot) const { return !all_same(slots_[slot].by_regime); }

bool Parameters::any_switches(const std::vector<Expr>& formulas) const {
  const std::vector<int> slots = leaves_of(formulas, Op::parameter);
  return std::any_of(slots.begin(), slots.end(), [&](int slot) { return switches(slot); });
}

std::vector<int> Parameters::axes_behind(const std::vector<Expr>& formulas) const {
  std::vector<Expr> values;
  for (const int slot : leaves_of(formulas, Op::parameter))
    values.insert(values.end(), slots_[slot].by_regime.begin(), slots_[slot].by_regime.end());
  return leaves_of(values, Op::parameter);
}

bool Parameters::axis_matters(int axis, const std::vector<int>& slots) const {
  std::vector<Expr> roots = generator_;
  const auto add = [&](const std::vector<int>& more) {
    for (const int slot : more)
      roots.insert(roots.end(), slots_[slot].by_regime.begin(), slots_[slot].by_regime.end());
  };
  add(slots);
  std::for_each(initial_slots_.begin(), initial_slots_.end(), add);
  const std::vector<int> used = leaves_of(roots, Op::parameter);
  return std::binary_search(used.begin(), used.end(), axis);
}

}  // namespace brink
