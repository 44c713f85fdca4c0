#include "host/lowering/events.hpp"

#include <cmath>
#include <limits>

#include "host/lowering/draws_of_marks.hpp"
#include "host/lowering/lags.hpp"
#include "host/lowering/moves.hpp"
#include "host/lowering/watches.hpp"
#include "host/structure/jumps.hpp"

namespace brink {
namespace {

class EventClocks {
 public:
  explicit EventClocks(RecipeBuilder& step)
      : step_(step),
        equations_(step.equations()),
        graph_(*equations_.graph),
        wait_(step.length().number(never)),
        which_(wait_.number(0)),
        fired_(which_) {
    step.events().wait_slot = step.new_slot();
    step.events().which_slot = step.new_slot();
    fired_ = step.before(step.events().which_slot);
  }

  // Events that are due together happen in this order.
  void add_all(const std::set<int>& active) && {
    std::vector<int> jumps;
    std::copy_if(active.begin(), active.end(), std::back_inserter(jumps),
                 [&](int e) { return equations_.events[e].kind == Event::Kind::jump; });
    if (!jumps.empty()) add_jumps(jumps);
    for (const int e : active) {
      const Event::Kind kind = equations_.events[e].kind;
      if (kind == Event::Kind::feedback) add_feedback(e);
      if (kind == Event::Kind::periodic || kind == Event::Kind::listed) add_countdown(e);
    }
    step_.store(Part::look, step_.events().wait_slot, wait_);
    step_.store(Part::look, step_.events().which_slot, which_);
    step_.events().clock_slots = step_.recipe().slots - step_.events().wait_slot;
    step_.fired() = fired_;
    step_.at(at_the_event(), [&] { add_effects(); });
  }

 private:
  static constexpr double never = std::numeric_limits<float>::max();
  // In place of an event's number, until it is known which process jumps.
  static constexpr double some_jump = -1;

  void consider(Operand wait, double number) {
    const bool is_first = which_.is_zero();
    which_ = is_first ? wait.number(number) : if_below(wait, wait_, number, which_);
    wait_ = is_first ? wait : if_below(wait, wait_, wait, wait_);
  }

  State at_the_event() {
    State state = step_.present();
    state.is_an_instant = true;
    return state;
  }

  Operand at_event(int e, Operand value, Operand otherwise) const {
    return if_fired(fired_, e, value, otherwise);
  }

  // A jump comes when the integral of the total rate reaches an exponential draw, and falls to each process in
  // proportion to its rate then (Gillespie 1977). A float could not take a step's worth from the draw, so a
  // span's is summed first.
  void add_jumps(const std::vector<int>& jumps) {
    const int hazard = step_.events().hazard_slot = step_.new_slot();
    const int used = step_.new_slot();
    step_.store(Part::start, hazard, step_.at_start(graph_.number(-1)));
    Operand total = which_.number(0);
    Expr sum = graph_.number(0);
    for (const int e : jumps) {
      sum = sum + equations_.events[e].timing;
      total = total + step_.formula(equations_.events[e].timing);
    }

    const Operand left = step_.before(hazard) - step_.before(used);
    const bool is_constant = sum->is_constant();
    const Operand spent = total * step_.length();
    step_.store(Part::step, used,
                step_.before(used) + (is_constant ? spent : if_at_most(step_.length(), 0.0, 0.0, spent)));
    step_.store(Part::tidy, hazard, left);
    step_.store(Part::tidy, used, step_.before(used) - (step_.before(hazard) - left));
    const Operand mean_wait = is_constant ? step_.formula(pow(sum, -1)) : total.then(Operand::Code::reciprocal);
    consider(if_at_most(left, 0.0, 0.0, left * mean_wait), some_jump);

    int uniforms = 0;
    const Operand due = fired_;
    step_.store(
        Part::fire, hazard,
        if_below(due, 0.0, -step_.increment(uniforms++).call(Function::log_of_positive), step_.before(hazard)));
    step_.store(Part::fire, used, if_below(due, 0.0, 0.0, step_.before(used)));
    std::vector<Operand> rates_so_far;
    step_.at(at_the_event(), [&] {
      for (const int e : jumps)
        rates_so_far.push_back((rates_so_far.empty() ? due.number(0) : rates_so_far.back()) +
                               step_.formula(equations_.events[e].timing));
    });
    const Operand pick = jumps.size() > 1 ? step_.increment(uniforms++) * rates_so_far.back() : due.number(0);
    Operand chosen = due.number(0);
    for (std::size_t k = jumps.size(); k-- > 0;)
      chosen = if_below(pick, rates_so_far[k], 1.0 + jumps[k], chosen);
    fired_ = if_below(due, 0.0, if_below(step_.before(hazard), -0.5, 0.0, chosen), due);

    for (const int e : jumps) {
      int next = uniforms;
      for (const int m : equations_.events[e].marks)
        step_.marks().emplace(m, draw_of(step_, equations_.marks[m], next));
      step_.events().uniforms = std::max(step_.events().uniforms, next);
    }
  }

