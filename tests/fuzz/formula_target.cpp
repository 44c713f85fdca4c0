#include <vector>

#include "brink/errors.hpp"
#include "host/formula/derivative.hpp"
#include "host/formula/print.hpp"
#include "host/formula/program.hpp"
#include "host/formula/resolve.hpp"
#include "host/input/place.hpp"
#include "host/notation/parser.hpp"
#include "host/support/text.hpp"
#include "tests/fuzz/targets.hpp"

namespace brink::fuzz {
namespace {

std::vector<Syntax> sides_of(std::string_view text) {
  Observations seen;
  if (text.find_first_of("<>") != std::string_view::npos) return parse_inequality(text, seen).operands;
  if (text.find('=') != std::string_view::npos) return {parse_assignment(text, seen).formula};
  return {parse_formula(text, seen)};
}

void exercise_formula(const Syntax& syntax) {
  static const std::vector<std::string> names = {"x", "y", "a", "b", "sigma1"};
  constexpr int species = 2;
  Graph graph;
  const Expr value = resolve(syntax, graph, [&](const Syntax& name) {
    const int index = name.kind == Syntax::Kind::name ? index_of(names, name.name) : -1;
    if (index < 0) throw unknown_name(name, names);
    return graph.leaf(index < species ? Op::species : Op::parameter, index);
  });
  const Expr slope = partial_derivative(value, graph.leaf(Op::species, 0));
  for (const Expr e : {value, slope}) {
    require(!print_formula(e, [](Expr leaf) { return names.at(leaf->index); }).empty(), "a formula has a text");
  }
  const std::vector<double> inputs = {0.5, 2, 1.5, -3, 0.1};
  Evaluator({value, slope})({.parameters = inputs, .species = inputs});
}

}  // namespace

bool formula(std::string_view bytes) {
  const Formula typed{{"fuzz", "formula"}, std::string(bytes)};
  try {
    typed.checked([&] {
      for (const Syntax& side : sides_of(bytes)) exercise_formula(side);
    });
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace brink::fuzz
