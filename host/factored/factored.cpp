#include "host/factored/factored.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "host/factored/event_inputs.hpp"
#include "host/factored/staging.hpp"
#include "host/lowering/moves.hpp"
#include "host/lowering/strain.hpp"
#include "host/lowering/watches.hpp"
#include "host/structure/iterated.hpp"
#include "host/structure/jumps.hpp"
#include "host/structure/per_capita.hpp"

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
        whole_step_(pow(graph_.leaf(Op::parameter, root_step_slot), 2) * apply(Function::sign, h_)),
        staging_(builder),
        events_(builder),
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
    const std::vector<Species>& species = builder_.equations().species;
    for (const Species& one : species) {
      if (one.is_lag()) changes_so_far_.try_emplace(one.memory->source->index, staging_.new_slot());
    }
    for (int i = 0; i < builder_.species_count(); ++i) {
      if (!builder_.study().scheme().takes_logarithms) {
        move_without_logarithms(i, iterated[i]);
      } else if (!species[i].is_lag()) {
        move(i, iterated[i]);
      }
    }
    const std::vector<Differential>& averages = builder_.measurements().averages;
    for (int slot = 0; slot < std::ssize(averages); ++slot) {
      Expr area = times(formula(averages[slot].drift), h_) + noise_of(averages[slot].noise);
      for (const auto& [e, amount] : averages[slot].jumps)
        area = area + events_.happens(e) * at_an_event(amount);
      const Operand total = staging_.total(area);
      if (!averages[slot].jumps.empty()) require_at_most(total.call(Function::abs), largest_float);
      staging_.leave_with(slot, builder_.before(slot) + total);
    }
    for (std::size_t w = 0; w < watch_slots.size(); ++w)
      keep_clear(builder_.measurements().watches[w], builder_.before(watch_slots[w]));
    check_bounds();
    Factored factored = staging_.finished(holds_);
    events_.describe(factored);
    for (int i = 0; i < builder_.species_count(); ++i) {
      if (!species[i].is_lag()) continue;
      const int source = species[i].memory->source->index;
      factored.lines.push_back({builder_.offset_of(i), staging_.number_of(growths_[i]),
                                builder_.offset_of(source), staging_.number_of(changes_so_far_.at(source))});
    }
    return factored;
  }

 private:
  // Of f h in the series of degree 3, and of a whole step in that of degree 7. At these, a growth is off by
  // 1e-5 and 1e-7 in a step, far below what the scheme itself is.
  static constexpr double short_reach = 0.125;
  static constexpr double long_reach = 0.5;
  static constexpr double cut = 0;  // in place of a reach: whatever would cut the step
  static constexpr double largest_float = std::numeric_limits<float>::max();

  Expr formula(Expr e) { return builder_.scaling().value(with_growths_(e)); }
  Expr at_an_event(Expr e) { return events_.with_marks(formula(e)); }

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
    Expr noise = noise_of(species.change.noise, iterated) +
                 (has_inflow ? over_the_piece(-0.5 * variance) : graph_.number(0));
    const Operand leap = leap_at_events(i, variance->species.none() ? &noise : nullptr);
    Expr still = species.change.drift - moving_part_of(species.change.drift) +
                 (has_inflow ? species.outflow : graph_.number(0));
    still = apply(Function::abs, still) +
            (has_inflow ? 2 * apply(Function::abs, species.outflow) : graph_.number(0));
    if (variance->species.any()) {
      keep_within(cut, staging_.value(over_the_piece(weight_of_variance * variance)));
    } else {
      still = apply(Function::max, still, 2 * variance);  // which keeps a growth's powers within a float
    }
    calm_strain_ = max(calm_strain_, staging_.largest(still * whole_step_));

    Operand growth = growths_[i];
    Operand change = growth.number(0);
    Operand exponent = has_inflow ? change : staging_.value(over_the_piece(species.change.drift));
    // A delay line needs its source's change at every step, and not only at the end.
    const bool is_remembered = changes_so_far_.contains(i);
    if (!has_inflow) keep_within(short_reach, exponent);
    if (variance->species.any()) {
      exponent = exponent + staging_.value(noise);
      keep_within(long_reach, exponent);
    } else if (!noise.is(0)) {
      growth = growth * staging_.value(apply(Function::exp, noise));
      change = is_remembered ? staging_.value(noise) : staging_.total(noise);
    }
    if (!exponent.is_zero()) {
      growth = growth * series_of_exp(exponent, variance->species.any() ? 4 : 2);
      change = change + (is_remembered ? exponent : staging_.total(exponent));
    }
    if (has_inflow) {
      const Operand gain = gain_with_inflow(species);
      growth = growth + growth * gain;
      change = change + (is_remembered ? gain.call(Function::log1p_near_zero) : logarithm_of_gains(gain));
    }
    if (!leap.is_zero()) {
      const Operand so_far = staging_.new_slot(1);
      staging_.step_to(so_far, so_far * leap);
      growth = growth * leap;
      change = change + so_far.call(Function::log);
    }
    if (is_remembered) {
      staging_.step_to(changes_so_far_.at(i), changes_so_far_.at(i) + change);
      change = changes_so_far_.at(i);
    }
    staging_.step_to(growths_[i], next_growths_.emplace(i, growth).first->second);
    require_at_most(change.call(Function::abs), kernel::most_folds_in_a_span);
    staging_.leave_with(builder_.remainder_of(i), builder_.before(builder_.remainder_of(i)) + change);
  }

  // Plain Milstein is g' = g + g u. The change is summed apart, where the 1 in g cannot round it away.
  void move_without_logarithms(int i, IteratedTerms iterated) {
    constexpr double least_growth = 0.0625;  // further down, that sum has too few digits left
    const Expr x = builder_.equations().value_of(i);
    Differential change = builder_.stepping().species()[i].change;
    for (auto& entry : change.noise) entry.second = per_capita(entry.second, x, builder_.ranges());
    for (auto& entry : iterated) entry.second = per_capita(entry.second, x, builder_.ranges());
    const Expr drift = split_drift(change.drift, x, builder_.ranges()).growth;
    const Operand u = staging_.value(over_the_piece(drift) + noise_of(change.noise, iterated));
    const Operand so_far = staging_.new_slot();
    staging_.step_to(so_far, so_far + growths_[i] * u);
    staging_.step_to(growths_[i], next_growths_.emplace(i, growths_[i] + growths_[i] * u).first->second);
    require_at_most(staging_.largest(variance_of(change) * whole_step_), 1.0);
    require_at_most(-lowest_of(i), -least_growth);
    require_at_most(so_far.call(Function::abs), std::exp(kernel::most_folds_in_a_span));
    const Operand start = builder_.before(builder_.offset_of(i));
    const State::Parts next = plus({start, builder_.before(builder_.remainder_of(i))}, start * so_far);
    staging_.leave_with(builder_.offset_of(i), next.offset);
    staging_.leave_with(builder_.remainder_of(i), next.remainder);
  }

  // The species' least growth in the span.
  Operand lowest_of(int i) {
    if (!lowest_.contains(i)) {
      const Operand lowest = lowest_.emplace(i, staging_.new_slot(1)).first->second;
      staging_.step_to(lowest, min(lowest, next_growths_.at(i)));
    }
    return lowest_.at(i);
  }

  // What events multiply the species by in a piece; or zero, if all of them could go into `noise` instead.
  Operand leap_at_events(int i, Expr* noise) {
    const Expr x = builder_.equations().value_of(i);
    Operand leap = holds_.number(0);
    for (const auto& [e, amount] : builder_.equations().species[i].change.jumps) {
      const Expr factor =
          factor_of_jump(builder_.equations(), {i}, e, builder_.ranges()).value_or((x + amount) / x);
      if (noise != nullptr && factor->species.none() &&
          !can_be_emptied(builder_.equations(), {i}, builder_.ranges())) {
        *noise = *noise + events_.happens(e) * apply(Function::log, at_an_event(factor));
      } else {
        leap = if_at_most(staging_.value(events_.happens(e)), 0.0, leap.is_zero() ? leap.number(1) : leap,
                          max(staging_.value(at_an_event(factor)), 0.0));
      }
    }
    return leap;
  }

  Operand logarithm_of_gains(Operand gain) {
    const Operand so_far = staging_.new_slot();
    staging_.step_to(so_far, (so_far + gain) + so_far * gain);
    return so_far.call(Function::log1p);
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

  // The plain step raises a threshold by less than this factor, for the variances that hold here.
  Operand margin_of(const std::vector<int>& members) {
    const auto moves = [&](int i) {
      return variance_of(builder_.stepping().species()[i].change)->species.any();
    };
    if (std::ranges::any_of(members, moves)) return holds_.number(2.1);
    const Operand raise = overshoot_of_a_step * (0.5 * calm_strain_).then(Operand::Code::square_root);
    return 1.001 + (raise + raise * raise);
  }

  void keep_clear(const std::vector<int>& members, Operand first_touch) {
    Operand least = first_touch.number(0);
    for (const int i : members)
      least = least + staging_.value(builder_.scaling().value(builder_.equations().value_of(i))) * lowest_of(i);
    const Operand barrier = margin_of(members) * staging_.value(builder_.equations().threshold_of(members));
    const Operand is_clear = if_below(first_touch, 0.0, 0.0, if_below(barrier, least, holds_, 0.0));
    holds_ = if_at_most(first_touch.call(Function::abs), largest_float, holds_, is_clear);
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
  Expr whole_step_;  // of the grid, in any piece that is not of length zero
  Staging staging_;
  EventInputs events_;
  Substitution with_growths_;
  std::vector<Operand> growths_;
  std::map<int, Operand> next_growths_;
  std::map<int, Operand> lowest_;
  std::map<int, Operand> changes_so_far_;
  std::map<double, Operand> squares_;  // the largest in a step, by their reach
  Operand holds_;
  Operand calm_strain_;  // by how much a rate that cuts steps may pass the one in the series
};

// The pieces must be whole steps, and a span must read nothing that it writes.
bool lags_suit(RecipeBuilder& builder) {
  const std::vector<Species>& species = builder.equations().species;
  return builder.recipe().regimes == 1 && builder.recipe().events.wait_slot < 0 &&
         std::ranges::all_of(species, [&](const Species& one) {
           return !one.is_lag() ||
                  (one.memory->source->op == Op::species && !species[one.memory->source->index].is_lag() &&
                   builder.ranges()(one.memory->delay).high >= kernel::span_steps * builder.study().time.step);
         });
}

// Each species must be a factor of all its own terms, with noise of a fixed share.
bool suits_without_logarithms(RecipeBuilder& builder) {
  const Stepping per_head(builder.equations(), builder.ranges(), ~SpeciesSet());
  return !builder.recipe().events.any && builder.stepping().logarithmic().none() &&
         std::ranges::all_of(per_head.species(), [](const SpeciesStep& one) {
           return one.kind == StepKind::logarithm && variance_of(one.change)->species.none();
         });
}

}  // namespace

