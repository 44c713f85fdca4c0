#include "host/lowering/moves.hpp"
#include "host/lowering/strain.hpp"
#include "host/structure/rarity.hpp"

#include <algorithm>
#include <array>
#include "host/lowering/kept_sums.hpp"

namespace brink {
namespace {

using Parts = State::Parts;

// Offsets of logarithms are multiples of 1/256, so that their sums and differences, as in a ratio of two rare
// species, are exact.
Operand rounded_to_an_offset(Operand log) { return 1.0 / 256 * (256 * log).call(Function::floor); }

Parts move_logarithm(RecipeBuilder& step, int i, const Move& move) {
  return {step.before(step.offset_of(i)),
          (step.before(step.remainder_of(i)) + move.noise) + move.drift * step.length()};
}

// Under dx/dt = growth x + I, where `outflow` is the part of -growth that goes to other patches, this is the
// exponential Euler step
//   x' = x e^A + (h I - q x) (e^A - 1) / A,   A = growth h + q,
// which for any q and h leaves equilibria where they are, and is stable however empty the patch. With q =
// outflow h, what leaves one patch is exactly what reaches the others; q is held below that where x' could turn
// negative. Patches that would swap their whole contents in a step take a shorter one, which keeps them from
// ringing.
Parts move_with_inflow(RecipeBuilder& step, int i, const Move& move) {
  constexpr double most_outflow = 0.9;
  constexpr double folds_in_a_float = 40;
  const Operand growth = move.drift;
  const Operand outflow = move.outflow;
  const std::vector<Parts>& inflows = move.inflows;
  const Operand h =
      outflow.is_zero()
          ? step.length()
          : min(step.length(), most_outflow * outflow.call(Function::abs).then(Operand::Code::reciprocal));
  const Operand q = outflow.is_zero() ? outflow : max(min(2 * most_outflow + growth * h, outflow * h), 0.0);
  const Operand a = growth * h + q;
  const auto forcing = [&](Operand folds) {  // h I / x - q, with I / x divided by e^folds
    Operand total = -q;
    for (const auto& [large, small] : inflows)
      total = total + h * (large - folds).call(Function::exp_sum, small);
    return total;
  };
  // x'/x is 1 + change. Nearly always A and the change are small, and short polynomials will do.
  const Operand change = a.call(Function::expm1_ratio_near_zero) * (a + forcing(a.number(0)));
  const Operand near_zero = a.number(0.25);
  const Operand size = a.call(Function::abs) + change.call(Function::abs);

  // Otherwise I / x can overflow, so a whole number of e-folds may go straight into the offset.
  Operand largest = inflows[0].offset + inflows[0].remainder;
  for (std::size_t k = 1; k < inflows.size(); ++k)
    largest = max(largest, inflows[k].offset + inflows[k].remainder);
  const Operand offset = step.before(step.offset_of(i));
  const Operand raised = if_usually_below(
      size, near_zero, offset,
      if_at_most(h, 0.0, offset, offset + max(-folds_in_a_float + largest, 0.0).call(Function::floor)));
  const Operand log_change = if_usually_below(
      size, near_zero, change.call(Function::log1p_near_zero),
      if_at_most(h, 0.0, 0.0,
                 a.call(Function::away_from_zero).call(Function::log_of_growth, forcing(raised - offset))));
  return {raised, (step.before(step.remainder_of(i)) + (move.noise + move.ito * step.length())) + log_change};
}

Parts parts_of(RecipeBuilder& step, int i) {
  return {step.before(step.offset_of(i)), step.before(step.remainder_of(i))};
}

Parts move_plainly(RecipeBuilder& step, int i, const Move& move) {
  return plus(parts_of(step, i), move.drift * step.length() + move.noise);
}

// At zero the species has no noise, and it leaves only if its drift is positive. If its noise fades there
// anyway, the true path never goes below, so an overshoot is owed and not forgiven, which would raise the mean
// (Lord, Koekkoek and van Dijk 2010).
Parts move_absorbing(RecipeBuilder& step, int i, const Move& move) {
  const Operand push = move.drift * step.length();
  const auto [next, remainder] =
      plus(parts_of(step, i), if_at_most(step.before(step.offset_of(i)), 0.0,
                                         if_below(push.number(0), push, push, 0.0), push + move.noise));
  Rarity rarity(step.equations().value_of(i)->species, step.ranges(), Rarity::Cancellation::ignored);
  const Noise& noise = step.stepping().species()[i].change.noise;
  const bool owes = std::any_of(noise.begin(), noise.end(),
                                [&](const auto& entry) { return !rarity.has_order(entry.second, 1); }) &&
                    std::all_of(noise.begin(), noise.end(),
                                [&](const auto& entry) { return rarity.has_order(entry.second, 1e-6); });
  return {if_at_most(next, 0.0, 0.0, next), if_at_most(next, 0.0, owes ? next : next.number(0), remainder)};
}

// A species that has overshot a wall stands on it, and owes the difference, as one does at zero. Returns the
// debts.
std::vector<Operand> keep_inside_walls(RecipeBuilder& step, State& state) {
  constexpr int newton_steps = 4;
  std::vector<Operand> debts;
  for (const Wall& wall : step.roots().walls()) {
    const StepKind kind = step.stepping().species()[wall.species].kind;
    Parts& parts = state.species[wall.species];
    Operand& place = is_in_logarithms(kind) ? parts.remainder : parts.offset;
    const Operand unchecked = place = place + step.before(step.debt_of(static_cast<int>(debts.size())));
    for (int k = 0; k < (wall.is_flat ? 1 : newton_steps); ++k) {
      step.at(state, [&] {
        const Operand inside = step.formula(wall.inside);
        place = if_below(inside, 0.0, place - inside * step.formula(pow(wall.slope, -1)), place);
      });
    }
    if (kind == StepKind::absorbing) place = if_below(place, 0.0, 0.0, place);
    debts.push_back(unchecked - place);
  }
  return debts;
}

State moved(RecipeBuilder& step, const std::vector<Move>& moves) {
  static constexpr std::array moves_by_kind = {move_logarithm, move_with_inflow, move_plainly, move_absorbing,
                                               move_plainly};
  // A piece that is cut for time reads t at its middle, from either end.
  const Operand time = step.input(Operand::Code::time);
  State state{{}, step.cuts_for_time() ? time : time + step.length()};
  for (int i = 0; i < step.species_count(); ++i) {
    StepKind kind = step.stepping().species()[i].kind;
    // It would have stayed positive in logarithms, and must not fail for being taken out of them.
    if (kind == StepKind::positive && step.flows().plain[i] && !step.equations().species[i].is_lag())
      kind = StepKind::absorbing;
    state.species.push_back(moves_by_kind[static_cast<int>(kind)](step, i, moves[i]));
  }
  return state;
}

// What shows that a step was too long, for a scheme that cannot cut it. Only what depends on the state can blow
// up.
void limit_leap(RecipeBuilder& step, int i, const Move& move) {
  const SpeciesStep& species = step.stepping().species()[i];
  const Operand landing = move_plainly(step, i, move).offset;
  if (species.kind == StepKind::positive) {
    step.limit_change(if_below(landing, 0.0, 2 * leap_bound, 0.0));
  } else if (species.kind == StepKind::absorbing) {
    const Expr start = step.equations().species[i].initial;
    const Operand fall =
        min(landing, 0.0) * step.formula(pow(apply(Function::max, start, start->graph->number(1)), -1));
    step.limit_change(if_at_most(step.before(step.offset_of(i)), 0.0, 0.0, fall));
  } else if (is_in_logarithms(species.kind) && variance_of(species.change)->species.any()) {
    step.limit_change((move.drift + move.outflow + move.ito) * step.length() + move.noise);
  } else if (is_in_logarithms(species.kind) && species.change.drift->species.any()) {
    step.limit_rate(move.drift + move.outflow);
  }
}

}  // namespace

Parts plus(const Parts& parts, Operand change) {
  const Operand owed = change + parts.remainder;
  const Operand next = parts.offset + owed;
  return {next, owed - (next - parts.offset)};
}

void start_species(RecipeBuilder& step, int species) {
  const Operand start = step.at_start(Operand::Code::species, species);
  const StepKind kind = step.stepping().species()[species].kind;
  const int offset = step.offset_of(species);
  const int remainder = step.remainder_of(species);
  if (!is_in_logarithms(kind)) return step.store(Part::start, offset, start);

  const Operand log = max(start.call(Function::log), log_of_zero(kind));
  step.store(Part::start, offset, rounded_to_an_offset(log));
  step.store(Part::start, remainder, log - rounded_to_an_offset(log));

  // Far from zero a float cannot take in a small step, so all but a sliver keeps moving into the offset.
  const Operand rounded = rounded_to_an_offset(step.before(offset) + step.before(remainder));
  step.store(Part::tidy, offset, rounded);
  step.store(Part::tidy, remainder, step.before(remainder) - (rounded - step.before(offset)));
}

Parts stored_as(RecipeBuilder& step, int species, Expr value) {
  const StepKind kind = step.stepping().species()[species].kind;
  if (!is_in_logarithms(kind)) {
    const Operand plain = step.formula(value);
    return {kind == StepKind::unbounded ? plain : if_below(plain, 0.0, 0.0, plain), plain.number(0)};
  }
  value = step.roots().guarded(value);
  const Scaling::Logarithm log = step.scaling().logarithm(value);
  const Operand large = step.stored_formula(log.large);
  const Operand small = step.stored_formula(log.small);
  if (value->op == Op::species && step.stepping().logarithmic()[value->index]) return {large, small};
  // An exponential cannot be zero, though a float may round it to that.
  std::vector<Expr> factors = factors_of(step.scaling().mantissa(value));
  std::erase_if(factors, [](Expr factor) { return factor->is_call(Function::exp); });
  const Operand mantissa = step.stored_formula(value->graph->product(factors));
  const auto unless_zero = [&](Operand part, double at_zero) {
    return if_at_most(large, log_of_zero(StepKind::logarithm), at_zero,
                      if_at_most(mantissa, 0.0, at_zero, part));
  };
  const Operand offset = rounded_to_an_offset(large + small);
  return {unless_zero(offset, log_of_zero(kind)), unless_zero((large - offset) + small, 0)};
}

std::vector<Move> moves_with(RecipeBuilder& step, const std::vector<Operand>& noises) {
  const Operand zero = step.length().number(0);
  std::vector<Move> moves;
  for (const SpeciesStep& species : step.stepping().species()) {
    const Expr drift = species.change.drift;
    // The strain shares this part.
    const Expr moving = is_in_logarithms(species.kind) ? moving_part_of(drift) : drift;
    Move& move = moves.emplace_back(
        Move{step.formula(moving) + step.formula(drift - moving), noises[moves.size()], zero, zero});
    if (species.kind != StepKind::with_inflow) continue;
    move.ito = step.formula(-0.5 * variance_of(species.change));
    move.outflow = step.formula(species.outflow);
    for (const Expr inflow : species.inflows) {
      const Scaling::Logarithm log = step.scaling().logarithm(step.roots().guarded(inflow));
      move.inflows.push_back({step.stored_formula(log.large), step.stored_formula(log.small)});
    }
  }
  return moves;
}

State after(RecipeBuilder& step, const std::vector<Move>& moves) {
  State state = moved(step, moves);
  keep_inside_walls(step, state);
  return state;
}

void move_species(RecipeBuilder& step, const std::vector<Move>& moves) {
  if (step.measurements().is_bare) {
    for (int i = 0; i < step.species_count(); ++i) {
      const Operand next = step.before(step.offset_of(i)) + (moves[i].drift * step.length() + moves[i].noise);
      step.store(Part::step, step.offset_of(i),
                 step.stepping().species()[i].kind == StepKind::absorbing ? max(next, 0.0) : next);
    }
    return;
  }
  State state = moved(step, moves);
  add_noise_of_flows(step, state);
  rescale_sums(step, state);
  const std::vector<Operand> debts = keep_inside_walls(step, state);
  // Rounding could otherwise move a slot in a piece of length zero.
  const auto store = [&](int slot, Operand value, bool is_exact) {
    if (value.index() != step.before(slot).index())
      step.store(Part::step, slot, is_exact ? value : if_at_most(step.length(), 0.0, step.before(slot), value));
  };
  SpeciesSet is_exact = step.stepping().logarithmic();
  for (int w = 0; w < std::ssize(debts); ++w) {
    const Wall& wall = step.roots().walls()[w];
    is_exact.reset(wall.species);
    store(step.debt_of(w), debts[w], false);
    // A jump or an impulse may have moved the species off the wall, with its debt unpaid.
    const Operand clearance = step.formula(wall.inside - 1e-4 * size_before_cancelling(wall.inside));
    const Operand leaks = if_at_most(
        clearance, 0.0, if_below(clearance.number(0), step.formula(wall.leak), 2 * leap_bound, 0.0), 0.0);
    step.limit_change(if_at_most(step.before(step.debt_of(w)).call(Function::abs), 0.0, 0.0, leaks));
  }
  for (int i = 0; i < step.species_count(); ++i) {
    store(step.offset_of(i), state.species[i].offset, is_exact[i]);
    store(step.remainder_of(i), state.species[i].remainder, is_exact[i]);
    const SpeciesStep& species = step.stepping().species()[i];
    if (species.kind == StepKind::logarithm) step.rates_taken().emplace(species.change.drift, moves[i].drift);
    if (step.study().scheme().cuts_steps) {
      add_strain_of_species(step, i);
    } else {
      limit_leap(step, i, moves[i]);
    }
  }
}

}  // namespace brink
