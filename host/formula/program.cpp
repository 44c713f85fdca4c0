#include "host/formula/program.hpp"

#include <cmath>
#include <stdexcept>

namespace brink {
namespace {

double execute(const Instruction& step, const Program::Inputs& inputs, const std::vector<double>& values) {
  using Code = Instruction::Code;
  switch (step.code) {
    case Code::number:
      return step.value;
    case Code::parameter:
      return inputs.parameters[step.a];
    case Code::phase:
      return inputs.phase;
    case Code::time:
      return inputs.time;
    case Code::species:
      return inputs.species[step.a];
    case Code::offset:
      return inputs.offsets[step.a];
    case Code::remainder:
      return inputs.remainders[step.a];
    case Code::add:
      return values[step.a] + values[step.b];
    case Code::subtract:
      return values[step.a] - values[step.b];
    case Code::multiply:
      return values[step.a] * values[step.b];
    case Code::negate:
      return -values[step.a];
    case Code::reciprocal:
      return 1 / values[step.a];
    case Code::square_root:
      return std::sqrt(values[step.a]);
    case Code::power:
      return std::pow(values[step.a], values[step.b]);
    case Code::call:
      return traits(step.function).evaluate(values[step.a], step.b < 0 ? 0 : values[step.b]);
  }
  throw std::logic_error("unknown instruction");
}

}  // namespace

void Program::run(const Inputs& inputs, std::vector<double>& values) const {
  values.resize(code.size());
  for (std::size_t i = 0; i < code.size(); ++i) values[i] = execute(code[i], inputs, values);
}

int ProgramBuilder::add(Expr e) {
  if (const auto found = lowered_.find(e); found != lowered_.end()) return found->second;
  const int value = lower(e);
  lowered_.emplace(e, value);
  return value;
}

int ProgramBuilder::emit(Code code, int a, int b, Function function) {
  const int next = static_cast<int>(program_.code.size());
  const auto [place, is_new] = emitted_.try_emplace({code, a, b, function}, next);
  if (is_new) program_.code.push_back({code, function, a, b});
  return place->second;
}

int ProgramBuilder::lower(Expr e) {
  if (e->op == Op::number) {
    program_.code.push_back({.value = e->value});
    return static_cast<int>(program_.code.size()) - 1;
  }
  if (hoist_ && e->is_constant()) {
    hoisted_.push_back(e);
    return emit(Code::parameter, static_cast<int>(hoisted_.size()) - 1);
  }
  switch (e->op) {
    case Op::parameter:
      return emit(Code::parameter, e->index);
    case Op::phase:
      return emit(Code::phase, 0);
    case Op::time:
      return emit(Code::time, 0);
    case Op::species:
      return emit(Code::species, e->index);
    case Op::offset:
      return emit(Code::offset, e->index);
    case Op::remainder:
      return emit(Code::remainder, e->index);
    case Op::sum:
      return lower_sum(e);
    case Op::product:
      return lower_product(e);
    case Op::power:
      return lower_power(e);
    case Op::call: {
      const int first = add(e->args[0]);
      return emit(Code::call, first, e->args.size() > 1 ? add(e->args[1]) : -1, e->function);
    }
    default:
      throw std::logic_error("a differential has no value");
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
    const bool subtracts = total >= 0 && term->op == Op::product && term->args[0].is(-1);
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

int ProgramBuilder::lower_power(Expr e) {
  constexpr double largest_by_multiplication = 64;
  const int base = add(e->args[0]);
  const Expr exponent = e->args[1];
  if (exponent->op != Op::number || !is_integer(2 * exponent) ||
      std::abs(exponent->value) > largest_by_multiplication) {
    return emit(Code::power, base, add(exponent));
  }
  const int halves = static_cast<int>(std::abs(2 * exponent->value));
  const int value =
      halves % 2 == 0 ? integer_power(base, halves / 2) : integer_power(emit(Code::square_root, base), halves);
  return exponent->value < 0 ? emit(Code::reciprocal, value) : value;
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
