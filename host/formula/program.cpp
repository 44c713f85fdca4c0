#include "host/formula/program.hpp"

#include <bit>
#include <cmath>
#include "host/support/invariant.hpp"

namespace brink {
namespace {

[[gnu::always_inline]] inline double execute(const Instruction* code, const Instruction& step,
                                             const Program::Inputs& inputs, const double* values) {
  using Code = Instruction::Code;
  const auto [a, b, c, d] = step.operands;
  // The commonest first, since a processor predicts these branches far better than a jump through a table.
  if (step.code == Code::multiply) return values[a] * values[b];
  if (step.code == Code::add) return values[a] + values[b];
  if (step.code == Code::parameter) return inputs.parameters[a];
  if (step.code == Code::subtract) return values[a] - values[b];
  if (step.code == Code::slot) return inputs.slots[a];
  if (step.only_for >= 0 && values[code[step.only_for].operands[0]] < values[code[step.only_for].operands[1]])
    return 0;
  switch (step.code) {
    case Code::number:
      return step.value;

    case Code::species:
      return inputs.species[a];

    case Code::increment:
      return inputs.increments[a];
    case Code::area:
      return inputs.areas[a];
    case Code::time:
      return inputs.time;
    case Code::stamp:
      return inputs.stamp;
    case Code::step:
      return inputs.step;
    case Code::root:
      return std::sqrt(inputs.step);

    case Code::negate:
      return -values[a];
    case Code::reciprocal:
      return 1 / values[a];
    case Code::square_root:
      return std::sqrt(values[a]);
    case Code::power:
      return std::pow(values[a], values[b]);
    case Code::call:
      return traits(step.function).evaluate(values[a], b < 0 ? 0 : values[b]);
    case Code::if_below:
    case Code::if_usually_below:
      return values[values[a] < values[b] ? c : d];
    case Code::if_at_most:
      return values[values[a] <= values[b] ? c : d];
    case Code::min_where_below:
      return values[values[a] <= values[b] && values[d] < values[c] ? d : c];
    default:
      internal_fault("unknown instruction");
  }
}

}  // namespace

void Program::run(const Inputs& inputs, std::vector<double>& values) const {
  values.resize(code.size());
  double* const first = values.data();
  double* next = first;
  for (const Instruction& step : code) *next++ = execute(code.data(), step, inputs, first);
}

void Program::run_within(double largest, const Inputs& inputs, std::vector<double>& values) const {
  values.resize(code.size());
  for (std::size_t i = 0; i < code.size(); ++i) {
    const double value = execute(code.data(), code[i], inputs, values.data());
    values[i] = std::abs(value) > largest ? value * INFINITY : (std::abs(value) * largest < 1 ? 0 : value);
  }
}

int ProgramBuilder::add(Expr e) {
  std::map<Expr, int>& known = e->is_constant() ? constants_ : lowered_;
  if (const auto found = known.find(e); found != known.end()) return found->second;
  const int value = lower(e);
  known.emplace(e, value);
  return value;
}

int ProgramBuilder::emit(Code code, int a, int b, int c, int d, Function function) {
  const int next = static_cast<int>(program_.code.size());
  const auto [place, is_new] = emitted_.try_emplace({code, {a, b, c, d}, function}, next);
  if (is_new) program_.code.push_back({code, function, {a, b, c, d}});
  return place->second;
}

int ProgramBuilder::number(double value) {
  const auto [place, is_new] = numbers_.try_emplace(std::bit_cast<std::uint64_t>(value), program_.code.size());
  if (is_new) program_.code.push_back({.value = value});
  return place->second;
}

int ProgramBuilder::lower(Expr e) {
  if (e->op == Op::number) return number(e->value);
  if (hoist_ && e->is_constant()) {
    hoisted_.push_back(e);
    return emit(Code::parameter, static_cast<int>(hoisted_.size()) - 1);
  }
  if (bind_ && e->args.empty() && e->op != Op::parameter && e->op != Op::species) return bind_(e);
  switch (e->op) {
    case Op::parameter:
      return emit(Code::parameter, e->index);
    case Op::time:
      return emit(Code::time);
    case Op::species:
      return emit(Code::species, e->index);
    case Op::offset:
      return emit(Code::slot, e->index);
    case Op::sum:
      return lower_sum(e);
    case Op::product:
      return lower_product(e);
    case Op::power:
      return lower_power(e);
    case Op::call: {
      const int first = add(e->args[0]);
      return emit(Code::call, first, e->args.size() > 1 ? add(e->args[1]) : -1, -1, -1, e->function);
    }
    default:
      internal_fault("this leaf has no value here");
  }
}

// The arguments of a sum or product, with the constant ones first and, when hoisting, made one.
std::vector<Expr> ProgramBuilder::with_constants_joined(Expr e) const {
  if (!hoist_) return e->args;
  std::vector<Expr> constant;
  std::vector<Expr> args;
  for (const Expr arg : e->args) (arg->is_constant() ? constant : args).push_back(arg);
  if (!constant.empty()) args.insert(args.begin(), e->graph->rebuild(e, constant));
  return args;
}

int ProgramBuilder::lower_sum(Expr e) {
  // c1 v + c2 v is (c1 + c2) v.
  std::map<Expr, std::vector<Expr>> coefficients;
  for (const Expr term : hoist_ ? e->args : std::vector<Expr>()) {
    const auto [constant, varying] = constant_and_varying(term);
    if (!varying.is(1) && varying->op != Op::sum) coefficients[varying].push_back(constant);
  }
  std::vector<Expr> terms = with_constants_joined(e);
  for (const auto& entry : coefficients) {
    if (entry.second.size() == 1) continue;
    std::erase_if(terms, [&](Expr term) { return constant_and_varying(term).second == entry.first; });
    terms.push_back(e->graph->sum(entry.second) * entry.first);
  }

  int total = -1;
  for (const Expr term : terms) {
    // A hoisted coefficient takes in the sign for nothing.
    const bool subtracts = total >= 0 && term->op == Op::product && term->args[0].is(-1) &&
                           !(hoist_ && !constant_and_varying(-term).first.is(1));
    const int value = add(subtracts ? -term : term);
    total = total < 0 ? value : emit(subtracts ? Code::subtract : Code::add, total, value);
  }
  return total;
}

// The first factor comes last: it is the constant if there is one, so the rest can be shared, and the last
// multiplication can fuse with an addition.
int ProgramBuilder::lower_product(Expr e) {
  const std::vector<Expr> factors = with_constants_joined(e);
  int total = add(factors[1]);
  for (std::size_t i = 2; i < factors.size(); ++i) total = emit(Code::multiply, total, add(factors[i]));
  return factors[0].is(-1) ? emit(Code::negate, total) : emit(Code::multiply, add(factors[0]), total);
}

bool ProgramBuilder::is_multiplied_out(Expr exponent) {
  constexpr double largest = 64;
  return exponent->op == Op::number && is_integer(2 * exponent) && std::abs(exponent->value) <= largest;
}

int ProgramBuilder::lower_power(Expr e) {
  const int base = add(e->args[0]);
  const Expr exponent = e->args[1];
  return is_multiplied_out(exponent) ? raised(base, exponent->value) : emit(Code::power, base, add(exponent));
}

int ProgramBuilder::raised(int base, double exponent) {
  const int halves = static_cast<int>(std::abs(2 * exponent));
  const int value =
      halves % 2 == 0 ? integer_power(base, halves / 2) : integer_power(emit(Code::square_root, base), halves);
  return exponent < 0 ? emit(Code::reciprocal, value) : value;
}

int ProgramBuilder::integer_power(int base, int exponent) {
  if (exponent == 1) return base;
  const int half = integer_power(base, exponent / 2);
  const int square = emit(Code::multiply, half, half);
  return exponent % 2 == 0 ? square : emit(Code::multiply, square, base);
}

Evaluator::Evaluator(const std::vector<Expr>& expressions) {
  ProgramBuilder builder;
  for (const Expr e : expressions) outputs_.push_back(builder.add(e));
  program_ = builder.program();
}

std::vector<double> Evaluator::operator()(const Program::Inputs& inputs) const {
  thread_local std::vector<double> values;
  program_.run(inputs, values);
  std::vector<double> results(outputs_.size());
  for (std::size_t i = 0; i < outputs_.size(); ++i) results[i] = values[outputs_[i]];
  return results;
}

}  // namespace brink
