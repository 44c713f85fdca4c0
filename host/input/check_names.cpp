#include <fmt/core.h>

#include <map>
#include <set>

#include "host/input/formulas.hpp"
#include "host/input/misreadings.hpp"
#include "host/input/read_notation.hpp"
#include "host/input/study.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

// A varied parameter needs no value of its own, so long as some formula uses it.
void declare_varied_parameters(StudyData& study) {
  std::set<std::string> declared;
  for (const Definition& parameter : study.model.parameters) declared.insert(parameter.name);
  const auto declare = [&](const std::string& name, const Place& place, double value) {
    if (!declared.insert(name).second) return;
    const std::string text = fmt::format("{}", value);
    study.model.parameters.push_back({name, {.formula = {place, text, {.value = value}}}});
  };
  const auto declare_searched = [&](const SearchRange& range) {
    declare(range.parameter.name, range.parameter.place, range.from);
  };
  for (const Axis& axis : study.axes) declare(axis.name, axis.place, axis.values[0]);
  if (study.boundary) declare_searched(study.boundary->range);
  if (study.optimize) declare_searched(study.optimize->range);
}

std::string time_key_like(const std::string& name) {
  static const std::map<std::string, std::string> keys = {
      {"dt", "step"},  {"step", "step"}, {"end", "end"},         {"t_end", "end"},
      {"tmax", "end"}, {"t_max", "end"}, {"burn_in", "burn_in"}, {"burnin", "burn_in"}};
  const auto found = keys.find(lower_case(name));
  return found == keys.end() ? "" : found->second;
}

void refuse_unused_additions(const Model& model, std::size_t first_added) {
  const std::set<std::string> used = names_in_formulas(model);
  std::vector<std::string> declared = names_of(model.parameters);
  declared.resize(first_added);
  for (std::size_t i = first_added; i < model.parameters.size(); ++i) {
    const auto& [name, value] = model.parameters[i];
    if (index_of(names_of(model.initial), name) >= 0) {
      value.formula.place.fail(fmt::format(
          R"('{0}' is a species, not a parameter; to vary its start, write "initial": {{"{0}": "{0}0"}} and vary {0}0)",
          name));
    }
    if (const std::string key = time_key_like(name); !key.empty() && (name == "dt" || !used.contains(name))) {
      value.formula.place.fail(
          fmt::format("the model has no parameter '{}'; did you mean 'time.{}'?", name, key));
    }
    if (used.contains(name)) continue;
    value.formula.place.fail(fmt::format("the model has no parameter '{}'; {}Its parameters: {}.", name,
                                         did_you_mean(name, declared), join(declared)));
  }
}

// Every name in a model, with what it stands for.
class Declarations {
 public:
  void reserve(const std::string& name, const std::string& meaning) { meanings_.emplace(name, meaning); }

  void add(const std::string& name, const std::string& meaning, const Place& place) {
    const auto [earlier, is_new] = meanings_.emplace(name, meaning);
    if (is_new) return;
    if (earlier->second == meaning) place.fail(fmt::format("'{}' is defined twice; keep one", name));
    place.fail(fmt::format("'{}' would be both {} and {}; rename one, for example to 'my_{}'", name,
                           earlier->second, meaning, name));
  }

 private:
  std::map<std::string, std::string> meanings_;
};

void refuse_ambiguous_names(const Model& model) {
  Declarations all;
  all.reserve("t", "the time");
  all.reserve("dt", "the time step");
  if (index_of(names_of(model.parameters), "pi") < 0) all.reserve("pi", "the number pi");
  const auto add_with_patches = [&](const std::string& name, const Place& place) {
    for (int patch = 1; model.patches && patch <= model.patch_count(); ++patch) {
      all.add(fmt::format("{}_{}", name, patch), fmt::format("'{}' in patch {}", name, patch), place);
    }
  };
  std::set<std::string> equations;
  for (const auto& [name, value] : model.initial) {
    all.add(name, "a species", value.formula.place);
    // A death rate may be called dS.
    if (index_of(names_of(model.parameters), "d" + name) < 0)
      all.add("d" + name, fmt::format("the change of '{}'", name), value.formula.place);
    add_with_patches(name, value.formula.place);
    equations.insert("d" + name);
  }
  for (const auto& [name, value] : model.parameters) {
    if (index_of({"model", "paths", "failed", "status"}, name) >= 0)
      all.reserve(name, "a key of a study or a column of its results");
    all.add(name, "a parameter", value.formula.place);
  }
  std::set<std::string> marks;  // two processes may each have a u
  for (const JumpProcess& process : model.jumps) {
    if (is_brownian(process.name))
      process.rate.place.fail(
          fmt::format("'{}' is a Brownian motion; call a jump process something like 'dN'", process.name));
    all.add(process.name, "a jump process", process.rate.place);
    for (const MarkLaw& mark : process.marks) {
      if (marks.insert(mark.name).second) all.add(mark.name, "a mark", mark.place);
    }
  }
  std::set<std::string> stated;
  for (const auto& [name, formula] : model.statements) {
    if (!equations.contains(name)) all.add(name, "a helper", formula.place);
    if (!stated.insert(name).second) formula.place.fail(fmt::format("'{}' is defined twice; keep one", name));
  }
  for (const Mention& helper : model.observe) add_with_patches(helper.name, helper.place);
  for (const auto& [name, value] : model.initial) {
    if (stated.contains("d" + name)) continue;
    value.formula.place.fail(fmt::format("'{0}' has no equation; add 'd{0} = ...' to 'equations'", name));
  }
}

}  // namespace

std::set<std::string> names_in_formulas(const Model& model) {
  std::set<std::string> names;
  for_each_formula(model, [&](const Formula& formula) {
    for_each_part(formula.syntax, [&](const Syntax& part) { names.insert(part.name); });
  });
  return names;
}

std::string motion_named(std::string name) {
  if (is_brownian(name) && name.size() > 3 && name[2] == '_') name.erase(2, 1);
  return name;
}

int position_among(const Mention& mention, const std::vector<std::string>& names, const std::string& kind) {
  const int index = index_of(names, mention.name);
  if (index < 0) {
    mention.place.fail(fmt::format("unknown {} '{}'; {}The model has: {}.", kind, mention.name,
                                   did_you_mean(mention.name, names), names.empty() ? "none" : join(names)));
  }
  return index;
}

void check_names(StudyData& study, std::size_t first_added) {
  declare_varied_parameters(study);
  const Model& model = study.model;
  read_raised_zeros(study.model);
  first_added += read_notation(study.model);
  if (model.initial.empty())
    model.place.fail(
        "no line here is the equation of a species; write one such as 'dx = x(1 - x) dt + 0.3 x dB'");
  check_sizes(model);
  read_own_pi(study.model);
  refuse_unused_additions(model, first_added);
  refuse_ambiguous_names(model);
  const std::vector<std::string> species = names_of(model.initial);
  for (const SpeciesThreshold& own : study.thresholds) position_among(own.species, species, "species");
  for (const Mention& name : model.signed_species) position_among(name, species, "species");
  for (const auto& [name, formula] : model.history) position_among({name, formula.place}, species, "species");
  for (const Impulse& impulse : model.impulses) {
    for (const auto& [name, formula] : impulse.new_values) {
      if (const auto part = model.in_one_patch(name); !part || index_of(species, part->first) < 0)
        position_among({name, formula.place}, species, "species");
    }
  }
}

}  // namespace brink