Factored factored_span(RecipeBuilder& builder, const std::vector<int>& watch_slots) {
  constexpr std::size_t most_operations = 600;  // past this, compiling the model twice costs more than it saves
  const Recipe& recipe = builder.recipe();
  const Measurements& measurements = builder.measurements();
  const bool suits =
      builder.study().scheme().has_factored_form && recipe.single_precision &&
      (recipe.events.lines == 0 || lags_suit(builder)) &&
      (recipe.events.wait_slot < 0 || events_can_be_shared(builder)) && !builder.study().absorbs &&
      builder.head_start().is(0) && measurements.pace == 1 && !measurements.records_frames &&
      recipe.areas.empty() && recipe.operations() <= most_operations && !builder.roots().any() &&
      builder.flows().rescaled.empty() &&
      (builder.study().scheme().takes_logarithms
           ? static_cast<int>(builder.stepping().logarithmic().count()) == builder.species_count()
           : suits_without_logarithms(builder));
  // One point has nothing to share, and gains only where the plain step takes further exponentials.
  const auto exponentials = std::ranges::count_if(recipe.step.program.code, [](const Instruction& step) {
    return step.code == Instruction::Code::call && step.function == Function::exp_sum;
  });
  const bool pays = builder.problem().parameters.grid().size() > 1 ||
                    (recipe.regimes == 1 && !recipe.events.any && exponentials > builder.species_count());
  const StudyData& study = builder.study();
  const double path_steps = static_cast<double>(builder.problem().parameters.grid().size() * study.paths) *
                            study.time.end / study.time.step;
  constexpr double least_path_steps = 1e6;  // on fewer, compiling it takes a hundred times what it saves
  return suits && pays && path_steps >= least_path_steps ? Factoring(builder).factored(watch_slots)
                                                         : Factored();
}

}  // namespace brink
