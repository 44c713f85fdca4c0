#include "host/structure/conservation.hpp"

#include <algorithm>
#include <cmath>

namespace brink {
namespace {

// Constant coefficients, by species.
using Row = std::map<int, Expr>;

// The terms of `e`, with products of sums multiplied out so long as they stay few.
std::vector<Expr> multiplied_out(Expr e, std::map<Expr, std::vector<Expr>>& done) {
  constexpr std::size_t most_terms = 512;
  if (e->is_constant() || (e->op != Op::sum && e->op != Op::product)) return {e};
  if (const auto found = done.find(e); found != done.end()) return found->second;
  std::vector<Expr> terms;
  if (e->op == Op::product) terms = {e->graph->number(1)};
  for (const Expr arg : e->args) {
    std::vector<Expr> parts = multiplied_out(arg, done);
    if (e->op == Op::sum) {
      terms.insert(terms.end(), parts.begin(), parts.end());
      continue;
    }
    if (terms.size() * parts.size() > most_terms) parts = {arg};
    std::vector<Expr> products;
    for (const Expr term : terms) {
      for (const Expr part : parts) products.push_back(term * part);
    }
    terms = std::move(products);
  }
  return done[e] = terms.size() > most_terms ? std::vector{e} : terms;
}

// Tells constants apart by their values, since a birth rate may equal a death rate of another name.
class ConstantTester {
 public:
  explicit ConstantTester(const Parameters& parameters) {
    constexpr int points = 9;
    for (const std::int64_t index : parameters.grid().sample(points))
      samples_.push_back(parameters.at(parameters.grid().point(index)).slots);
  }

  // Numbers are folded as they are added, so the size of the terms must be taken first.
  bool add_up_to_zero(const std::vector<Expr>& terms) const {
    std::vector<Expr> sizes;
    sizes.reserve(terms.size());
    for (const Expr term : terms) sizes.push_back(size_before_cancelling(term));
    const Expr total = terms[0]->graph->sum(terms);
    const Expr size = terms[0]->graph->sum(sizes);
    if (total->op == Op::number && (total.is(0) || size->op == Op::number))
      return std::abs(total->value) <= rounding * size->value;
    const Evaluator evaluate({total, size});
    return holds_throughout([&](const std::vector<double>& slots, const std::vector<double>& /*first*/) {
      const std::vector<double> values = evaluate({.parameters = slots});
      return std::abs(values[0]) <= rounding * values[1];
    });
  }

  // Finite, and the same in every regime.
  bool is_fixed(Expr e) const {
    const Evaluator evaluate({e});
    return holds_throughout([&](const std::vector<double>& slots, const std::vector<double>& first) {
      const double value = evaluate({.parameters = slots})[0];
      return std::abs(value - evaluate({.parameters = first})[0]) <= rounding * std::abs(value);
    });
  }

 private:
  static constexpr double rounding = 1e-12;

  template <class Test>
  bool holds_throughout(const Test& test) const {
    return std::all_of(samples_.begin(), samples_.end(), [&](const auto& regimes) {
      return std::all_of(regimes.begin(), regimes.end(),
                         [&](const auto& slots) { return test(slots, regimes[0]); });
    });
  }

