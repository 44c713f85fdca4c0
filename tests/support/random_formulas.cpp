#include "tests/support/random_formulas.hpp"

#include <cmath>

#include "host/formula/print.hpp"
#include "host/formula/resolve.hpp"
#include "host/notation/parser.hpp"

namespace brink::test {
namespace {

using Wide = long double;

// The pattern has U and V for the operands.
RandomFormula combined(const std::string& pattern, const RandomFormula& u, const RandomFormula& v,
                       Wide (*f)(Wide, Wide)) {
  std::string text;
  for (const char c : pattern)
    text += c == 'U' || c == 'V' ? "(" + (c == 'U' ? u : v).text + ")" : std::string(1, c);
  return {text,
          [f, first = u.value, second = v.value](const Variables& at) { return f(first(at), second(at)); }};
}

}  // namespace

RandomFormula RandomFormulas::leaf() {
  switch (below(7)) {
    case 0:
    case 1:
      return {"x", [](const Variables& at) { return at.x; }};
    case 2:
    case 3:
      return {"y", [](const Variables& at) { return at.y; }};
    case 4:
      return {"a", [](const Variables& at) { return at.a; }};
    case 5:
      return {"b", [](const Variables& at) { return at.b; }};
    default: {
      const double number = 0.25 * (1 + below(8));
      return {std::to_string(number), [=](const Variables& /*at*/) { return number; }};
    }
  }
}

RandomFormula RandomFormulas::call(const RandomFormula& u) {
  static const std::vector<std::pair<std::string, Wide (*)(Wide, Wide)>> calls = {
      {"-U", [](Wide p, Wide) { return -p; }},
      {"U^2", [](Wide p, Wide) { return p * p; }},
      {"sqrt(1 + U^2)", [](Wide p, Wide) { return std::sqrt(1 + p * p); }},
      {"(2 + sinU)^-3", [](Wide p, Wide) { return std::pow(2 + std::sin(p), -3); }},
      {"exp(cosU)", [](Wide p, Wide) { return std::exp(std::cos(p)); }},
      {"1 - exp(-U^2)", [](Wide p, Wide) { return 1 - std::exp(-p * p); }},
      {"log(1 + U^2)", [](Wide p, Wide) { return std::log(1 + p * p); }},
      {"log10(2 + absU)", [](Wide p, Wide) { return std::log10(2 + std::abs(p)); }},
      {"tan(sinU)", [](Wide p, Wide) { return std::tan(std::sin(p)); }},
      {"sinh(atanU)", [](Wide p, Wide) { return std::sinh(std::atan(p)); }},
      {"cosh(tanhU)", [](Wide p, Wide) { return std::cosh(std::tanh(p)); }},
      {"asin(tanhU/2)", [](Wide p, Wide) { return std::asin(std::tanh(p) / 2); }},
      {"acos(sinU/2)", [](Wide p, Wide) { return std::acos(std::sin(p) / 2); }}};
  const auto& [pattern, f] = calls[below(static_cast<int>(calls.size()))];
  return combined(pattern, u, u, f);
}

RandomFormula RandomFormulas::any(int depth) {
  if (depth == 0 || below(8) == 0) return leaf();
  const RandomFormula u = any(depth - 1);
  if (below(3) == 0) return call(u);
  static const std::vector<std::pair<std::string, Wide (*)(Wide, Wide)>> operations = {
      {"U + V", [](Wide p, Wide q) { return p + q; }},
      {"U - V", [](Wide p, Wide q) { return p - q; }},
      {"U*V", [](Wide p, Wide q) { return p * q; }},
      {"-(U*V)", [](Wide p, Wide q) { return -p * q; }},
      {"U/(1 + V^2)", [](Wide p, Wide q) { return p / (1 + q * q); }},
      {"(1 + U^2)^sinV", [](Wide p, Wide q) { return std::pow(1 + p * p, std::sin(q)); }},
      {"min(U, V)", [](Wide p, Wide q) { return std::min(p, q); }},
      {"max(U, V)", [](Wide p, Wide q) { return std::max(p, q); }}};
  const auto& [pattern, f] = operations[below(static_cast<int>(operations.size()))];
  return combined(pattern, u, any(depth - 1), f);
}

RandomFormula RandomFormulas::rational(int depth) {
  if (depth == 0) return leaf();
  const RandomFormula u = rational(depth - 1);
  const RandomFormula v = rational(depth - 1);
  switch (below(7)) {
    case 0:
    case 1:
    case 2:
      return combined("U + V", u, v, [](Wide p, Wide q) { return p + q; });
    case 3:
      return combined("U*V", u, v, [](Wide p, Wide q) { return p * q; });
    case 4:
      return combined("U^2", u, v, [](Wide p, Wide) { return p * p; });
    default:
      return combined("U/V", u, v, [](Wide p, Wide q) { return p / q; });
  }
}

Expr expression_of(const std::string& text, Graph& graph) {
  Observations seen;
  return resolve(parse_formula(text, seen), graph, [&](const Syntax& name) {
    const int index = static_cast<int>(std::string("xyab").find(name.name));
    if (index < 0) throw unknown_name(name, {});
    return graph.leaf(index < 2 ? Op::species : Op::parameter, index % 2);
  });
}

std::string text_of(Expr e) {
  return print_formula(
      e, [](Expr leaf) { return std::string(1, (leaf->op == Op::species ? "xy" : "ab")[leaf->index]); });
}

}  // namespace brink::test
