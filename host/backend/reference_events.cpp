// The part of ReferencePath that kernels/events.hpp and kernels/delay_lines.hpp are held against.
#include <cmath>

#include "host/backend/reference_path.hpp"

namespace brink {

void ReferencePath::pass_through_lines(int n, const Routine& routine, double time) {
  const EventRoutines& events = recipe_.events;
  const auto line_at = [&](std::size_t line) {
    return &slots_[events.first_line_slot + line * kernel::slots_of_a_line];
  };
  const auto lines = static_cast<std::size_t>(events.lines);
  for (std::size_t line = 0; line < lines; ++line) {
    double* own = line_at(line);
    const double place =
        static_cast<double>((n * std::llround(own[kernel::line_rotation])) & 0xFFFFFF) * 0x1p-24;
    own[kernel::line_steps_back] =
        own[kernel::line_whole_steps] + (place < own[kernel::line_part_step] ? 1 : 0);
    const auto back = static_cast<std::size_t>(own[kernel::line_steps_back]);
    if (back > 0 && back <= past_.size()) std::copy_n(&past_[back - 1][2 * line], 2, own);
  }
  routine.run(inputs_at(time, 0), slots_);
  if (lines == 0) return;
  std::vector<double>& now = past_.emplace_front(2 * lines);
  for (std::size_t line = 0; line < lines; ++line) std::copy_n(line_at(line), 2, &now[2 * line]);
  if (static_cast<double>(past_.size()) > slots_[events.reach_slot] + 1) past_.pop_back();
}

void ReferencePath::open_events() {
  const EventRoutines& events = recipe_.events;
  events.open.run(inputs_at(0, 0), slots_);
  for (int back = events.lines > 0 ? static_cast<int>(slots_[events.reach_slot]) + 1 : 0; back > 0; --back)
    pass_through_lines(step_ - back, events.past, -back * plan_.step);
}

void ReferencePath::begin_step() {
  if (recipe_.events.hazard_slot >= 0 && step_ == plan_.rejoin_step) {
    events_ = kernel::events_at_rejoining;
    slots_[recipe_.events.hazard_slot] = -1;
  }
  pass_through_lines(step_, recipe_.events.begin_step, step_ * plan_.step);
}

void ReferencePath::fire(double time) {
  const int blocks = (recipe_.events.uniforms + 3) / 4;
  std::vector<double> uniforms;
  for (int block = 0; block < blocks; ++block) {
    for (const std::uint32_t word :
         reference_words(plan_, kernel::Purpose::event, number_, events_ * blocks + block))
      uniforms.push_back(kernel::open_uniform(word));
  }
  Program::Inputs now = inputs_at(time, step_ == plan_.steps - 1 ? plan_.last_step : plan_.step);
  now.stamp = time;
  now.increments = uniforms;
  recipe_.events.fire.run(now, slots_);
  ++events_;
  cuts_.count(step_);
  if (cuts_.are_spent()) slots_[recipe_.roles.strain_limit] = INFINITY;
}

void ReferencePath::take_piece_with_events(ReferenceIncrements& noise, double time, double length) {
  const int strain_slot = recipe_.roles.strain;
  while (true) {
    slots_[strain_slot] = 0;
    recipe_.events.strain.run(inputs_at(time, length), slots_);
    recipe_.events.look.run(inputs_at(time, length), slots_);
    const double limit = slots_[recipe_.roles.strain_limit];
    const double wait =
        recipe_.events.wait_slot < 0 || std::isinf(limit) ? INFINITY : slots_[recipe_.events.wait_slot];
    const bool comes = wait < length * kernel::latest_share_for_an_event;
    if (slots_[strain_slot] * (comes ? wait : length) > limit) {
      cut_for_strain(noise, slots_[strain_slot] * length, time, length);
      continue;
    }
    if (!comes) return run_step(noise, time, length);
    run_step(noise.cut(wait / length, length, plan_, kernel::Purpose::cut_at_event, number_,
                       events_ * ((normals_for_a_cut() + 3) / 4 * 4)),
             time, wait);
    time += wait;
    length -= wait;
    fire(time);
  }
}

}  // namespace brink
