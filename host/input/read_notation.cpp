#include "host/input/read_notation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "host/formula/resolve.hpp"
#include "host/input/formulas.hpp"
#include "host/input/left_sides.hpp"
#include "host/input/read_starts.hpp"
#include "host/notation/differentials.hpp"
#include "host/notation/flatten.hpp"
#include "host/notation/left_side.hpp"
#include "host/notation/trees.hpp"
#include "host/notation/trimmings.hpp"
#include "host/support/limits.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

// Such a name is reported where the formula is used.
bool is_plainly_unknown(const std::string& name, const Vocabulary& vocabulary) {
  try {
    Observations seen;
    return name != "e" && tokens_in(name, &vocabulary, seen)[0].kind == Token::Kind::unknown;
  } catch (const FormulaError&) {
    return false;
  }
}

// Whether the equations would not know a name or a call, as it stands.
bool needs_reading(const Formula& formula, const Vocabulary& vocabulary) {
  using Kind = Syntax::Kind;
  using Role = Vocabulary::Role;
  const auto is_t = [](const Syntax& part) { return part.kind == Kind::name && part.name == "t"; };
  const auto is_foreign = [&](const Syntax& part) {
    const auto role = vocabulary.role_of(part.name);
    const bool is_noise =
        part.name == "dt" || (is_brownian(part.name) && !vocabulary.role_of(part.name.substr(1)));
    if (part.kind == Kind::power)
      return is_brownian(part.operands[0].name) && !vocabulary.role_of(part.operands[0].name);
    if (part.kind == Kind::name)
      return role ? role == Role::function : !is_noise && part.name != "t" && part.name != "pi";
    if (part.kind != Kind::call || is_built_in(part.name)) return false;
    if (role == Role::function) return vocabulary.definitions.contains(part.name);
    if (part.operands.size() > 1)
      return part.name != "gamma_delay" && part.name != "window_mean" && part.name != "ifelse";
    const Syntax& time = part.operands[0];
    if (is_t(time)) return role ? role == Role::parameter : !is_noise;
    return (role != Role::species && role != Role::variable) || time.kind != Kind::sum ||
           std::ranges::none_of(time.operands, is_t);
  };
  // dB/dt is white noise.
  const auto is_per_dt = [](const Syntax& part) {
    return part.kind == Kind::reciprocal && part.operands[0].name == "dt";
  };
  if (formula.state == Formula::State::unread) return true;
  const Syntax* foreign = find_part(formula.syntax, is_foreign);
  if (foreign == nullptr)
    return find_part(formula.syntax, is_per_dt) != nullptr &&
           find_part(formula.syntax, [](const Syntax& part) { return is_brownian(part.name); }) != nullptr;
  return foreign->kind != Kind::name || vocabulary.lists_what_is_missing ||
         !is_plainly_unknown(foreign->name, vocabulary);
}

// run.json keeps the plain text, so that must be within the limits too.
void rewrite(Formula& formula, const std::string& left, Syntax reading, bool is_an_inequality = false) {
  const bool needs_brackets = reading.kind == Syntax::Kind::comparison && !is_an_inequality;
  formula.rewrite(left, std::move(reading));
  if (needs_brackets) formula.text = left + "(" + formula.text.substr(left.size()) + ")";
  Observations seen;
  Formula{formula.place, formula.text}.checked([&] {
    return is_an_inequality ? parse_inequality(formula.text, seen)
                            : (left.empty() ? parse_formula(formula.text, seen)
                                            : parse_assignment(formula.text, seen).formula);
  });
}

class NotationReader {
 public:
  explicit NotationReader(Model& model) : model_(model), sides_(left_sides_of(model)) {
    using Role = Vocabulary::Role;
    for (const Definition& parameter : model.parameters) vocabulary_.add(parameter.name, Role::parameter);
    for (const Definition& species : model.initial) vocabulary_.add(species.name, Role::species);
    for (const JumpProcess& process : model.jumps) {
      vocabulary_.add(process.name, Role::jump);
      for (const MarkLaw& mark : process.marks) {
        vocabulary_.add(mark.name, Role::variable);
        vocabulary_.marks.insert(mark.name);
      }
    }
    for (std::size_t k = 0; k < sides_.size(); ++k) {
      const Meaning& side = sides_[k];
      if (side.species.empty())
        vocabulary_.add(side.name, side.arguments.empty() ? Role::variable : Role::function);
      if (!side.species.empty() && !vocabulary_.role_of(side.species)) {
        vocabulary_.add(side.species, Role::species);
        const Place& place = model.statements[k].formula.place;
        if (read_start_by_subscript(model, side.species, place))
          started_by_subscript_.push_back(side.species);
        else
          note_missing(side.species + "(0)", place);
      }
      for (const char* first : {"W^1", "B^1", "W^{1", "B^{1", "W^{(1", "B^{(1", "W¹", "B¹"})
        vocabulary_.numbers_its_noises_above |=
            model.statements[k].formula.text.find(first) != std::string::npos;
    }
    vocabulary_.lists_what_is_missing = model.is_plain_text();
    vocabulary_.has_regimes = model.switching.has_value();
    vocabulary_.has_patches = model.patches.has_value();
    // In plain text, S* - S is no product.
    reads_all_ = model.is_plain_text() && std::ranges::any_of(vocabulary_.names(), [](const std::string& name) {
                   return name.ends_with("_star");
                 });
  }

