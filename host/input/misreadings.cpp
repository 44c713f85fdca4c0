#include "host/input/misreadings.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numbers>
#include <set>

#include "host/input/formulas.hpp"
#include "host/notation/trees.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

bool is_power_of_a_name(const Syntax& part) {
  return part.kind == Syntax::Kind::power && part.operands[0].kind == Syntax::Kind::name;
}

std::set<std::string> names_in_use(const StudyData& study) {
  std::set<std::string> names;
  const auto collect = [&](const Formula& formula) {
    for_each_part(formula.syntax, [&](const Syntax& part) { names.insert(motion_named(part.name)); });
  };
  for_each_formula(study.model, collect);
  for_each_published_formula(study.model, collect);
  for (const Definition& species : study.model.initial) names.insert(motion_named("d" + species.name));
  for (const Mention& helper : study.model.observe) names.insert(helper.name);
  if (study.optimize) names.insert(study.optimize->maximize.name);
  return names;
}

void warn_of_unused_names(const StudyData& study, std::vector<std::string>& warnings) {
  std::set<std::string> used = names_in_use(study);
  // An axis that does nothing has a warning of its own.
  for (const Axis& axis : study.axes) used.insert(axis.name);
  const auto warn = [&](const std::vector<std::string>& names, const char* kind, const char* advice) {
    std::vector<std::string> unused;
    for (const std::string& name : names) {
      if (!used.contains(motion_named(name))) unused.push_back("'" + name + "'");
    }
    if (unused.empty()) return;
    warnings.push_back(
        fmt::format("nothing uses the {}{} {}; {}", kind, unused.size() > 1 ? "s" : "", join(unused), advice));
  };
  warn(names_of(study.model.statements), "helper",
       "only a line 'dx = ...' moves a species x, and any other line counts only where its name is used or "
       "listed in 'observe'");
  warn(names_of(study.model.jumps), "jump term", "an equation takes it as it takes dB, as in u*x*dN");
  warn(names_of(study.model.parameters), "parameter", "check the equations for a missing or misspelt term");
}

void warn_of_twins(const Model& model, std::vector<std::string>& warnings) {
  Vocabulary earlier;
  for (const auto& [name, value] : model.parameters) {
    if (const std::vector<std::string> twins = earlier.meanings_of(name); !twins.empty())
      warnings.push_back(value.formula.place.say(fmt::format(
          "'{}' and '{}' look like one name, and are read as two parameters; keep one, or rename one", twins[0],
          name)));
    earlier.add(name, Vocabulary::Role::parameter);
  }
}

void warn_of_powers_of_e(const Model& model, std::vector<std::string>& warnings) {
  const int index = index_of(names_of(model.parameters), "e");
  if (index < 0) return;
  const Formula& value = model.parameters[index].value.formula;
  constexpr double typed_digits = 1e-3;
  if (std::abs(value.syntax.value - std::numbers::e) < typed_digits || value.syntax.name == "exp") return;
  const Formula* culprit = nullptr;
  for_each_formula(model, [&](const Formula& formula) {
    for_each_part(formula.syntax, [&](const Syntax& part) {
      if (culprit == nullptr && is_power_of_a_name(part) && part.operands[0].name == "e") culprit = &formula;
    });
  });
  if (culprit == nullptr) return;
  warnings.push_back(fmt::format(
      "in {}, e^ raises your parameter 'e' to a power. For the exponential write exp(...); if the parameter is "
      "meant, pow(e, ...) says so",
      culprit->place.path));
}

}  // namespace

void read_raised_zeros(Model& model) {
  std::set<std::string> parameters;
  for (const Definition& parameter : model.parameters) parameters.insert(parameter.name);
  const auto rewrite = [&](Formula& formula) {
    for_each_part(formula.syntax, [&](Syntax& part) {
      if (!is_power_of_a_name(part)) return;
      const Syntax& exponent = part.operands[1];
      if (exponent.kind != Syntax::Kind::number || exponent.value != 0) return;
      for (const std::string& name : {part.operands[0].name + "0", part.operands[0].name + "_0"}) {
        if (!parameters.contains(name)) continue;
        part = {.kind = Syntax::Kind::name, .position = part.operands[0].position, .name = name};
        return;
      }
    });
  };
  for_each_formula(model, rewrite);
  for_each_published_formula(model, rewrite);
}

void read_own_pi(Model& model) {
  const int index = index_of(names_of(model.parameters), "pi");
  if (index < 0) return;
  constexpr double typed_digits = 2e-3;
  const bool is_the_number =
      std::abs(model.parameters[index].value.formula.syntax.value - std::numbers::pi) < typed_digits;
  const auto is_pi = [](const Syntax& part) { return part.name == "pi"; };
  const auto mark = [&](Formula& formula) {
    for_each_part(formula.syntax, [&](Syntax& part) {
      part.is_declared = is_pi(part);
      if (!is_the_number && (part.name == "sin" || part.name == "cos") && find_part(part, is_pi) != nullptr)
        formula.fail({find_part(part, is_pi)->position, "this pi could be your parameter or the number",
                      "write 3.14159265359 for the number, or rename the parameter."});
    });
  };
  for_each_formula(model, mark);
  for_each_published_formula(model, mark);
}

std::vector<std::string> misreading_warnings(const StudyData& study) {
  std::vector<std::string> warnings = study.model.log.warnings;
  const auto warn_of_doubts = [&](const Formula& formula) {
    std::ranges::move(formula.warnings(), std::back_inserter(warnings));
  };
  for_each_formula(study.model, warn_of_doubts);
  for_each_published_formula(study.model, warn_of_doubts);
  warn_of_twins(study.model, warnings);
  warn_of_unused_names(study, warnings);
  warn_of_powers_of_e(study.model, warnings);
  return warnings;
}

}  // namespace brink
