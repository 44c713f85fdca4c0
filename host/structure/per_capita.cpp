#include "host/structure/per_capita.hpp"

#include <algorithm>

#include "host/structure/rarity.hpp"

namespace brink {
namespace {

class FactorRemover {
 public:
  FactorRemover(Expr x, Ranges& ranges) : x_(x), rarity_(x->species, ranges, Rarity::Cancellation::ignored) {}

  Expr divided(Expr e) {
    if (const auto found = done_.find(e); found != done_.end()) return found->second;
    std::vector<Expr> args = e->args;
    if (distributes(e)) {
      for (Expr& arg : args) arg = divided(arg);
      return done_[e] = e->graph->rebuild(e, args);
    }
    const bool shows_x =
        std::any_of(args.begin(), args.end(), [&](Expr f) { return base_and_exponent(f).first == x_; });
    for (std::size_t i = 0; e->op == Op::product && !shows_x && i < args.size(); ++i) {
      if (!distributes(args[i]) || !rarity_.has_order(args[i], 1)) continue;
      args[i] = divided(args[i]);
      return done_[e] = e->graph->product(args);
    }
    return done_[e] = e / x_;
  }

  // Sorts the terms of `e` by whether they have the factor, multiplying out where c*(z - x) hides both kinds.
  void split(Expr e, std::vector<Expr>& with, std::vector<Expr>& without) {
    for (const Expr term : terms_of(e)) {
      if (rarity_.has_order(term, 1)) {
        with.push_back(divided(term));
        continue;
      }
      const std::vector<Expr> factors = factors_of(term);
      const auto mixed = std::find_if(factors.begin(), factors.end(),
                                      [&](Expr f) { return f->op == Op::sum && f->species[x_->index]; });
      if (mixed == factors.end()) {
        without.push_back(term);
        continue;
      }
      for (const Expr part : (*mixed)->args) split(term / *mixed * part, with, without);
    }
  }

 private:
  static bool distributes(Expr e) {
    return e->op == Op::sum || e->is_call(Function::min) || e->is_call(Function::max) ||
           e->is_call(Function::abs);
  }

  Expr x_;
  Rarity rarity_;
  std::map<Expr, Expr> done_;
};

}  // namespace

Expr per_capita(Expr e, Expr x, Ranges& ranges) { return FactorRemover(x, ranges).divided(e); }

DriftParts split_drift(Expr drift, Expr x, Ranges& ranges) {
  std::vector<Expr> growth;
  std::vector<Expr> others;
  FactorRemover(x, ranges).split(drift, growth, others);
  return {x->graph->sum(growth), others};
}

}  // namespace brink
