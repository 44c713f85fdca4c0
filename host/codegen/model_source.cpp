#include "host/codegen/model_source.hpp"

#include <fmt/core.h>

#include <cmath>
#include <limits>

#include "host/support/text.hpp"

namespace brink {
namespace {

// Prints the body of one generated function. Each value is printed once, just before its first use.
class BodyPrinter {
 public:
  explicit BodyPrinter(const Recipe& recipe) : recipe_(recipe), printed_(recipe.program.code.size()) {
    // A step changes the state in place, so every formula reads these copies.
    for (int i = 0; i < std::ssize(printed_); ++i) {
      const Instruction::Code code = recipe.program.code[i].code;
      if (code == Instruction::Code::offset || code == Instruction::Code::remainder) value(i);
    }
  }

  std::string step() {
    for (int a = 0; a < std::ssize(recipe_.averages); ++a) {
      const Recipe::Average& average = recipe_.averages[a];
      std::vector<std::string> arguments = {std::to_string(a), value(average.value)};
      if (!average.noise.empty()) arguments.push_back(sum(average.noise));
      call("average", arguments);
    }
    watches();
    for (int w = 0; w < std::ssize(recipe_.watches); ++w) {
      const Recipe::Watch& watch = recipe_.watches[w];
      if (watch.arrival >= 0) call("await", {std::to_string(w), value(watch.level), value(watch.arrival)});
    }
    for (int i = 0; i < std::ssize(recipe_.moves); ++i) move(i);
    return text_;
  }

  std::string report() {
    watches();
    for (int o = 0; o < std::ssize(recipe_.outputs); ++o) {
      const Recipe::TwoParts& output = recipe_.outputs[o];
      call("output", {std::to_string(o), value(output.large), value(output.small),
                      output.is_logarithm ? "true" : "false"});
    }
    return text_;
  }

 private:
  void call(const std::string& method, const std::vector<std::string>& arguments) {
    text_ += fmt::format("    out.{}({});\n", method, join(arguments));
  }

  void watches() {
    for (int w = 0; w < std::ssize(recipe_.watches); ++w) {
      call("watch", {std::to_string(w), value(recipe_.watches[w].level), value(recipe_.watches[w].barrier)});
    }
  }

  void move(int species) {
    const Recipe::Move& move = recipe_.moves[species];
    const std::string noise = fmt::format("noise{}", species);
    const std::string terms = sum(move.noise);
    text_ += fmt::format("    const Real {} = {};\n", noise, terms);
    if (move.limit == Recipe::Move::Limit::drift) call("limit_drift", {value(move.limited_drift)});
    if (move.limit == Recipe::Move::Limit::whole_step) call("limit_leap", {value(move.limited_drift), noise});

    std::vector<std::string> arguments = {std::to_string(species), value(move.drift), noise};
    if (move.kind == StepKind::absorbing) arguments.push_back(value(move.inverse_size));
    if (move.kind == StepKind::with_inflow) {
      std::vector<std::string> inflows;
      for (const Recipe::TwoParts& inflow : move.inflows) {
        inflows.push_back("{" + join({value(inflow.large), value(inflow.small)}) + "}");
      }
      text_ += fmt::format("    const Inflow<Real> inflows{}[] = {{{}}};\n", species, join(inflows));
      arguments.insert(arguments.end(), {value(move.outflow), fmt::format("inflows{}", species)});
    }
    static const std::vector<std::string> methods = {"move_logarithm", "move_with_inflow", "move_positive",
                                                     "move_absorbing", "move_unbounded"};
    call(methods[static_cast<int>(move.kind)], arguments);
  }

  std::string sum(const std::vector<Recipe::Term>& terms) {
    static const std::vector<std::string> factors = {"out.dt()", "out.dw({0})", "out.dw_squared_less_dt({0})",
                                                     "(out.dw({0}) * out.dw({1}))", "out.area({0})"};
    std::vector<std::string> parts;
    parts.reserve(terms.size());
    for (const Recipe::Term& term : terms) {
      parts.push_back(value(term.coefficient) + " * " +
                      fmt::format(fmt::runtime(factors[static_cast<int>(term.factor)]), term.j, term.k));
    }
    return parts.empty() ? "Real(0)" : join(parts, " + ");
  }

  // Without recursion: a long sum is a chain as deep as it is long.
  std::string value(int index) {
    for (std::vector<int> open = {index}; !open.empty();) {
      const int next = open.back();
      const Instruction& step = recipe_.program.code[next];
      const bool has_operands = step.code >= Instruction::Code::add;
      if (has_operands && !printed_[step.a]) {
        open.push_back(step.a);
      } else if (has_operands && step.b >= 0 && !printed_[step.b]) {
        open.push_back(step.b);
      } else {
        if (!printed_[next] && !is_named_directly(step)) {
          text_ += fmt::format("    const Real v{} = {};\n", next, formula(step));
        }
        printed_[next] = true;
        open.pop_back();
      }
    }
    return name(index);
  }

