#include "host/formula/ranges.hpp"

#include <algorithm>
#include <cmath>

namespace brink {
namespace {

constexpr Range non_negative{.low = 0};

Range hull(std::initializer_list<double> values) {
  if (std::any_of(values.begin(), values.end(), [](double v) { return std::isnan(v); })) return {};
  return {std::min(values), std::max(values)};
}

Range magnitude(Range r) { return {std::max({0.0, r.low, -r.high}), std::max(-r.low, r.high)}; }

}  // namespace

Range operator*(Range a, Range b) {
  const auto times = [](double u, double v) { return u == 0 || v == 0 ? 0 : u * v; };
  return hull({times(a.low, b.low), times(a.low, b.high), times(a.high, b.low), times(a.high, b.high)});
}

Range Ranges::operator()(Expr e) {
  if (const auto found = done_.find(e); found != done_.end()) return found->second;
  const Range range = compute(e);
  done_.emplace(e, range);
  return range;
}

Range Ranges::compute(Expr e) {
  Range total{0, 0};
  switch (e->op) {
    case Op::number:
      return hull({e->value});
    case Op::parameter:
      return parameters_.at(e->index);
    case Op::time:
    case Op::growth:
      return non_negative;
    case Op::species:
      return signed_[e->index] ? Range{} : non_negative;
    case Op::sum:
      for (const Expr term : e->args) {
        total = hull({total.low + (*this)(term).low, total.high + (*this)(term).high});
      }
      return total;
    case Op::product:
      total = {1, 1};
      for (const Expr factor : e->args) total = total * (*this)(factor);
      return total;
    case Op::power:
      return of_power(e);
    case Op::call:
      return of_call(e);
    default:
      return {};
  }
}

Range Ranges::of_power(Expr e) {
  Range base = (*this)(e->args[0]);
  const Range p = (*this)(e->args[1]);
  if (is_integer(e->args[1]) && std::fmod(p.low, 2) == 0) base = magnitude(base);
  if (base.low < 0 && is_integer(e->args[1])) {
    if (p.low < 0 && base.high >= 0) return {};
  } else if (base.low < 0) {
    // A fractional power exists only where its base is not negative.
    if (e->args[1]->op != Op::number) return {};
    base = {0, std::max(base.high, 0.0)};
  }
  return hull({std::pow(base.low, p.low), std::pow(base.low, p.high), std::pow(base.high, p.low),
               std::pow(base.high, p.high)});
}

Range Ranges::of_call(Expr e) {
  const FunctionTraits& function = traits(e->function);
  const Range u = (*this)(e->args.front());
  const Range v = (*this)(e->args.back());
  if (function.increasing) return hull({function.evaluate(u.low, v.low), function.evaluate(u.high, v.high)});
  if (e->function == Function::abs) return magnitude(u);
  if (e->function == Function::sin || e->function == Function::cos) return {-1, 1};
  if (e->function == Function::cosh || e->function == Function::acos) return non_negative;
  return {};
}

}  // namespace brink
