#include "host/codegen/factored.hpp"

#include <algorithm>
#include <limits>

#include "host/codegen/staging.hpp"
#include "host/codegen/strain.hpp"
#include "host/system/iterated.hpp"

namespace brink {
namespace {

// e^u by Taylor's series, in pairs of terms, which need not wait for each other.
Operand series_of_exp(Operand u, int pairs, int first_factorial = 0) {
  std::vector<double> terms = {1};
  for (int k = 1; k < 2 * pairs; ++k) terms.push_back(terms.back() / (first_factorial + k));
  Operand sum = u.number(0);
  for (std::size_t k = terms.size(); k > 0; k -= 2)
    sum = sum * (u * u) + (terms[k - 2] + (terms[k - 1] == 1 ? u : terms[k - 1] * u));
  return sum;
}

class Factoring {
 public:
  explicit Factoring(RecipeBuilder& builder)
      : builder_(builder),
        graph_(*builder.equations().graph),
        h_(graph_.leaf(Op::length)),
        staging_(builder),
        with_growths_([](Expr leaf) {
          return leaf->op == Op::species ? leaf * leaf->graph->leaf(Op::growth, leaf->index) : leaf;
        }),
        holds_(builder.length().number(1)),
        calm_strain_(holds_.number(0)) {
    for (int i = 0; i < builder.species_count(); ++i)
      staging_.bind_growth(graph_.leaf(Op::growth, i), growths_.emplace_back(staging_.new_slot(1)));
  }

  Factored factored(const std::vector<int>& watch_slots) && {
    const std::vector<IteratedTerms> iterated = iterated_terms(builder_.equations(), builder_.stepping());
    for (int i = 0; i < builder_.species_count(); ++i) move(i, iterated[i]);
    const std::vector<Differential>& averages = builder_.measurements().averages;
    for (int slot = 0; slot < std::ssize(averages); ++slot) {
      const Expr area = times(formula(averages[slot].drift), h_) + noise_of(averages[slot].noise);
      staging_.leave_with(slot, builder_.before(slot) + staging_.total(area));
    }
    for (std::size_t w = 0; w < watch_slots.size(); ++w)
      keep_clear(builder_.measurements().watches[w], builder_.before(watch_slots[w]));
    check_bounds();
    return staging_.finished(holds_);
  }

 private:
  // Of f h in the series of degree 3, and of a whole step in that of degree 7. At these, a growth is off by
  // 1e-5 and 1e-7 in a step, far below what the scheme itself is.
  static constexpr double short_reach = 0.125;
  static constexpr double long_reach = 0.5;
  static constexpr double cut = 0;  // in place of a reach: whatever would cut the step

  Expr formula(Expr e) { return builder_.scaling().value(with_growths_(e)); }

  // Term by term, so that the factor joins each one's constants.
  Expr times(Expr e, Expr factor) {
    std::vector<Expr> terms = terms_of(e);
    for (Expr& term : terms) {
      const auto [constant, varying] = constant_and_varying(term);
      term = varying->op == Op::sum ? times(varying, constant * factor) : term * factor;
    }
    return graph_.sum(terms);
  }
  Expr over_the_piece(Expr rate) {
    return staging_.is_fixed(h_) ? times(formula(rate), h_) : formula(rate) * h_;
  }

  Expr increment(int noise) { return graph_.leaf(Op::differential, 1 + noise); }

  Expr noise_of(const Noise& noise, const IteratedTerms& iterated = {}) {
    std::vector<Expr> terms;
    for (const auto& [j, coefficient] : noise) terms.push_back(formula(coefficient) * increment(j));
    for (const auto& [pair, term] : iterated) {
      const Expr product = increment(pair.first) * increment(pair.second);
      terms.push_back(0.5 * formula(term) * (pair.first == pair.second ? product - h_ : product));
    }
    return staging_.collected(terms);
  }

  void require_at_most(Operand value, auto bound) { holds_ = if_at_most(value, bound, holds_, 0.0); }

  void keep_within(double reach, Operand value) {
    const auto [entry, is_new] = squares_.try_emplace(reach, value * value);
    if (!is_new) entry->second = max(entry->second, value * value);
  }

