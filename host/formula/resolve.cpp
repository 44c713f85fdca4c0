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

// `bx` as {b, x}: the shortest way to write the word as known names in a row, if there is one.
std::vector<std::string> as_product(const std::string& word, const std::vector<std::string>& known) {
  std::vector<std::vector<std::string>> splits(word.size() + 1);
  for (std::size_t at = 0; at < word.size(); ++at) {
    if (at > 0 && splits[at].empty()) continue;
    for (const std::string& name : known) {
      if (word.compare(at, name.size(), name) != 0) continue;
      std::vector<std::string>& best = splits[at + name.size()];
      if (best.empty() || splits[at].size() + 1 < best.size()) {
        best = splits[at];
        best.push_back(name);
      }
    }
  }
  return splits.back();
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

Expr resolve(const Syntax& syntax, Graph& graph, const Scope& scope) {
  const ResolveLevel level(syntax);
  using Kind = Syntax::Kind;
  if (syntax.kind == Kind::number) return graph.number(syntax.value);
  if (syntax.kind == Kind::name) return syntax.name == "pi" ? graph.number(std::numbers::pi) : scope(syntax);
  if (syntax.kind == Kind::call && !built_ins().contains(syntax.name)) return scope(syntax);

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
  constexpr std::size_t longest_split = 64;
  const auto factors = name.size() <= longest_split ? as_product(name, known) : std::vector<std::string>();
  std::string advice = name == "e" ? "for the exponential write exp(...). " : did_you_mean(name, known);
  if (factors.size() > 1 && factors.front() != factors.back()) {
    advice = fmt::format("did you mean '{}'? Products need '*'. ", join(factors, "*"));
  }
  return {syntax.position, fmt::format("unknown name '{}'", name),
          advice + (known.empty() ? "No parameters are declared." : "Known names: " + join(known) + ".")};
}

}  // namespace brink