  std::vector<std::vector<std::vector<double>>> samples_;  // [point][regime][slot]
};

// One row for each function of the state in the drift or in a noise. A conserved sum's weights annul them all.
std::vector<Row> rows_of(const Equations& equations, const ConstantTester& tester) {
  std::map<std::pair<int, Expr>, std::map<int, std::vector<Expr>>> coefficients;
  std::map<Expr, std::vector<Expr>> done;
  for (int i = 0; i < std::ssize(equations.species); ++i) {
    Noise by_differential = equations.species[i].change.noise;
    by_differential[-1] = equations.species[i].change.drift;
    for (const auto& [e, amount] : equations.species[i].change.jumps) by_differential[-3 - e] = amount;
    if (equations.species[i].is_lag())
      by_differential[-2] = equations.value_of(i);  // which keeps it out of every sum
    for (const auto& [j, formula] : by_differential) {
      for (const Expr outer : terms_of(formula)) {
        for (const Expr term : multiplied_out(outer, done)) {
          const auto [constant, varying] = constant_and_varying(term);
          coefficients[{j, varying}][i].push_back(constant);
        }
      }
    }
  }
  std::vector<Row> rows;
  for (const auto& entry : coefficients) {
    Row& row = rows.emplace_back();
    for (const auto& [i, parts] : entry.second) {
      if (!tester.add_up_to_zero(parts)) row[i] = equations.graph->sum(parts);
    }
  }
  // Short rows first: most say at once that a species is in no sum.
  std::stable_sort(rows.begin(), rows.end(), [](const Row& a, const Row& b) { return a.size() < b.size(); });
  return rows;
}

// Clears `column` from the row with another in which it is 1.
void clear_column(Row& row, int column, const Row& pivot_row, const ConstantTester& tester) {
  const auto found = row.find(column);
  if (found == row.end()) return;
  const Expr factor = found->second;
  row.erase(found);
  for (const auto& [i, entry] : pivot_row) {
    if (i == column) continue;
    Expr& own = row.try_emplace(i, entry->graph->number(0)).first->second;
    const bool cancels = tester.add_up_to_zero({own, -(factor * entry)});
    own = own - factor * entry;
    if (cancels) row.erase(i);
  }
}

// Gauss-Jordan elimination; the rows by their pivots. A pivot is the entry of its row with the highest rank.
std::map<int, Row> reduced(std::vector<Row> rows, const std::function<int(int)>& rank_of,
                           const ConstantTester& tester) {
  std::map<int, Row> by_pivot;
  for (Row& row : rows) {
    for (const auto& [pivot, pivot_row] : by_pivot) clear_column(row, pivot, pivot_row, tester);
    if (row.empty()) continue;
    const auto [pivot, size] = *std::max_element(row.begin(), row.end(), [&](const auto& a, const auto& b) {
      return rank_of(a.first) < rank_of(b.first);
    });
    for (auto& entry : row) entry.second = entry.second / size;
    for (auto& earlier : by_pivot) clear_column(earlier.second, pivot, row, tester);
    by_pivot[pivot] = std::move(row);
  }
  return by_pivot;
}

}  // namespace

Conservation::Conservation(const Equations& equations, const Parameters& parameters,
                           const SpeciesSet& preferred, const SpeciesSet& allowed)
    : equations_(equations) {
  const int count = static_cast<int>(equations_.species.size());
  const ConstantTester tester(parameters);
  // The columns that are left without a pivot are the species solved for, so those should rank lowest.
  const auto rank_of = [&](int i) {
    return i + count * (equations_.species[i].memory ? 2 : preferred[i] ? 0 : (allowed[i] ? 1 : 2));
  };
  const std::map<int, Row> rows = reduced(rows_of(equations_, tester), rank_of, tester);
  for (int free = 0; free < count; ++free) {
    if (rows.contains(free) || !allowed[free] || equations_.species[free].memory) continue;
    Row weights;
    for (const auto& [pivot, row] : rows) {
      if (row.contains(free)) weights[pivot] = -row.at(free);
    }
    if (std::all_of(weights.begin(), weights.end(),
                    [&](const auto& entry) { return tester.is_fixed(entry.second); }))
      weights_[free] = std::move(weights);
  }
}

std::vector<Conservation::Sum> Conservation::sums() const {
  std::vector<Sum> all;
  all.reserve(weights_.size());
  for (const auto& [solved, weights] : weights_)
    all.emplace_back(weights)[solved] = equations_.graph->number(1);
  return all;
}

Substitution Conservation::eliminating(const SpeciesSet& rare) const {
  return Substitution([this, rare](Expr leaf) {
    if (leaf->op != Op::species || !weights_.contains(leaf->index)) return leaf;
    const Species& solved = equations_.species[leaf->index];
    std::vector<Expr> terms = {solved.initial};
    for (const auto& [i, weight] : weights_.at(leaf->index)) {
      terms.push_back(weight * equations_.species[i].initial);
      if (!rare[i]) terms.push_back(-(weight * equations_.value_of(i)));
    }
    const Expr rest = leaf->graph->sum(terms);
    return solved.is_signed ? rest : apply(Function::max, rest, leaf->graph->number(0));
  });
}

}  // namespace brink
