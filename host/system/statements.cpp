#include "host/system/statements.hpp"

#include <fmt/core.h>
#include <algorithm>
#include <utility>

#include "host/formula/resolve.hpp"
#include "host/notation/trees.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

bool is_of_time(const Syntax& call) {
  return call.operands.size() == 1 && call.operands[0].kind == Syntax::Kind::name &&
         call.operands[0].name == "t";
}

// Such as y(t - tau).
bool is_delayed(const Syntax& call) {
  if (call.kind != Syntax::Kind::call || call.operands.size() != 1) return false;
  const Syntax& time = call.operands[0];
  return time.kind == Syntax::Kind::sum &&
         std::any_of(time.operands.begin(), time.operands.end(),
                     [](const Syntax& term) { return term.kind == Syntax::Kind::name && term.name == "t"; });
}

bool is_distributed_delay(const Syntax& call) {
  return call.kind == Syntax::Kind::call && (call.name == "gamma_delay" || call.name == "window_mean");
}

bool is_literal_zero(const Syntax& syntax) { return syntax.kind == Syntax::Kind::number && syntax.value == 0; }

}  // namespace

std::vector<std::string> names_of_marks(const Model& model) {
  std::set<std::string> names;
  for (const JumpProcess& process : model.jumps) {
    for (const MarkLaw& mark : process.marks) names.insert(mark.name);
  }
  return {names.begin(), names.end()};
}

PatchStatements::PatchStatements(const Model& model, const Parameters& parameters, Graph& graph, int patch,
                                 std::vector<std::string>& noises, Memories* memories)
    : model_(model),
      parameters_(parameters),
      graph_(graph),
      patch_(patch),
      noises_(noises),
      memories_(memories),
      species_(names_of(model.initial)),
      jumps_(names_of(model.jumps)),
      marks_(names_of_marks(model)) {
  for (const Statement& statement : model.statements) statements_.emplace(statement.name, &statement);
  // A helper that stands for a Brownian motion answers to both of its spellings too.
  for (const Statement& statement : model.statements) {
    const std::string motion = motion_named(statement.name);
    if (!is_brownian(motion) || motion.size() == 2 || index_of(species_, statement.name.substr(1)) >= 0)
      continue;
    statements_.emplace(motion, &statement);
    statements_.emplace(motion.substr(0, 2) + "_" + motion.substr(2), &statement);
  }
}

Expr PatchStatements::right_side(const Statement& statement) {
  if (const auto found = done_.find(statement.name); found != done_.end()) return found->second;
  const Formula& formula = statement.formula;
  if (index_of(open_, statement.name) >= 0 || std::ssize(open_) > limits::nesting) {
    formula.place.fail(
        fmt::format("helpers depend on each other in a circle, or past the limit of {} deep: {} -> {}",
                    limits::nesting, join(open_, " -> "), statement.name));
  }
  open_.push_back(statement.name);
  const Place* outer = std::exchange(place_, &formula.place);
  const Expr value = formula.checked([&] {
    const Expr resolved = resolve(formula.syntax, graph_, [&](const Syntax& name) { return meaning_of(name); });
    has_differential(formula.syntax);
    return resolved;
  });
  open_.pop_back();
  place_ = outer;
  return done_[statement.name] = value;
}

Expr PatchStatements::plain_value(const Syntax& syntax, const std::string& what) {
  const Expr value = resolve(syntax, graph_, [&](const Syntax& name) { return meaning_of(name); });
  if (value->uses(Op::differential) || value->uses(Op::mark))
    throw FormulaError(syntax.position, what + " cannot hold dt, a noise, a jump or a mark");
  return value;
}

Expr PatchStatements::value_of(const Formula& formula, const Syntax& part, const std::string& what) {
  place_ = &formula.place;
  return formula.checked([&] { return plain_value(part, what); });
}

Expr PatchStatements::impulse_value_of(const Formula& formula, const Syntax& part, const std::string& what) {
  is_in_an_impulse_ = true;
  const Expr value = value_of(formula, part, what);
  is_in_an_impulse_ = false;
  return value;
}

Expr PatchStatements::constant_of(const Formula& formula, const std::string& what) {
  const Expr value = value_of(formula, formula.syntax, what);
  if (!value->is_constant()) formula.place.fail(what + " must be a number or a formula of parameters");
  return value;
}

Expr PatchStatements::from_the_past(const Syntax& call) {
  if (memories_ == nullptr)
    throw FormulaError(call.position, "a delay cannot stand here", "put it in a helper.");
  const auto argument = [&](int k) { return plain_value(call.operands[k], "a delay"); };
  if (is_delayed(call)) {
    const Expr source = plain_value({.kind = Syntax::Kind::name, .position = call.position, .name = call.name},
                                    "what is delayed");
    return memories_->delayed(source, call.name, graph_.leaf(Op::time) - argument(0), *place_);
  }
  const bool is_gamma = call.name == "gamma_delay";
  if (call.operands.size() != (is_gamma ? 3 : 2))
    throw FormulaError(call.position, is_gamma ? "write gamma_delay(formula, mean, shape)"
                                               : "write window_mean(formula, length)");
  const Expr source = argument(0);
  const Expr time = argument(1);
  return is_gamma ? memories_->gamma_delay(source, time, argument(2), *place_)
                  : memories_->window_mean(source, time, *place_);
}

