#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <tuple>
#include <vector>

#include "host/formula/graph.hpp"

namespace brink {

struct Instruction {
  enum class Code : std::uint8_t {
    number,
    parameter,  // inputs, whose index is `a`
    phase,
    time,
    species,
    offset,
    remainder,
    add,  // operations on the values of earlier instructions `a` and `b`
    subtract,
    multiply,
    negate,
    reciprocal,
    square_root,
    power,
    call
  };

  Code code = Code::number;
  Function function = Function::exp;
  int a = -1;
  int b = -1;
  double value = 0;
};

// Expressions as straight-line code: instruction i gives value i. It can be interpreted or printed.
struct Program {
  struct Inputs {
    std::span<const double> parameters = {};
    std::span<const double> species = {};
    std::span<const double> offsets = {};
    std::span<const double> remainders = {};
    double time = 0;
    double phase = 0;
  };

  std::vector<Instruction> code;

  void run(const Inputs& inputs, std::vector<double>& values) const;
};

// Lowers expressions to a Program, computing each shared part once.
class ProgramBuilder {
 public:
  // With `hoist`, whatever depends on parameters alone is left out: the program reads hoisted()[k] as its
  // parameter k.
  explicit ProgramBuilder(bool hoist = false) : hoist_(hoist) {}

  // The index of the expression's value.
  int add(Expr e);

  const Program& program() const { return program_; }
  const std::vector<Expr>& hoisted() const { return hoisted_; }

 private:
  using Code = Instruction::Code;

  int lower(Expr e);
  int lower_sum(Expr e);
  int lower_product(Expr e);
  int lower_power(Expr e);
  int integer_power(int base, int exponent);
  int emit(Code code, int a, int b = -1, Function function = Function::exp);
  std::vector<Expr> with_constants_joined(Expr e) const;

  bool hoist_;
  Program program_;
  std::vector<Expr> hoisted_;
  std::map<Expr, int> lowered_;
  std::map<std::tuple<Code, int, int, Function>, int> emitted_;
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
