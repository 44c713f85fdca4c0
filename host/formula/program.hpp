#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <tuple>
#include <vector>

#include <array>

#include "host/formula/graph.hpp"

namespace brink {

struct Instruction {
  enum class Code : std::uint8_t {
    number,
    parameter,  // inputs, whose index is the first operand
    species,
    slot,
    increment,
    area,
    shared,
    time,  // inputs of which there is one; see kernel::Clock
    stamp,
    step,
    root,
    add,  // operations on the values of earlier instructions a, b, c and d
    subtract,
    multiply,
    negate,
    reciprocal,
    square_root,
    power,
    call,
    if_below,          // a < b ? c : d
    if_at_most,        // a <= b ? c : d
    if_usually_below,  // a < b ? c : d, where d is worked out only if some path of a pack needs it
    min_where_below    // a <= b ? min(c, d) : c
  };
  using Operands = std::array<int, 4>;  // -1 where there is none

  Code code = Code::number;
  Function function = Function::exp;
  Operands operands = {-1, -1, -1, -1};
  double value = 0;
  int only_for = -1;  // the if_usually_below, if any, whose d alone needs this

  bool is_operation() const { return code >= Code::add; }
};

// Expressions as straight-line code: instruction i gives value i. It can be interpreted or printed.
struct Program {
  struct Inputs {
    std::span<const double> parameters = {};
    std::span<const double> species = {};
    std::span<const double> slots = {};  // unless they are bound otherwise, what offsets read
    std::span<const double> increments = {};
    std::span<const double> areas = {};
    double time = 0;
    double stamp = 0;
    double step = 0;
  };

  std::vector<Instruction> code;

  void run(const Inputs& inputs, std::vector<double>& values) const;
  // The same, but a size past `largest` overflows, and one below its reciprocal underflows.
  void run_within(double largest, const Inputs& inputs, std::vector<double>& values) const;
};

// Lowers expressions to a Program, computing each shared part once.
class ProgramBuilder {
 public:
  // With `hoist`, whatever depends on parameters alone is left out: the program reads hoisted()[k] as its
  // parameter k. `bind` gives the value of any leaf that is no parameter or species.
  explicit ProgramBuilder(bool hoist = false, std::function<int(Expr)> bind = {})
      : hoist_(hoist), bind_(std::move(bind)) {}

  // The index of the expression's value.
  int add(Expr e);
  // The index of an instruction as it stands, which is shared with any earlier one like it.
  int emit(Instruction::Code code, int a = -1, int b = -1, int c = -1, int d = -1,
           Function function = Function::exp);
  int number(double value);

  // Whether a power takes only products, a root and a reciprocal; and such a power.
  static bool is_multiplied_out(Expr exponent);
  int raised(int base, double exponent);
  // For when `bind` is about to give other values.
  void forget_bound_values() { lowered_.clear(); }
  const Program& program() const { return program_; }
  const std::vector<Expr>& hoisted() const { return hoisted_; }

 private:
  using Code = Instruction::Code;

  int lower(Expr e);
  int lower_sum(Expr e);
  int lower_product(Expr e);
  int lower_power(Expr e);
  int integer_power(int base, int exponent);

  std::vector<Expr> with_constants_joined(Expr e) const;

  bool hoist_;
  std::function<int(Expr)> bind_;
  Program program_;
  std::vector<Expr> hoisted_;
  std::map<Expr, int> lowered_;
  std::map<Expr, int> constants_;
  std::map<std::uint64_t, int> numbers_;  // by their bits
  std::map<std::tuple<Code, Instruction::Operands, Function>, int> emitted_;
};

// Evaluates a list of expressions many times over.
class Evaluator {
 public:
  Evaluator() = default;
  explicit Evaluator(const std::vector<Expr>& expressions);

  std::vector<double> operator()(const Program::Inputs& inputs) const;
  // The operations that one evaluation takes.
  std::size_t cost() const { return program_.code.size() + outputs_.size(); }

 private:
  Program program_;
  std::vector<int> outputs_;
};

}  // namespace brink
