#include "host/input/read_starts.hpp"

#include <fmt/core.h>
#include <cmath>

#include "host/notation/left_side.hpp"
#include "host/notation/trees.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

std::set<std::string> names_on_left_sides(const Model& model) {
  std::set<std::string> names;
  for (const auto& [name, formula] : model.statements)
    names.insert(formula.checked([&, &text = formula.text] { return left_side_of(text).name; }));
  return names;
}

}  // namespace

void read_starts_in_patches(Model& model) {
  if (!model.patches) return;
  const std::set<std::string> stated = names_on_left_sides(model);
  const auto has_an_equation = [&](const std::string& name) {
    return std::ranges::any_of(stated, [&](const std::string& left) {
      return index_of({name, "d" + name, "d" + name + "dt", "dln" + name, "dlog" + name, "Delta" + name,
                       "d" + name + "_t", "d" + name + "_i", name + "_i"},
                      left) >= 0;
    });
  };
  std::vector<Definition> starts;
  std::vector<std::tuple<std::string, int, Value>> in_patches;
  for (Definition& start : model.initial) {
    const auto part = model.in_one_patch(start.name);
    const bool is_a_part = part && !has_an_equation(start.name) && has_an_equation(part->first);
    if (is_a_part) in_patches.emplace_back(part->first, part->second, start.value);
    const std::string& name = is_a_part ? part->first : start.name;
    if (index_of(names_of(starts), name) < 0)
      starts.push_back({name, {.formula = {start.value.formula.place, ""}}});
    if (!is_a_part) starts[index_of(names_of(starts), name)].value = std::move(start.value);
  }
  for (auto& [name, patch, value] : in_patches) {
    Value& whole = starts[index_of(names_of(starts), name)].value;
    if (whole.kind != Value::Kind::by_patch)
      whole = {Value::Kind::by_patch, {whole.formula.place, ""}, std::vector(model.patch_count(), whole)};
    if (patch < std::ssize(whole.items)) whole.items[patch] = std::move(value);
  }
  for (const auto& [name, whole] : starts) {
    const auto empty = std::ranges::find_if(whole.items, [](const Value& one) {
      return one.kind == Value::Kind::formula && one.formula.text.empty();
    });
    if (!in_patches.empty() && empty != whole.items.end())
      whole.formula.place.fail(
          fmt::format("'{0}' has no start in patch {1}; give {0}_{1}(0), or {0}(0) for all the other patches",
                      name, empty - whole.items.begin() + 1));
  }
  model.initial = std::move(starts);
}

bool read_start_by_subscript(Model& model, const std::string& species, const Place& place) {
  std::set<std::string> values = names_on_left_sides(model);
  for (const Definition& parameter : model.parameters) values.insert(parameter.name);
  if (!model.is_plain_text() || values.contains(species + "0") == values.contains(species + "_0")) return false;
  const std::string name = species + (values.contains(species + "0") ? "0" : "_0");
  model.initial.push_back({species, {.formula = {place, name, named(name)}}});
  return true;
}

void refuse_subscripts_in_use(const Model& model, const std::vector<std::string>& species) {
  for (const auto& [name, value] : model.parameters) {
    const double number = value.formula.syntax.value;
    if ((name == "R0" || name == "R_0") && index_of(species, "R") >= 0 && number > 0 &&
        (species.size() == 1 || (number > 1 && number != std::floor(number))))
      value.formula.place.fail(fmt::format(
          "'{0}' could be the start of R or the reproduction number; fill in R(0), or write R(0) = {0}", name));
  }
  for (const auto& [name, start] : model.initial) {
    const auto is_it = [&, &text = start.formula.text](const Syntax& part) { return part.name == text; };
    for (const Statement& statement : model.statements) {
      if (index_of(species, name) >= 0 &&
          (statement.name == start.formula.text || find_part(statement.formula.syntax, is_it) != nullptr))
        statement.formula.place.fail(
            fmt::format("this uses '{1}', which could be a parameter or the start of {0}; fill in {0}(0), or "
                        "write {0}(0) = {1}",
                        name, start.formula.text));
    }
  }
}

}  // namespace brink
