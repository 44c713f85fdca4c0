#include "host/formula/graph.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <set>

#include "brink/errors.hpp"

#include "host/support/attendance.hpp"

namespace brink {
namespace {

std::uint64_t hash_of_node(const Node& node) {
  auto hash = std::bit_cast<std::uint64_t>(node.value);
  const auto mix = [&](std::uint64_t word) { hash = (hash ^ hash >> 32U ^ word) * 0x9E3779B97F4A7C15U; };
  mix(static_cast<unsigned>(node.op) << 8U | static_cast<unsigned>(node.function));
  mix(node.index);
  for (const Expr arg : node.args) mix(arg->id);
  return hash;
}

// Values are compared as bits, so that NaN is one node too.
bool is_same_node(Expr known, const Node& node) {
  return known->op == node.op && known->function == node.function && known->index == node.index &&
         std::bit_cast<std::uint64_t>(known->value) == std::bit_cast<std::uint64_t>(node.value) &&
         known->args == node.args;
}

}  // namespace

std::strong_ordering Expr::operator<=>(const Expr& other) const { return node_->id <=> other->id; }
bool Expr::is(double number) const { return node_->op == Op::number && node_->value == number; }

Expr Graph::intern(Node node) {
  const std::uint64_t hash = hash_of_node(node);
  for (auto [entry, end] = known_.equal_range(hash); entry != end; ++entry) {
    if (is_same_node(entry->second, node)) return entry->second;
  }

  constexpr std::size_t nodes_between_looks = 4096;
  if ((known_.size() + 1) % nodes_between_looks == 0) keep_alive("working out the step");
  for (const Expr arg : node.args) {
    node.depth = std::max(node.depth, arg->depth + 1);
    node.leaves |= arg->leaves;
  }
  constexpr std::size_t size_of_a_node = 8;  // in arguments
  size_ += size_of_a_node + node.args.size();
  if (node.depth > limits::expression_depth || size_ > limits::expression_size) {
    throw InputError(fmt::format(
        "with their helpers put in and their derivatives taken, the equations pass the limit of {} levels or "
        "{} parts; simplify them, or use fewer species or patches",
        limits::expression_depth, limits::expression_size));
  }
  const Expr e(&nodes_.emplace_back(Node{this, nodes_.size(), node.op, node.function, node.index, node.value,
                                         node.args, node.depth, node.leaves, species_read_by(node)}));
  known_.emplace(hash, e);
  return e;
}

const SpeciesSet& Graph::species_read_by(const Node& node) {
  SpeciesSet all;
  if (node.op == Op::species || node.op == Op::offset || node.op == Op::remainder) all.set(node.index);
  for (const Expr arg : node.args) {
    if (&arg->species != &no_species) all |= arg->species;
  }
  return all.none() ? no_species : *species_sets_.insert(all).first;
}

// Long sums that are put in again and again take time even if they make nothing new.
void Graph::count_work(Expr operand) {
  work_ += 1 + operand->args.size();
  if (work_ <= limits::simplification_work) return;
  throw InputError(
      fmt::format("simplifying the equations takes more than the limit of {} operations; shorten them, or use "
                  "fewer species or patches",
                  limits::simplification_work));
}

Expr Graph::number(double value) {
  if (value == 1 && one_ != Expr()) return one_;
  const Expr e = intern({.op = Op::number, .value = value == 0 ? 0.0 : value});
  if (value == 1) one_ = e;
  return e;
}

Expr Graph::leaf(Op op, int index) {
  return intern({.op = op, .index = index, .leaves = 1U << static_cast<unsigned>(op)});
}

// A sum or product of arguments that are already canonical, with its number first.
Expr Graph::flat(Op op, std::vector<Expr> args, double number) {
  std::sort(args.begin(), args.end());
  if (args.empty() || number != (op == Op::sum ? 0 : 1)) args.insert(args.begin(), this->number(number));
  return args.size() == 1 ? args[0] : intern({.op = op, .args = std::move(args)});
}

std::pair<double, Expr> Graph::coefficient_and_rest(Expr term) {
  if (term->op != Op::product || term->args[0]->op != Op::number) return {1, term};
  return {term->args[0]->value, flat(Op::product, {term->args.begin() + 1, term->args.end()}, 1)};
}

Expr Graph::sum(const std::vector<Expr>& terms) {
  for (const Expr outer : terms) {
    count_work(outer);
    if (outer->op != Op::sum) continue;
    for (const Expr term : outer->args) count_work(term);
  }
  double constant = 0;
  std::map<Expr, double> coefficients;
  for (const Expr outer : terms) {
    for (const Expr term : terms_of(outer)) {
      if (term->op == Op::number) {
        constant += term->value;
      } else {
        const auto [coefficient, rest] = coefficient_and_rest(term);
        coefficients[rest] += coefficient;
      }
    }
  }
  std::vector<Expr> collected;
  for (const auto& [term, coefficient] : coefficients) {
    if (coefficient == 0) continue;
    Expr rest = term;
    // 1 - exp(-u) vanishes with u. As expm1 it shows that, and keeps its digits.
    if (rest->is_call(Function::exp) && coefficient == -constant) {
      rest = call(Function::expm1, rest->args);
      constant = 0;
    } else if (rest->is_call(Function::expm1) && coefficient == constant) {
      rest = call(Function::exp, rest->args);  // as the share that a loss leaves, which would round to zero
      constant = 0;
    }
    collected.push_back(flat(Op::product, factors_of(rest), coefficient));
  }
  return flat(Op::sum, std::move(collected), constant);
}

Expr Graph::product(const std::vector<Expr>& factors) {
  double coefficient = 1;
  std::map<Expr, std::vector<Expr>> exponents;
  for (const Expr outer : factors) {
    count_work(outer);
    if (outer.is(0)) return outer;
    for (const Expr factor : factors_of(outer)) {
      if (factor->op == Op::number) {
        coefficient *= factor->value;
      } else {
        const auto [base, exponent] = base_and_exponent(factor);
        exponents[base].push_back(exponent);
      }
    }
  }
  // A long product is charged in advance for its derivative, which has as many such products as it has factors.
  work_ += exponents.size() * exponents.size() / 8;
  std::vector<Expr> collected;
  bool is_flat = true;
  for (const auto& [base, parts] : exponents) {
    const Expr factor = power(base, parts.size() == 1 ? parts[0] : sum(parts));
    is_flat = is_flat && factor->op != Op::number && factor->op != Op::product;
    collected.push_back(factor);
  }
  if (!is_flat) {
    collected.push_back(number(coefficient));
    return product(collected);
  }
  if (coefficient != 1 && collected.size() == 1 && collected[0]->op == Op::sum) {
    std::vector<Expr> terms = collected[0]->args;
    for (Expr& term : terms) term = coefficient * term;
    return sum(terms);
  }
  return flat(Op::product, std::move(collected), coefficient);
}

Expr Graph::power(Expr base, Expr exponent) {
  if (exponent.is(1)) return base;
  if (exponent.is(0) || base.is(1)) return number(1);
  if (base->op == Op::number && exponent->op == Op::number)
    return number(std::pow(base->value, exponent->value));
  // (a b)^n = a^n b^n and (a^b)^n = a^(b n) hold for every sign only when n is an integer.
  if (is_integer(exponent) && base->op == Op::power) return power(base->args[0], base->args[1] * exponent);
  if (is_integer(exponent) && base->op == Op::product) {
    std::vector<Expr> factors = base->args;
    for (Expr& factor : factors) factor = power(factor, exponent);
    return product(factors);
  }
  return intern({.op = Op::power, .args = {base, exponent}});
}

Expr Graph::call(Function function, const std::vector<Expr>& args) {
  if (args.front()->op == Op::number && args.back()->op == Op::number) {
    return number(traits(function).evaluate(args.front()->value, args.back()->value));
  }
  if (function == Function::log && args[0]->is_call(Function::exp)) return args[0]->args[0];
  if (function == Function::log && args[0]->op == Op::sum && args[0]->args[0].is(1)) {
    return call(Function::log1p, {-1 + args[0]});
  }
  if ((function == Function::min || function == Function::max) && args[0] == args[1]) return args[0];
  return intern({.op = Op::call, .function = function, .args = args});
}

Expr Graph::rebuild(Expr like, const std::vector<Expr>& args) {
  if (args == like->args) return like;
  if (like->op == Op::sum) return sum(args);
  if (like->op == Op::product) return product(args);
  if (like->op == Op::power) return power(args[0], args[1]);
  return call(like->function, args);
}

std::vector<Expr> terms_of(Expr e) {
  if (e.is(0)) return {};
  return e->op == Op::sum ? e->args : std::vector{e};
}

std::vector<Expr> factors_of(Expr e) { return e->op == Op::product ? e->args : std::vector{e}; }

std::pair<Expr, Expr> base_and_exponent(Expr factor) {
  if (factor->op == Op::power) return {factor->args[0], factor->args[1]};
  return {factor, factor->graph->number(1)};
}

std::pair<Expr, Expr> constant_and_varying(Expr e) {
  std::vector<Expr> constant;
  std::vector<Expr> varying;
  for (const Expr factor : factors_of(e)) (factor->is_constant() ? constant : varying).push_back(factor);
  return {e->graph->product(constant), e->graph->product(varying)};
}

bool is_integer(Expr e) {
  return e->op == Op::number && std::isfinite(e->value) && e->value == std::floor(e->value);
}

Expr size_before_cancelling(Expr e) {
  std::map<Expr, Expr> done;
  const std::function<Expr(Expr)> size_of = [&](Expr part) {
    if (part->op != Op::sum && part->op != Op::product) return apply(Function::abs, part);
    if (const auto found = done.find(part); found != done.end()) return found->second;
    std::vector<Expr> args = part->args;
    for (Expr& arg : args) arg = size_of(arg);
    return done[part] = part->graph->rebuild(part, args);
  };
  return size_of(e);
}

std::vector<int> leaves_of(const std::vector<Expr>& roots, Op kind) {
  std::set<int> indices;
  std::set<Expr> seen;
  for (std::vector<Expr> open = roots; !open.empty();) {
    const Expr e = open.back();
    open.pop_back();
    if (!e->uses(kind) || !seen.insert(e).second) continue;
    if (e->op == kind) indices.insert(e->index);
    open.insert(open.end(), e->args.begin(), e->args.end());
  }
  return {indices.begin(), indices.end()};
}

Expr operator+(Expr a, Expr b) { return a->graph->sum({a, b}); }
Expr operator+(double a, Expr b) { return b->graph->number(a) + b; }
Expr operator-(Expr a) { return -1.0 * a; }
Expr operator-(Expr a, Expr b) { return a + -b; }
Expr operator*(Expr a, Expr b) { return a->graph->product({a, b}); }
Expr operator*(double a, Expr b) { return b->graph->number(a) * b; }
Expr operator/(Expr a, Expr b) { return a * pow(b, -1); }
Expr pow(Expr base, double exponent) { return base->graph->power(base, base->graph->number(exponent)); }
Expr apply(Function function, Expr a) { return a->graph->call(function, {a}); }
Expr apply(Function function, Expr a, Expr b) { return a->graph->call(function, {a, b}); }

Expr Substitution::operator()(Expr e) {
  if (e->op == Op::number) return e;
  if (const auto found = done_.find(e); found != done_.end()) return found->second;
  std::vector<Expr> args = e->args;
  for (Expr& arg : args) arg = (*this)(arg);
  const Expr result = args.empty() ? replace_(e) : e->graph->rebuild(e, args);
  done_.emplace(e, result);
  return result;
}

}  // namespace brink
