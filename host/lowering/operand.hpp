#pragma once

#include "host/formula/program.hpp"

namespace brink {

// A number in a program that is being built. Unlike an Expr it is never rearranged, so a scheme decides the
// order of its own arithmetic, and with it the rounding.
class Operand {
 public:
  using Code = Instruction::Code;

  Operand(ProgramBuilder& builder, int index) : builder_(&builder), index_(index) {}

  int index() const { return index_; }
  Operand number(double value) const { return {*builder_, builder_->number(value)}; }
  bool is_zero() const {
    const Instruction& own = builder_->program().code[index_];
    return own.code == Code::number && own.value == 0;
  }

  // An operation with this as its first operand.
  template <class... Others>
  Operand then(Code code, Others... others) const {
    return {*builder_, builder_->emit(code, index_, operand(others)...)};
  }
  // The product with a value that is the same in every step. A constant factor of this one joins that first.
  Operand times_steady(Operand steady) const {
    const Instruction own = builder_->program().code[index_];
    if (own.code != Code::multiply || builder_->program().code[own.operands[0]].code != Code::parameter)
      return is_zero() ? *this : then(Code::multiply, steady);
    return Operand(*builder_, own.operands[1])
        .then(Code::multiply, Operand(*builder_, own.operands[0]).then(Code::multiply, steady));
  }
  Operand raised(double exponent) const { return {*builder_, builder_->raised(index_, exponent)}; }
  Operand call(Function function) const {
    return {*builder_, builder_->emit(Code::call, index_, -1, -1, -1, function)};
  }
  template <class Other>
  Operand call(Function function, Other other) const {
    return {*builder_, builder_->emit(Code::call, index_, operand(other), -1, -1, function)};
  }

 private:
  static int operand(Operand value) { return value.index_; }
  int operand(double value) const { return builder_->number(value); }

  ProgramBuilder* builder_;
  int index_;
};

inline Operand operator-(Operand a) { return a.is_zero() ? a : a.then(Operand::Code::negate); }
inline Operand operator+(Operand a, Operand b) {
  return a.is_zero() ? b : (b.is_zero() ? a : a.then(Operand::Code::add, b));
}
inline Operand operator-(Operand a, Operand b) { return b.is_zero() ? a : a.then(Operand::Code::subtract, b); }
inline Operand operator*(Operand a, Operand b) { return a.is_zero() ? a : a.then(Operand::Code::multiply, b); }
inline Operand operator+(double a, Operand b) { return b.number(a) + b; }
inline Operand operator*(double a, Operand b) { return b.number(a) * b; }

// Each of b, c and d is an Operand or a double.
inline Operand min(Operand a, auto b) { return a.call(Function::min, b); }
inline Operand max(Operand a, auto b) { return a.call(Function::max, b); }
inline Operand if_below(Operand a, auto b, auto c, auto d) { return a.then(Operand::Code::if_below, b, c, d); }
inline Operand if_at_most(Operand a, auto b, auto c, auto d) {
  return a.then(Operand::Code::if_at_most, b, c, d);
}
inline Operand if_usually_below(Operand a, auto b, auto c, auto d) {
  return a.then(Operand::Code::if_usually_below, b, c, d);
}

}  // namespace brink
