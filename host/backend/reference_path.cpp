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
  if (recipe.phase_slot >= 0)
    slots_[recipe.phase_slot] =
        kernel::unit_uniform(reference_words(plan, kernel::Purpose::phase, number, 0)[0]);
  chain_.reset(recipe.regimes);
  jump_until(step_, 0);
}

void ReferencePath::jump_until(int step, float share) {
  const int regimes = recipe_.regimes;
  while (regimes > 1 && (chain_.regime() == regimes || chain_.is_due(step, share))) {
    if (chain_.needs_block()) {
      const auto words = reference_words(plan_, kernel::Purpose::switching, number_, chain_.next_block());
      chain_.stock(words[0], words[1], words[2], words[3]);
    }
    chain_.jump(row_ + recipe_.layout().jump_table(), regimes);
    regime_ = chain_.regime();
  }
}

Program::Inputs ReferencePath::inputs() const {
  const double time = step_ == plan_.steps ? plan_.end() : step_ * plan_.step;
  return {.parameters = {row_ + recipe_.layout().constants_of(regime_),
                         static_cast<std::size_t>(recipe_.constants)},
          .slots = slots_,
          .increments = noise_.dw,
          .areas = noise_.area,
          .time = time,
          .stamp = step_ == plan_.first_step ? INFINITY : time,
          .step = plan_.longest_step()};
}

void ReferencePath::take_step() {
  const bool is_last = step_ == plan_.steps - 1;
  const double h = is_last ? plan_.last_step : plan_.step;
  draw_reference_increments(recipe_, plan_, number_, step_, h, noise_);
  Program::Inputs now = inputs();
  now.step = h;
  recipe_.step.run(now, slots_);
  for (int a = 0; a < recipe_.sums; ++a) {
    const double added = std::exchange(slots_[a], 0);
    if (step_ >= plan_.burn_steps) integrals_[a] += plan_.weight(step_) * h * added;
  }
  jump_until(step_++, is_last ? plan_.last_share : 1);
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