  static bool is_named_directly(const Instruction& step) { return step.code <= Instruction::Code::time; }

  std::string name(int index) const {
    const Instruction& step = recipe_.program.code[index];
    return is_named_directly(step) ? formula(step) : fmt::format("v{}", index);
  }

  std::string literal(double number) const {
    const double largest =
        recipe_.single_precision ? std::numeric_limits<float>::max() : std::numeric_limits<double>::max();
    if (std::isnan(number)) return "Real(not_a_number())";
    if (std::abs(number) > largest) return fmt::format("Real({}infinity<double>())", number < 0 ? "-" : "");
    const std::string digits = fmt::format("{}", number);
    return fmt::format("Real({}{})", digits, digits.find_first_of(".e") == std::string::npos ? ".0" : "");
  }

  std::string formula(const Instruction& step) const {
    using Code = Instruction::Code;
    switch (step.code) {
      case Code::number:
        return literal(step.value);
      case Code::parameter:
        return fmt::format("constant[{}]", step.a);
      case Code::phase:
        return "state.phase";
      case Code::time:
        return "t";
      case Code::offset:
        return fmt::format("state.offset[{}]", step.a);
      case Code::remainder:
        return fmt::format("state.remainder[{}]", step.a);
      case Code::add:
        return name(step.a) + " + " + name(step.b);
      case Code::subtract:
        return name(step.a) + " - " + name(step.b);
      case Code::multiply:
        return name(step.a) + " * " + name(step.b);
      case Code::negate:
        return "-" + name(step.a);
      case Code::reciprocal:
        return "reciprocal(" + name(step.a) + ")";
      case Code::square_root:
        return "sqrt(" + name(step.a) + ")";
      case Code::power:
        return "pow(" + name(step.a) + ", " + name(step.b) + ")";
      case Code::call:
        return fmt::format("{}({}{})", traits(step.function).name, name(step.a),
                           step.b < 0 ? "" : ", " + name(step.b));
      default:
        throw std::logic_error("a kernel reads a species through its stored state");
    }
  }

  const Recipe& recipe_;
  std::vector<bool> printed_;
  std::string text_;
};

// Lists are unrolled into calls, so that every index is a constant and arrays can live in registers.
std::string for_each(const std::string& name, const std::vector<std::string>& entries) {
  std::string calls;
  for (const std::string& entry : entries) calls += fmt::format(" visit({});", entry);
  return fmt::format("  template <class Visit>\n  static BRINK_INLINE void for_each_{}(Visit visit) {{{} }}\n",
                     name, calls);
}

}  // namespace

std::string model_source(const Recipe& recipe) {
  std::string text = fmt::format(
      "struct Model {{\n"
      "  static constexpr int species = {}, noises = {}, areas = {}, regimes = {}, constants = {};\n"
      "  static constexpr int averages = {}, essential_averages = {}, outputs = {}, watches = {};\n"
      "  static constexpr bool coupled = {}, records_frames = {}, has_phase = {};\n\n",
      recipe.moves.size(), recipe.noises, recipe.areas.size(), recipe.regimes, recipe.constants,
      recipe.averages.size(), recipe.essential_averages, recipe.outputs.size(), recipe.watches.size(),
      recipe.coupled, recipe.records_frames, recipe.has_phase());
  std::vector<std::string> logarithms;
  for (std::size_t i = 0; i < recipe.moves.size(); ++i) {
    if (is_in_logarithms(recipe.moves[i].kind)) logarithms.push_back(std::to_string(i));
  }
  std::vector<std::string> areas;
  for (const kernel::ColumnPair& pair : recipe.areas)
    areas.push_back(fmt::format("{}, {}, {}", areas.size(), pair.a, pair.b));
  std::vector<std::string> switching;
  for (const int k : recipe.switching_constants) switching.push_back(std::to_string(k));
  text +=
      for_each("logarithm", logarithms) + for_each("area", areas) + for_each("switching_constant", switching);

  constexpr const char* function =
      "\n  template <class State, class Out>\n"
      "  static BRINK_INLINE void {}(const Real* constant, const State& state, const Real& t, Out& out) {{\n{} "
      " }}\n";
  return text + fmt::format(function, "step", BodyPrinter(recipe).step()) +
         fmt::format(function, "report", BodyPrinter(recipe).report()) + "};\n";
}

}  // namespace brink
