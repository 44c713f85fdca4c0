#include "host/backend/reference_path.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace brink {

ReferencePath::ReferencePath(const Recipe& recipe, const kernel::Plan& plan, const double* row,
                             std::uint32_t number)
    : recipe_(recipe),
      plan_(plan),
      row_(row),
      number_(number),
      step_(plan.first_step),
      slots_(row + recipe.layout().start(), row + recipe.layout().jump_table()),
      integrals_(recipe.sums) {
  const auto words = reference_words(plan, kernel::Purpose::phase, number, 0);
  if (recipe.roles.phase >= 0) slots_[recipe.roles.phase] = kernel::unit_uniform(words[0]);
  if (recipe.roles.luck >= 0) slots_[recipe.roles.luck] = kernel::unit_uniform(words[1]);
  cuts_.reset();
  chain_.reset(recipe.regimes);
  while (recipe.regimes > 1 && (chain_.jumps() == 0 || chain_.is_due(step_, 0))) jump();
  if (recipe.events.any) open_events();
}

void ReferencePath::jump() {
  if (chain_.needs_block()) {
    const auto words = reference_words(plan_, kernel::Purpose::switching, number_, chain_.next_block());
    chain_.stock(words[0], words[1], words[2], words[3]);
  }
  chain_.jump(row_ + recipe_.layout().jump_table(), recipe_.regimes);
  regime_ = chain_.regime();
}

Program::Inputs ReferencePath::inputs() const {
  const double time = step_ == plan_.steps ? plan_.end() : step_ * plan_.step;
  return {.parameters = {row_ + recipe_.layout().constants_of(regime_),
                         static_cast<std::size_t>(recipe_.constants)},
          .slots = slots_,

          .time = time,
          .stamp = step_ == plan_.first_step ? INFINITY : time,
          .step = plan_.longest_step()};
}

Program::Inputs ReferencePath::inputs_at(double time, double length) const {
  Program::Inputs now = inputs();
  now.time = time;
  now.stamp = std::isinf(now.stamp) || length == 0 ? INFINITY : time;
  now.step = length;
  return now;
}

void ReferencePath::run_step(const ReferenceIncrements& noise, double time, double length) {
  Program::Inputs now = inputs_at(time, length);
  now.increments = noise.dw;
  now.areas = noise.area;
  recipe_.step.run(now, slots_);
}

// Takes as much of the piece as the strain allows, unless the path fails. See kernels/strain.hpp.
void ReferencePath::cut_for_strain(ReferenceIncrements& noise, double strain, double& time, double& length) {
  double& limit = slots_[recipe_.roles.strain_limit];
  const std::uint64_t stride =
      normals_for_a_cut() <= 2 ? normals_for_a_cut() : (normals_for_a_cut() + 3) / 4 * 4;
  const std::uint64_t first_normal = (static_cast<std::uint64_t>(step_) << 34U) + cuts_.count(step_) * stride;
  if (cuts_.are_spent() || strain > kernel::fastest_rate * length) {
    limit = INFINITY;
    return;
  }
  const double share = limit / strain;
  run_step(noise.cut(share, length, plan_, kernel::Purpose::cut_for_strain, number_, first_normal), time,
           share * length);
  time += share * length;
  length *= 1 - share;
}

void ReferencePath::take_piece(ReferenceIncrements& noise, double time, double length) {
  if (recipe_.events.any) return take_piece_with_events(noise, time, length);
  const int strain_slot = recipe_.roles.strain;
  if (strain_slot < 0) return run_step(noise, time, length);
  while (true) {
    slots_[strain_slot] = 0;
    slots_before_ = slots_;
    run_step(noise, time, length);
    const double strain = slots_[strain_slot] * length;
    if (!(strain > slots_[recipe_.roles.strain_limit])) return;
    slots_ = slots_before_;
    cut_for_strain(noise, strain, time, length);
  }
}

// See kernels/timeline.hpp. Places are shares of a step of the grid.
void ReferencePath::take_step() {
  const bool is_last = step_ == plan_.steps - 1;
  const double h = is_last ? plan_.last_step : plan_.step;
  const float horizon = is_last ? plan_.last_share : 1;
  if (recipe_.events.any) begin_step();
  double taken = 0;
  double drawn = 0;
  const auto clear_piece = [&] {
    piece_.dw.assign(recipe_.noises, 0);
    piece_.area.assign(recipe_.areas.size(), 0);
  };
  clear_piece();
  for (int i = 1; i <= plan_.substeps; ++i) {
    draw_reference_increments(recipe_, plan_, number_,
                              static_cast<std::uint64_t>(step_) * plan_.substeps + i - 1, h / plan_.substeps,
                              substep_);
    const float end =
        i == plan_.substeps ? horizon : horizon * static_cast<float>(i) / static_cast<float>(plan_.substeps);
    for (; recipe_.regimes > 1 && chain_.is_due(step_, end); jump()) {
      const double place = chain_.jump_fraction();
      piece_.append(recipe_, substep_.cut((place - drawn) / (end - drawn), (end - drawn) * plan_.step, plan_,
                                          kernel::Purpose::cut_at_switch, number_,
                                          chain_.jumps() * ((normals_for_a_cut() + 3) / 4 * 4)));
      take_piece(piece_, (step_ + taken) * plan_.step, (place - taken) * plan_.step);
      clear_piece();
      taken = drawn = place;
    }
    piece_.append(recipe_, substep_);
    drawn = end;
  }
  take_piece(piece_, (step_ + taken) * plan_.step, std::max(0.0, h - taken * plan_.step));
  for (int a = 0; a < recipe_.sums; ++a) {
    const double added = std::exchange(slots_[a], 0);
    if (step_ >= plan_.burn_steps) integrals_[a] += plan_.weight(step_) * added;
  }
  ++step_;
  if (step_ % kernel::span_steps == 0) recipe_.tidy.run(inputs(), slots_);
}

std::vector<double> ReferencePath::shown() const {
  std::vector<double> values(recipe_.shown().length());
  recipe_.report.run(inputs(), values);
  if (values[recipe_.shown().failure()] != 0) std::fill(values.begin(), values.end(), NAN);
  return values;
}

std::vector<double> ReferencePath::frame() const {
  const std::vector<double> values = shown();
  std::vector<double> columns(recipe_.outputs() + 1, regime_);
  for (int o = 0; o < recipe_.outputs(); ++o)
    columns[o] = values[kernel::Shown::output(o)] + values[kernel::Shown::output(o) + 1];
  return columns;
}

std::vector<double> ReferencePath::results() const {
  const std::vector<double> values = shown();
  const std::vector<double> coordinates = frame();
  std::vector<double> columns;
  bool failed = std::isnan(values[recipe_.shown().failure()]);
  for (const double integral : integrals_) {
    failed |= std::ssize(columns) < recipe_.essential_sums && !std::isfinite(integral);
    columns.push_back(integral / plan_.window);
  }
  for (int o = 0; o < recipe_.outputs(); ++o) {
    columns.push_back(recipe_.output_is_logarithm[o] != 0 ? std::exp(coordinates[o]) : coordinates[o]);
    failed |= !std::isfinite(columns.back());
  }
  for (int w = 0; w < recipe_.watches; ++w) columns.push_back(values[recipe_.shown().watch(w)]);
  for (double& value : columns) value = failed || !std::isfinite(value) ? NAN : value;
  return columns;
}

}  // namespace brink