  // Returns the species whose starts were given as x_0.
  std::vector<std::string> read() && {
    for (std::size_t k = 0; k < sides_.size(); ++k) {
      if (!sides_[k].arguments.empty()) define(model_.statements[k].formula, sides_[k]);
    }
    std::vector<Statement> statements = std::exchange(model_.statements, {});
    read_impulses();
    for_each_formula(model_, [&](Formula& formula) {
      if (!read_.contains(&formula)) read_value(formula, vocabulary_);
    });
    read_statements(statements);
    read_published();
    refuse_missing();
    read_compensation();
    return started_by_subscript_;
  }

 private:
  void note_missing(const std::string& name, const Place& place) {
    if (missing_.empty()) first_missing_ = place;
    if (index_of(missing_, name) < 0 && missing_.size() < limits::definitions) missing_.push_back(name);
  }

  void refuse_missing() const {
    if (!missing_.empty())
      first_missing_.fail(fmt::format("{} no value; check the spelling, or fill in:\n{} = ",
                                      missing_.size() == 1 ? "this has" : "these have",
                                      join(missing_, " = \n")));
  }

  Syntax parsed(Formula& formula, std::size_t from, const Vocabulary& vocabulary) {
    bytes_ += formula.text.size();
    if (bytes_ > limits::pasted_bytes)
      formula.place.fail(
          fmt::format("more than the limit of {} bytes of formulas are not in the plain notation; write * in "
                      "their products",
                      limits::pasted_bytes));
    seen_.unknown.clear();
    seen_.doubts.clear();
    // An equation's number can pass for an argument in the plain notation.
    const std::size_t end =
        from > 0 ? std::max(from, without_ending(formula.text).size()) : formula.text.size();
    Syntax syntax = formula.checked([&] {
      return parse_as_written(std::string(from, ' ') + formula.text.substr(from, end - from), vocabulary,
                              seen_);
    });
    formula.doubts = seen_.doubts;
    for (const Syntax& name : seen_.unknown) {
      if (name.name == "xi" || name.name == "w")
        formula.fail({name.position, fmt::format("unknown name '{}'", name.name),
                      "write xi(t) for white noise, or give it a value."});
      if (!model_.is_plain_text()) formula.fail(unknown_name(name, vocabulary.names()));
      note_missing(name.name, formula.place.within(formula.text, name.position));
    }
    return syntax;
  }

  void define(Formula& formula, const Meaning& side) {
    Vocabulary inner = vocabulary_;
    bytes_ += inner.names().size();
    for (const std::string& argument : side.arguments) inner.add(argument, Vocabulary::Role::species);
    formula.syntax = parsed(formula, side.right_start, inner);
    vocabulary_.definitions[side.name] = {side.arguments, formula.syntax};
    model_.log.add({.warnings = formula.warnings()});
    formula.doubts.clear();
  }

  void read_value(Formula& formula, const Vocabulary& vocabulary, bool is_an_inequality = false) {
    if (needs_reading(formula, vocabulary))
      rewrite(formula, "", parsed(formula, 0, vocabulary), is_an_inequality);
  }

  // Only an impulse can name a species in one patch, as in x_2 = x_2 + 5.
  void read_impulses() {
    if (model_.impulses.empty()) return;
    Vocabulary with_patches = vocabulary_;
    for (const Definition& species : model_.initial) {
      for (int patch = 1; model_.patches && patch <= model_.patch_count(); ++patch) {
        const std::string name = fmt::format("{}_{}", species.name, patch);
        if (vocabulary_.meanings_of(name).empty()) with_patches.add(name, Vocabulary::Role::species);
      }
    }
    for (Impulse& impulse : model_.impulses) {
      if (impulse.when) {
        read_value(*impulse.when, with_patches, true);
        read_.insert(&*impulse.when);
      }
      for (Statement& change : impulse.new_values) {
        read_value(change.formula, with_patches);
        read_.insert(&change.formula);
      }
    }
  }

