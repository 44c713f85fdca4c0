#include "host/input/left_sides.hpp"

#include <fmt/core.h>

#include "host/notation/flatten.hpp"
#include "host/notation/left_side.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

bool ends_a_term_with_dt(std::string_view right_side) {
  std::string flat = flatten(right_side).text();
  std::erase(flat, ' ');
  for (std::size_t at = 0; (at = flat.find("dt", at)) != std::string::npos; at += 2) {
    if (at + 2 == flat.size() || std::string_view("+-)]").find(flat[at + 2]) != std::string_view::npos)
      return true;
  }
  return false;
}

class SideReader {
 public:
  explicit SideReader(const Model& model) : model_(model) {
    for (const Definition& species : model.initial) species_.add(species.name, Vocabulary::Role::species);
    species_.has_patches = model.patches.has_value();
    for (const Statement& statement : model.statements) stated_.insert(statement.name);
  }

  Meaning meaning_of(const Statement& statement) const {
    const LeftSide left = left_side_of(statement.formula.text);
    Meaning side = meaning_of(statement, left);
    side.is_per_capita = left.is_per_capita;
    if (left.is_per_capita && (side.species.empty() || side.is_of_logarithm))
      throw FormulaError(0, "this is the equation of no species", "give the species a starting value.");
    return side;
  }

 private:
  Meaning meaning_of(const Statement& statement, const LeftSide& left) const {
    const std::string& text = statement.formula.text;
    const std::string name = statement.name.empty() ? left.name : statement.name;
    if (left.form == LeftSide::Form::start)
      throw FormulaError(0, "a start cannot stand among the equations", "give it under 'initial'.");
    Meaning side{name, Meaning::Form::value, left.right_start, "", false, left.arguments};
    if (!left.arguments.empty()) return side;
    if (left.form == LeftSide::Form::rate) {
      side.form = Meaning::Form::rate;
      if (!take_species(name, side) && !model_.is_plain_text())
        throw FormulaError(0, "this is the equation of no species",
                           fmt::format("add '{}' and its starting value to 'initial'.", name));
      return side.species.empty() ? of_new_species(name, side) : side;
    }
    if (name[0] == 'd' && species_.role_of(name.substr(1)))
      return {name, side.form, side.right_start, name.substr(1)};
    // Helpers may have these names, where the species has an equation beside them.
    for (const auto& [before, after, form] :
         {std::tuple<std::string, std::string, Meaning::Form>("d", "", Meaning::Form::value),
          {"Delta", "", Meaning::Form::value},
          {"d", "dt", Meaning::Form::rate},
          {"", "", Meaning::Form::update}}) {
      Meaning equation{name, form, left.right_start};
      const std::size_t around = before.size() + after.size();
      if (name.size() > around && name.starts_with(before) && name.ends_with(after) &&
          take_species(name.substr(before.size(), name.size() - around), equation) &&
          !stated_.contains(equation.name))
        return equation;
    }
    const bool lacks_its_start = model_.is_plain_text() && name[0] == 'd' && name.size() > 1 &&
                                 !is_brownian(name) && ends_a_term_with_dt(text.substr(left.right_start));
    if (lacks_its_start)
      return of_new_species(name.substr(1, name.size() - (name.size() > 3 && name.ends_with("_t") ? 3 : 1)),
                            side);
    // Where no start is given as x(0), these forms of code can be nothing but equations.
    if (!model_.is_plain_text() || !model_.initial.empty()) return side;
    if (const auto species = find_pattern(name, "^d([A-Za-z]\\w*)dt$"))
      return of_new_species(std::string(*species), {name, Meaning::Form::rate, left.right_start});
    const bool is_an_update =
        trimmed(std::string_view(text).substr(left.right_start)).starts_with(name + " +") &&
        text.find("dt") != std::string::npos;
    return is_an_update ? of_new_species(name, {name, Meaning::Form::update, left.right_start}) : side;
  }

  static Meaning of_new_species(const std::string& species, Meaning side) {
    side.species = species;
    side.name = "d" + species;
    return side;
  }

  bool take_species(const std::string& spelling, Meaning& side) const {
    for (const std::string prefix : {"", "ln", "log"}) {
      const std::vector<std::string> names = spelling.starts_with(prefix)
                                                 ? species_.meanings_of(spelling.substr(prefix.size()))
                                                 : std::vector<std::string>();
      if (names.size() != 1 || (!prefix.empty() && side.form == Meaning::Form::update)) continue;
      side = of_new_species(names[0], side);
      side.is_of_logarithm = !prefix.empty();
      return true;
    }
    return false;
  }

  const Model& model_;
  Vocabulary species_;
  std::set<std::string> stated_;
};

}  // namespace

std::vector<Meaning> left_sides_of(const Model& model) {
  const SideReader reader(model);
  std::vector<Meaning> sides;
  sides.reserve(model.statements.size());
  for (const Statement& statement : model.statements)
    sides.push_back(statement.formula.checked([&] { return reader.meaning_of(statement); }));
  return sides;
}

}  // namespace brink