Expr PatchStatements::meaning_of(const Syntax& syntax) {
  const std::string& name = syntax.name;
  // x(t) and dB(t) are x and dB.
  const bool is_variable = syntax.kind == Syntax::Kind::name || is_of_time(syntax);
  const bool is_change = name[0] == 'd' && index_of(species_, name.substr(1)) >= 0;
  if (const int slot = parameters_.slot_of(name, patch_); slot >= 0 && syntax.kind == Syntax::Kind::name)
    return graph_.leaf(Op::parameter, slot);
  if (is_change && is_brownian(name)) {
    throw FormulaError(
        syntax.position,
        fmt::format("'{}' could be a Brownian motion or the change of the species '{}'", name, name.substr(1)),
        fmt::format("rename the species, or call the noise '{}1'.", name));
  }
  if (is_variable) {
    if (const int index = index_of(species_, name); index >= 0) {
      return graph_.leaf(Op::species, patch_ * static_cast<int>(species_.size()) + index);
    }
    if (const auto found = statements_.find(name); found != statements_.end())
      return right_side(*found->second);
    if (const auto part = is_in_an_impulse_ ? model_.in_one_patch(name) : std::nullopt;
        part && index_of(species_, part->first) >= 0)
      return graph_.leaf(Op::species,
                         part->second * static_cast<int>(species_.size()) + index_of(species_, part->first));
    if (name == "dt" || is_brownian(name)) return differential(syntax);
    if (const int index = index_of(jumps_, name); index >= 0)
      return graph_.leaf(Op::differential,
                         first_jump_differential + patch_ * static_cast<int>(jumps_.size()) + index);
    if (const int index = index_of(marks_, name); index >= 0) return graph_.leaf(Op::mark, -1 - index);
  }
  if (syntax.kind == Syntax::Kind::name && name == "t") return graph_.leaf(Op::time);
  if (is_delayed(syntax) ? index_of(species_, name) >= 0 || statements_.contains(name)
                         : is_distributed_delay(syntax))
    return from_the_past(syntax);
  if (is_variable && name.starts_with("dN") && index_of(jumps_, "dN") < 0)
    throw FormulaError(
        syntax.position, fmt::format("unknown name '{}'", name),
        fmt::format(
            R"(declare a jump process in the model, as in "jumps": {{"{}": {{"rate": 1, "compensated": false}}}}.)",
            name));
  std::vector<std::string> known = names_of(model_.parameters);
  known.insert(known.end(), species_.begin(), species_.end());
  for (const std::string& helper : names_of(model_.statements)) {
    if (helper[0] != 'd' || index_of(species_, helper.substr(1)) < 0) known.push_back(helper);
  }
  known.insert(known.end(), jumps_.begin(), jumps_.end());
  known.insert(known.end(), marks_.begin(), marks_.end());
  known.insert(known.end(), {"t", "dt"});
  throw unknown_name(syntax, known);
}

Expr PatchStatements::differential(const Syntax& name) {
  if (name.name == "dt") return graph_.leaf(Op::differential, 0);
  const std::string motion = motion_named(name.name);
  if (motions_.contains(motion)) return motions_.at(motion);
  const std::string noise = model_.patches ? fmt::format("{}_{}", motion, patch_ + 1) : motion;
  if (index_of(noises_, noise) < 0) noises_.push_back(noise);
  if (std::ssize(noises_) > limits::noises) {
    throw FormulaError(
        name.position,
        fmt::format("more Brownian motions, counting each patch, than the limit of {}", limits::noises));
  }
  return graph_.leaf(Op::differential, 1 + index_of(noises_, noise));
}

// Whether every term has exactly one differential, or none has any. Anything else is refused at its place.
bool PatchStatements::has_differential(const Syntax& syntax) {
  using Kind = Syntax::Kind;
  const bool is_declared =
      syntax.kind == Kind::call && is_of_time(syntax) &&
      (is_brownian(syntax.name) || statements_.contains(syntax.name) || index_of(jumps_, syntax.name) >= 0);
  if (syntax.kind == Kind::name || is_declared) {
    return syntax.name != "pi" && meaning_of(syntax)->uses(Op::differential);
  }
  std::vector<const Syntax*> with;
  std::vector<const Syntax*> without;
  for (const Syntax& operand : syntax.operands) {
    if (has_differential(operand)) {
      with.push_back(&operand);
    } else if (!is_literal_zero(operand)) {
      without.push_back(&operand);
    }
  }
  if (with.empty()) return false;
  if (syntax.kind == Kind::sum && !without.empty()) {
    const auto is_given_noise = [](const Syntax& part) { return is_brownian(part.name); };
    if (const Syntax* noise = find_part(*without[0], is_given_noise))
      throw FormulaError(
          noise->position,
          fmt::format("this term has no dt or dB, since '{}' has been given a value", noise->name),
          "remove that value; brink draws the noise itself.");
    throw FormulaError(without[0]->position, "this term has no dt or dB, so the equation is not linear in them",
                       "multiply it by dt, or put brackets around the whole drift: (...)*dt.");
  }
  const bool is_linear = syntax.kind == Kind::sum || syntax.kind == Kind::negation ||
                         (syntax.kind == Kind::product && with.size() == 1);
  if (!is_linear) {
    throw FormulaError(with.back()->position, "this term is not linear in dt and dB",
                       "each term takes one dt or dB, as a plain factor: (...)*dt + (...)*dB.");
  }
  return true;
}

}  // namespace brink