  // A tilde on a measure says that its jumps are compensated.
  void read_compensation() {
    for (JumpProcess& process : model_.jumps) {
      const std::set<bool>& tildes = seen_.tildes[process.name];
      if (tildes.size() > 1 ||
          (tildes.contains(true) && !process.lacks_compensation && !process.is_compensated))
        process.rate.place.fail(
            fmt::format("'{}' is compensated in one place, as a tilde says, and not in another; make them "
                        "agree, or declare a second process",
                        process.name));
      if (!process.lacks_compensation) continue;
      if (tildes.empty())
        process.lacks_compensation->fail(
            R"(add "compensated": true if the paper takes the jumps' mean away, as a tilde on N shows, or else "compensated": false. The boundaries differ)");
      process.is_compensated = tildes.contains(true);
    }
  }

  // Another species' change can only be a term of its own, and MATLAB's x = x + ... is a change too.
  Syntax right_side_of(Formula& formula, const Meaning& side) {
    Syntax right = parsed(formula, side.right_start, vocabulary_);
    if (side.form == Meaning::Form::update) {
      if (right.kind != Syntax::Kind::sum || right.operands[0].name != side.species ||
          !right.operands[0].operands.empty())
        throw FormulaError(
            0, fmt::format("'{}' is a species, so it needs an equation for its change", side.species),
            fmt::format("write d{} = (...) dt + (...) dB.", side.species));
      right = tree_of(Syntax::Kind::sum, {right.operands.begin() + 1, right.operands.end()});
    }
    const auto is_change = [&](const Syntax& part) {
      return is_differential(part, vocabulary_) && !is_brownian(part.name) &&
             vocabulary_.role_of(part.name.substr(1)) == Vocabulary::Role::species;
    };
    for (const Syntax& term : right.kind == Syntax::Kind::sum ? right.operands : std::vector{right}) {
      const Syntax* change = find_part(term, is_change);
      const auto is_another = [&](const Syntax& part) {
        return &part != change && is_differential(part, vocabulary_);
      };
      if (change == nullptr || (side.form != Meaning::Form::rate && find_part(term, is_another) == nullptr &&
                                change->name != side.name))
        continue;
      if (!model_.is_plain_text())
        throw FormulaError(
            change->position, fmt::format("'{}' cannot stand here", change->name),
            fmt::format("for the product d*{}, give the parameter 'd' a value.", change->name.substr(1)));
      note_missing("d", formula.place.within(formula.text, change->position));
    }
    return missing_.empty() ? in_differentials(std::move(right), side.form == Meaning::Form::rate, vocabulary_)
                            : numeral(0);
  }

  void read_statements(std::vector<Statement>& statements) {
    std::map<std::size_t, Syntax> rewritten;
    const Formula* unringed = nullptr;
    for (std::size_t k = 0; k < sides_.size(); ++k) {
      Formula& formula = statements[k].formula;
      if (!sides_[k].arguments.empty()) continue;
      const int rings = seen_.rings;
      if (reads_all_ || statements[k].name != sides_[k].name || needs_reading(formula, vocabulary_))
        rewritten[k] = formula.checked([&] { return right_side_of(formula, sides_[k]); });
      int noises = 0;
      for_each_part(rewritten.contains(k) ? std::as_const(rewritten[k]) : formula.syntax,
                    [&](const Syntax& part) {
                      noises += is_brownian(part.name) && !vocabulary_.role_of(part.name) ? 1 : 0;
                    });
      if (noises > seen_.rings - rings) unringed = &formula;
    }
    if (seen_.rings > 0 && (unringed != nullptr || (model_.states_its_calculus && !model_.stratonovich)))
      (unringed != nullptr ? unringed->place : model_.place)
          .fail(
              "a ring marks some noise as Stratonovich's, but the rest or 'calculus' says Ito; a model has one "
              "calculus, so put a ring before every noise or none");
    model_.stratonovich = model_.stratonovich || seen_.rings > 0;

    for (std::size_t k = 0; k < sides_.size(); ++k) {
      const Meaning& side = sides_[k];
      Formula& formula = statements[k].formula;
      // A function is an average's helper too, where its arguments are the species themselves.
      if (!side.arguments.empty() && index_of(names_of(model_.observe), side.name) < 0) continue;
      if (!side.arguments.empty()) rewritten[k] = vocabulary_.definitions.at(side.name).body;
      if (side.is_per_capita)
        rewritten[k] = tree_of(Syntax::Kind::product, {named(side.species), rewritten[k]});
      if (side.is_of_logarithm) {
        rewrite(model_.logarithms[side.name] = formula, fmt::format("dln{} = ", side.species), rewritten[k]);
        rewritten[k] = formula.checked(
            [&] { return from_logarithm(rewritten[k], side.species, !model_.stratonovich, vocabulary_); });
      }
      if (rewritten.contains(k)) rewrite(formula, side.name + " = ", rewritten[k]);
      model_.statements.push_back({side.name, std::move(formula)});
    }
  }