  // The time since the step of the grid began.
  Operand elapsed() {
    if (elapsed_slot_ < 0) {
      elapsed_slot_ = step_.new_slot();
      step_.store(Part::begin_step, elapsed_slot_, which_.number(0));
      step_.store(Part::step, elapsed_slot_, step_.before(elapsed_slot_) + step_.length());
    }
    return step_.before(elapsed_slot_);
  }

  Expr grid_step() const { return pow(graph_.leaf(Op::parameter, root_step_slot), 2); }

  // It counts in steps, from the start of the present one, so that counting down rounds nothing.
  void add_countdown(int e) {
    const Event& event = equations_.events[e];
    const int slot = step_.new_slot();
    const Operand left = step_.before(slot);
    Expr first = in_steps(event.times[0] - graph_.leaf(Op::parameter, start_time_slot));
    Operand gap = left.number(never);
    if (event.kind == Event::Kind::periodic) {
      const Expr period = in_steps(event.timing);
      gap = step_.formula(period);
      if (step_.measurements().starts_at_random) {
        first = first - in_steps(step_.head_start());
        first = first - period * apply(Function::floor, first / period);
      }
    } else {
      const int count = step_.new_slot();
      for (std::size_t k = event.times.size() - 1; k-- > 0;)
        gap = if_at_most(step_.before(count), static_cast<double>(k),
                         step_.formula(in_steps(event.times[k + 1] - event.times[k])), gap);
      step_.store(Part::fire, count, at_event(e, 1 + step_.before(count), step_.before(count)));
    }
    step_.store(Part::open, slot, 1 + step_.stored_formula(first));
    step_.store(Part::begin_step, slot, -1 + left);
    step_.store(Part::fire, slot, at_event(e, left + gap, left));
    consider(max(left * step_.formula(grid_step()) - elapsed(), 0.0), 1 + e);
  }

  // The drift says when the level will be reached. For the noise, the level comes nearer as the threshold does
  // in watches.cpp.
  void add_feedback(int e) {
    const Expr excess = equations_.events[e].timing;
    const Differential change = change_of(equations_, excess);
    const Operand gap = step_.formula(
        -excess - overshoot_of_a_step * graph_.leaf(Op::parameter, root_step_slot) * spread_of(change));
    const Operand speed = step_.formula(change.drift);
    Operand wait =
        if_below(gap, 0.0, 0.0, if_at_most(speed, 0.0, never, gap * speed.then(Operand::Code::reciprocal)));
    if (!moves_its_own_condition(equations_, e)) {
      // It then happens once for each crossing, and is ready again when the condition is clearly false.
      const int slot = step_.new_slot();
      const Operand is_spent = step_.before(slot);
      const Operand is_clear = if_below(2 * step_.formula(grid_step()), wait, 0.0, is_spent);
      step_.store(Part::step, slot, if_at_most(step_.length(), 0.0, is_spent, is_clear));
      step_.store(Part::fire, slot, at_event(e, is_spent.number(1), is_spent));
      wait = if_at_most(is_spent, 0.0, wait, never);
    }
    consider(wait, 1 + e);
  }

  void add_effects() {
    const std::vector<Differential>& averages = step_.measurements().averages;
    for (int slot = 0; slot < std::ssize(averages); ++slot) {
      Operand sum = step_.before(slot);
      for (const auto& [e, amount] : averages[slot].jumps)
        step_.store(Part::fire, slot, sum = at_event(e, step_.before(slot) + step_.formula(amount), sum));
    }
    for (int i = 0; i < step_.species_count(); ++i) {
      State::Parts parts{step_.before(step_.offset_of(i)), step_.before(step_.remainder_of(i))};
      for (const auto& [e, amount] : equations_.species[i].change.jumps) {
        const State::Parts after = stored_as(step_, i, equations_.value_of(i) + amount);
        step_.store(Part::fire, step_.offset_of(i), parts.offset = at_event(e, after.offset, parts.offset));
        step_.store(Part::fire, step_.remainder_of(i),
                    parts.remainder = at_event(e, after.remainder, parts.remainder));
      }
    }
  }

  RecipeBuilder& step_;
  const Equations& equations_;
  Graph& graph_;
  Operand wait_;
  Operand which_;
  Operand fired_;
  int elapsed_slot_ = -1;
};

}  // namespace

Operand if_fired(Operand fired, int event, Operand value, Operand otherwise) {
  return if_at_most((-(1.0 + event) + fired).call(Function::abs), 0.0, value, otherwise);
}

std::set<int> events_that_count(const RecipeBuilder& step) {
  std::set<int> active = step.equations().active_events();
  for (const Differential& average : step.measurements().averages) {
    for (const auto& entry : average.jumps) active.insert(entry.first);
  }
  return active;
}

void add_events(RecipeBuilder& step) {
  if (const std::set<int> active = events_that_count(step); !active.empty()) EventClocks(step).add_all(active);
}

}  // namespace brink
