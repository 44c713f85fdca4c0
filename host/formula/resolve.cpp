#include "host/formula/resolve.hpp"

#include <fmt/core.h>

#include <map>
#include <numbers>

#include "host/support/text.hpp"

namespace brink {
namespace {

using Arguments = std::vector<Expr>;

struct BuiltIn {
  std::size_t arity;  // 0 for two or more
  std::function<Expr(const Arguments&)> build;
};

BuiltIn primitive(Function function) {
  if (traits(function).arity == 1) return {1, [=](const Arguments& a) { return apply(function, a[0]); }};
  return {0, [=](const Arguments& a) {
            Expr result = a[0];
            for (const Expr next : a) result = apply(function, result, next);
            return result;
          }};
}

const std::map<std::string, BuiltIn>& built_ins() {
  static const auto table = [] {
    std::map<std::string, BuiltIn> all = {
        {"ln", primitive(Function::log)},
        {"arctan", primitive(Function::atan)},
        {"sqrt", {1, [](const Arguments& a) { return pow(a[0], 0.5); }}},
        {"pow", {2, [](const Arguments& a) { return a[0]->graph->power(a[0], a[1]); }}},
        {"log10", {1, [](const Arguments& a) { return 1 / std::numbers::ln10 * apply(Function::log, a[0]); }}},
        {"log2", {1, [](const Arguments& a) { return std::numbers::log2e * apply(Function::log, a[0]); }}},
        {"ceil", {1, [](const Arguments& a) { return -apply(Function::floor, -a[0]); }}},
        {"heaviside", {1, [](const Arguments& a) { return 0.5 + 0.5 * apply(Function::sign, a[0]); }}},
        {"mod", {2, [](const Arguments& a) { return a[0] - a[1] * apply(Function::floor, a[0] / a[1]); }}}};
    for (int f = 0; f <= static_cast<int>(Function::max); ++f) {
      all.emplace(traits(static_cast<Function>(f)).name, primitive(static_cast<Function>(f)));
    }
    return all;
  }();
  return table;
}

// 1 where it holds, and otherwise 0.
Expr truth_of(const std::string& relation, Expr left, Expr right) {
  const bool is_strict = relation.size() == 1;
  const Expr excess = (relation[0] == '>') == is_strict ? left - right : right - left;
  const Expr exceeds = apply(Function::max, apply(Function::sign, excess), excess->graph->number(0));
  return is_strict ? exceeds : 1 + -exceeds;
}

// Scopes call resolve() again for helpers and parameters, so the depth of one formula does not bound the stack.
class ResolveLevel {
 public:
  explicit ResolveLevel(const Syntax& syntax) {
    if (depth_ == limits::expression_depth) {
      throw FormulaError(syntax.position,
                         fmt::format("with its helpers put in, the formula nests deeper than the limit of {}",
                                     limits::expression_depth),
                         "simplify it.");
    }
    ++depth_;
  }
  ~ResolveLevel() { --depth_; }
  ResolveLevel(const ResolveLevel&) = delete;
  ResolveLevel& operator=(const ResolveLevel&) = delete;

 private:
  static inline thread_local int depth_ = 0;
};

}  // namespace

bool is_built_in(const std::string& function) { return built_ins().contains(function); }

Expr resolve(const Syntax& syntax, Graph& graph, const Scope& scope) {
  const ResolveLevel level(syntax);
  using Kind = Syntax::Kind;
  if (syntax.kind == Kind::number) return graph.number(syntax.value);
  if (syntax.kind == Kind::name)
    return syntax.name == "pi" && !syntax.is_declared ? graph.number(std::numbers::pi) : scope(syntax);
  // With one argument it is a model's own name, as in ifelse(t).
  const bool is_choice = syntax.name == "ifelse" && syntax.operands.size() == 3;
  if (syntax.kind == Kind::call && !is_choice && !is_built_in(syntax.name)) return scope(syntax);

  Arguments args;
  for (const Syntax& operand : syntax.operands) {
    // The sign in -(a + b)*c belongs to the whole product, which is how a printed formula means it.
    const bool is_signed_factor = syntax.kind == Kind::product && operand.kind == Kind::negation;
    if (is_signed_factor) args.push_back(graph.number(-1));
    args.push_back(resolve(is_signed_factor ? operand.operands[0] : operand, graph, scope));
  }
  if (syntax.kind == Kind::sum) return graph.sum(args);
  if (syntax.kind == Kind::product) return graph.product(args);
  if (syntax.kind == Kind::negation) return -args[0];
  if (syntax.kind == Kind::power) return graph.power(args[0], args[1]);
  if (syntax.kind == Kind::reciprocal) return pow(args[0], -1);

  if (syntax.kind == Kind::comparison) return truth_of(syntax.name, args[0], args[1]);
  if (is_choice) {
    const Expr holds = syntax.operands[0].kind == Kind::comparison
                           ? args[0]
                           : apply(Function::abs, apply(Function::sign, args[0]));
    return holds * args[1] + (1 + -holds) * args[2];
  }
  const BuiltIn& function = built_ins().at(syntax.name);
  if (function.arity == 0 ? args.size() < 2 : args.size() != function.arity) {
    const std::string wanted = function.arity == 0 ? "2 or more" : std::to_string(function.arity);
    throw FormulaError(syntax.position,
                       fmt::format("'{}' takes {} argument(s), and got {}", syntax.name, wanted, args.size()),
                       "numbers take a decimal point, not a comma.");
  }
  return function.build(args);
}

FormulaError unknown_name(const Syntax& syntax, const std::vector<std::string>& known) {
  const std::string& name = syntax.name;
  if (syntax.kind == Syntax::Kind::call) {
    if (index_of(known, name) >= 0) {
      return {syntax.position, fmt::format("'{}' is not a function", name),
              fmt::format("for a product write {}*(...).", name)};
    }
    std::vector<std::string> functions;
    for (const auto& entry : built_ins()) functions.push_back(entry.first);
    return {syntax.position, fmt::format("unknown function '{}'", name),
            did_you_mean(name, functions) + "Functions: " + join(functions) + "."};
  }
  const std::string advice = did_you_mean(name, known);
  return {syntax.position, fmt::format("unknown name '{}'", name),
          advice + (known.empty() ? "No parameters are declared." : "Known names: " + join(known) + ".")};
}

}  // namespace brink