  void move(int i, const IteratedTerms& iterated) {
    const SpeciesStep& species = builder_.stepping().species()[i];
    const Expr variance = variance_of(species.change);
    const bool has_inflow = species.kind == StepKind::with_inflow;
    const Expr noise = noise_of(species.change.noise, iterated) +
                       (has_inflow ? over_the_piece(-0.5 * variance) : graph_.number(0));
    Expr still = species.change.drift - moving_part_of(species.change.drift) +
                 (has_inflow ? species.outflow : graph_.number(0));
    still = apply(Function::abs, still) +
            (has_inflow ? 2 * apply(Function::abs, species.outflow) : graph_.number(0));
    if (variance->species.any()) {
      keep_within(cut, staging_.value(over_the_piece(weight_of_variance * variance)));
    } else {
      still = apply(Function::max, still, 2 * variance);  // which keeps a growth's powers within a float
    }
    calm_strain_ = max(calm_strain_, staging_.largest(still * h_));

    Operand growth = growths_[i];
    Operand change = growth.number(0);
    Operand exponent = has_inflow ? change : staging_.value(over_the_piece(species.change.drift));
    if (!has_inflow) keep_within(short_reach, exponent);
    if (variance->species.any()) {
      exponent = exponent + staging_.value(noise);
      keep_within(long_reach, exponent);
    } else if (!noise.is(0)) {
      growth = growth * staging_.value(apply(Function::exp, noise));
      change = staging_.total(noise);
    }
    if (!exponent.is_zero()) {
      growth = growth * series_of_exp(exponent, variance->species.any() ? 4 : 2);
      change = change + staging_.total(exponent);
    }
    if (has_inflow) {
      const Operand gain = gain_with_inflow(species);
      const Operand so_far = staging_.new_slot();
      staging_.step_to(so_far, (so_far + gain) + so_far * gain);
      growth = growth + growth * gain;
      change = change + so_far.call(Function::log1p);
    }
    staging_.step_to(growths_[i], growth);
    require_at_most(change.call(Function::abs), double{std::numeric_limits<float>::max()});
    staging_.leave_with(builder_.remainder_of(i), builder_.before(builder_.remainder_of(i)) + change);
  }

  // x'/x - 1 in the step of moves.cpp, where none of its safeguards is called for.
  Operand gain_with_inflow(const SpeciesStep& species) {
    const Expr outflow = apply(Function::max, species.outflow, graph_.number(0));
    const Operand a = staging_.value(over_the_piece(species.change.drift + outflow));
    const Operand net = a + staging_.value(over_the_piece(graph_.sum(species.inflows) - outflow));
    keep_within(short_reach, a);
    keep_within(short_reach, net);
    return series_of_exp(a, 2, 1) * net;
  }

  // The plain step raises a threshold by less than this, for the variances that hold here. A total is at least
  // any of its members.
  void keep_clear(const std::vector<int>& members, Operand first_touch) {
    constexpr double margin = 2.1;
    constexpr double ever = std::numeric_limits<float>::max();
    Operand least = first_touch.number(0);
    for (const int i : members) {
      if (!lowest_.contains(i)) {
        const Operand lowest = lowest_.emplace(i, staging_.new_slot(1)).first->second;
        staging_.step_to(lowest, min(lowest, growths_[i]));
      }
      least =
          least + staging_.value(builder_.scaling().value(builder_.equations().value_of(i))) * lowest_.at(i);
    }
    const Operand barrier = staging_.value(margin * builder_.equations().threshold_of(members));
    const Operand is_clear = if_below(first_touch, 0.0, 0.0, if_below(barrier, least, holds_, 0.0));
    holds_ = if_at_most(first_touch.call(Function::abs), ever, holds_, is_clear);
  }

  void check_bounds() {
    constexpr double for_rounding = 0.98;
    const Operand limit = staging_.value(
        for_rounding * apply(Function::min, graph_.leaf(Op::parameter, most_strain_slot), graph_.number(1)));
    for (const auto& [reach, square] : squares_) {
      const Operand largest = staging_.new_slot();
      staging_.step_to(largest, max(square, largest));
      const Operand bound =
          reach == cut ? limit
                       : (reach == short_reach ? min(limit - calm_strain_, reach) : limit.number(reach));
      require_at_most(largest, bound * bound.call(Function::abs));
    }
  }

  RecipeBuilder& builder_;
  Graph& graph_;
  Expr h_;
  Staging staging_;
  Substitution with_growths_;
  std::vector<Operand> growths_;
  std::map<int, Operand> lowest_;
  std::map<double, Operand> squares_;  // the largest in a step, by their reach
  Operand holds_;
  Operand calm_strain_;  // by how much a rate that cuts steps may pass the one in the series
};

}  // namespace

Factored factored_span(RecipeBuilder& builder, const std::vector<int>& watch_slots) {
  constexpr std::size_t most_operations = 600;  // past this, compiling the model twice costs more than it saves
  const Recipe& recipe = builder.recipe();
  const Measurements& measurements = builder.measurements();
  const bool suits = builder.study().scheme().has_factored_form && recipe.single_precision &&
                     !recipe.events.any && !builder.study().absorbs && !measurements.is_long_run &&
                     !measurements.records_frames && recipe.areas.empty() &&
                     recipe.operations() <= most_operations && !builder.roots().any() &&
                     static_cast<int>(builder.stepping().logarithmic().count()) == builder.species_count();
  // One point has nothing to share, and gains only where the plain step takes further exponentials.
  const auto exponentials = std::ranges::count_if(recipe.step.program.code, [](const Instruction& step) {
    return step.code == Instruction::Code::call && step.function == Function::exp_sum;
  });
  const bool pays = builder.problem().parameters.grid().size() > 1 ||
                    (recipe.regimes == 1 && exponentials > builder.species_count());
  const StudyData& study = builder.study();
  const double path_steps = static_cast<double>(builder.problem().parameters.grid().size() * study.paths) *
                            study.time.end / study.time.step;
  constexpr double least_path_steps = 1e6;  // on fewer, compiling it takes a hundred times what it saves
  return suits && pays && path_steps >= least_path_steps ? Factoring(builder).factored(watch_slots)
                                                         : Factored();
}

}  // namespace brink