  void read_published() {
    using Role = Vocabulary::Role;
    for (const Definition& species : model_.initial) {
      for (const char* suffix : {"_star", "_outflow"}) vocabulary_.add(species.name + suffix, Role::parameter);
    }
    vocabulary_.add("patch_count", Role::parameter);
    for (const char* name : {"regime_mean", "regime_min", "regime_max", "patch_sum", "patch_mean", "patch_min",
                             "patch_max", "in_regime", "in_patch"}) {
      if (!vocabulary_.role_of(name)) vocabulary_.add(name, Role::function);
    }
    std::vector<std::size_t> starts;
    for (auto& [name, formula] : model_.quantities) {
      const LeftSide left = formula.checked([&, &text = formula.text] { return left_side_of(text); });
      vocabulary_.add(name = left.name, Role::parameter);
      starts.push_back(left.right_start);
    }
    for (std::size_t k = 0; k < starts.size(); ++k) {
      Formula& formula = model_.quantities[k].formula;
      if (needs_reading(formula, vocabulary_))
        rewrite(formula, model_.quantities[k].name + " = ", parsed(formula, starts[k], vocabulary_));
    }
    for (Condition& condition : model_.conditions) {
      for (Formula& inequality : condition.inequalities) read_value(inequality, vocabulary_, true);
    }
  }

  Model& model_;
  std::vector<Meaning> sides_;
  Vocabulary vocabulary_;
  Observations seen_;
  bool reads_all_ = false;
  std::size_t bytes_ = 0;
  std::vector<std::string> missing_;
  Place first_missing_;
  std::set<const Formula*> read_;
  std::vector<std::string> started_by_subscript_;
};

// A setting may already have replaced one of them.
std::size_t promote_constants(Model& model) {
  std::set<std::string> constants = {"pi"};
  for (const Definition& parameter : model.parameters) constants.insert(parameter.name);
  const std::set<std::string> given = constants;
  const auto varies = [&](const Syntax& part) {
    return part.kind == Syntax::Kind::name
               ? !constants.contains(part.name)
               : part.kind == Syntax::Kind::call && !is_built_in(part.name) && part.name != "ifelse";
  };
  std::vector<Definition> promoted;
  for (int pass = 0; pass < limits::nesting; ++pass) {
    const auto count = std::erase_if(model.statements, [&](const Statement& one) {
      if (index_of(names_of(model.initial), one.name.substr(1)) >= 0 && one.name[0] == 'd') return false;
      if (find_part(one.formula.syntax, varies) != nullptr || index_of(names_of(model.observe), one.name) >= 0)
        return false;
      if (!given.contains(one.name) || one.name == "pi")
        promoted.push_back({one.name, {.formula = one.formula}});
      constants.insert(one.name);
      return true;
    });
    if (count == 0) break;
  }
  for (Definition& parameter : promoted) rewrite(parameter.value.formula, "", parameter.value.formula.syntax);
  model.parameters.insert(model.parameters.begin(), promoted.begin(), promoted.end());
  return promoted.size();
}

}  // namespace

std::size_t read_notation(Model& model) {
  read_starts_in_patches(model);
  const std::vector<std::string> started_by_subscript = NotationReader(model).read();
  const std::size_t promoted = model.is_plain_text() ? promote_constants(model) : 0;
  refuse_subscripts_in_use(model, started_by_subscript);
  return promoted;
}

void read_constant(Formula& formula) {
  Observations seen;
  if (formula.state != Formula::State::unread) return;
  formula.syntax = formula.checked([&] { return parse_as_written(formula.text, {}, seen); });
  formula.doubts = seen.doubts;
}

}  // namespace brink
