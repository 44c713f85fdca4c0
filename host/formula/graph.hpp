#pragma once

#include <bitset>
#include <compare>
#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <unordered_map>
#include <utility>
#include <vector>

#include <unordered_set>

#include "host/formula/functions.hpp"
#include "host/support/limits.hpp"

namespace brink {

class Graph;
struct Node;

enum class Op : std::uint8_t {
  number,
  parameter,
  time,
  phase,   // a uniform number of the path's own; see problem/seasons.hpp
  length,  // of the piece of a step that a kernel is taking
  species,
  differential,  // index 0 is dt, and 1 + j is Brownian motion j; jump processes follow all that there could be
  mark,          // a number that a jump draws; see system/marks.hpp
  offset,        // the two parts of a species' stored state; see kernels/path.hpp
  remainder,
  growth,  // the factor by which a species has grown since its span began; see factored/factored.hpp
  sum,
  product,
  power,
  call
};

// A handle to a node. Equal expressions are one node, so == compares formulas.
class Expr {
 public:
  Expr() = default;
  explicit Expr(const Node* node) : node_(node) {}

  const Node* operator->() const { return node_; }
  bool operator==(const Expr&) const = default;
  std::strong_ordering operator<=>(const Expr& other) const;  // by age, which is the same in every run
  bool is(double number) const;

 private:
  const Node* node_ = nullptr;
};

using SpeciesSet = std::bitset<limits::species>;

inline constexpr SpeciesSet no_species;

struct Node {
  Graph* graph = nullptr;
  std::size_t id = 0;
  Op op = Op::number;
  Function function = Function::exp;
  int index = 0;
  double value = 0;
  std::vector<Expr> args = {};

  int depth = 0;
  unsigned leaves = 0;                     // one bit for each kind of leaf below
  const SpeciesSet& species = no_species;  // whose value or state it reads; equal sets are one

  bool uses(Op leaf) const { return (leaves >> static_cast<unsigned>(leaf) & 1U) != 0; }
  bool is_call(Function f) const { return op == Op::call && function == f; }
  // Fixed while the regime lasts.
  bool is_constant() const {
    return &species == &no_species && !uses(Op::time) && !uses(Op::phase) && !uses(Op::length) &&
           !uses(Op::differential) && !uses(Op::growth) && !uses(Op::mark);
  }
};

// Builds expressions in a canonical form: sums and products are flat and sorted, numbers are folded, like
// terms are collected and like factors cancel. Products of sums are left unexpanded.
class Graph {
 public:
  Graph() = default;
  Graph(const Graph&) = delete;
  Graph& operator=(const Graph&) = delete;

  Expr number(double value);
  Expr leaf(Op op, int index = 0);
  Expr sum(const std::vector<Expr>& terms);
  Expr product(const std::vector<Expr>& factors);
  Expr power(Expr base, Expr exponent);
  Expr call(Function function, const std::vector<Expr>& args);

  // The operation of `like`, on other arguments.
  Expr rebuild(Expr like, const std::vector<Expr>& args);

 private:
  Expr intern(Node node);
  const SpeciesSet& species_read_by(const Node& node);
  void count_work(Expr operand);
  Expr flat(Op op, std::vector<Expr> args, double number);
  std::pair<double, Expr> coefficient_and_rest(Expr term);

  std::deque<Node> nodes_;
  std::unordered_set<SpeciesSet> species_sets_;
  std::unordered_multimap<std::uint64_t, Expr> known_;  // by hash
  Expr one_;                                            // asked for once for each factor of each product
  std::size_t size_ = 0;
  std::size_t work_ = 0;
};

// The expression as a list of terms (none for zero), or of factors.
std::vector<Expr> terms_of(Expr e);
std::vector<Expr> factors_of(Expr e);
std::pair<Expr, Expr> base_and_exponent(Expr factor);
// The product of the factors that are fixed while a regime lasts, and that of the others.
std::pair<Expr, Expr> constant_and_varying(Expr e);
bool is_integer(Expr e);

// The size that `e` would have if none of its terms cancelled, which sets its rounding error.
Expr size_before_cancelling(Expr e);

// The indices of the leaves of one kind below `roots`, ascending.
std::vector<int> leaves_of(const std::vector<Expr>& roots, Op kind);

Expr operator+(Expr a, Expr b);
Expr operator+(double a, Expr b);
Expr operator-(Expr a);
Expr operator-(Expr a, Expr b);
Expr operator*(Expr a, Expr b);
Expr operator*(double a, Expr b);
Expr operator/(Expr a, Expr b);
Expr pow(Expr base, double exponent);
Expr apply(Function function, Expr a);
Expr apply(Function function, Expr a, Expr b);

// Replaces leaves throughout expressions; `replace` returns its argument to keep a leaf.
class Substitution {
 public:
  explicit Substitution(std::function<Expr(Expr)> replace) : replace_(std::move(replace)) {}
  Expr operator()(Expr e);

 private:
  std::function<Expr(Expr)> replace_;
  std::map<Expr, Expr> done_;
};

}  // namespace brink
