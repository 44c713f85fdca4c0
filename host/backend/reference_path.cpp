#include "host/backend/reference_path.hpp"

#include <algorithm>
#include <cmath>

namespace brink {

ReferencePath::ReferencePath(const Recipe& recipe, const kernel::Plan& plan, const double* row,
                             std::uint32_t number)
    : recipe_(recipe),
      plan_(plan),
      row_(row),
      number_(number),
      step_(plan.first_step),
      phase_(kernel::unit_uniform(reference_words(plan, kernel::Purpose::phase, number, 0)[0])),
      zeros_(recipe.moves.size()),
      integrals_(recipe.averages.size()),
      touched_at_(row + recipe.layout().touched_at(), row + recipe.layout().jump_table()) {
  const kernel::RowLayout layout = recipe.layout();
  for (int i = 0; i < layout.species; ++i)
    state_.push_back(row[layout.offsets() + i] + row[layout.remainders() + i]);
  chain_.reset(recipe.regimes);
  jump_until(step_, 0);
  evaluate();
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

void ReferencePath::evaluate() {
  const double time = step_ == plan_.steps ? plan_.end() : step_ * plan_.step;
  const std::span<const double> constants(row_ + recipe_.layout().constants_of(regime_), recipe_.constants);
  recipe_.program.run(
      {.parameters = constants, .offsets = state_, .remainders = zeros_, .time = time, .phase = phase_},
      values_);
  for (std::size_t w = 0; step_ > plan_.first_step && w < touched_at_.size(); ++w) {
    const Recipe::Watch& watch = recipe_.watches[w];
    if (values_[watch.level] <= values_[watch.barrier]) touched_at_[w] = std::min(touched_at_[w], time);
    const bool arrives =
        watch.arrival >= 0 && touched_at_[w] < 0 && values_[watch.level] > values_[watch.arrival];
    if (arrives) touched_at_[w] = INFINITY;
  }
}

void ReferencePath::take_step() {
  const bool is_last = step_ == plan_.steps - 1;
  const double h = is_last ? plan_.last_step : plan_.step;
  const ReferenceIncrements noise = reference_increments(recipe_, plan_, number_, step_, h);
  for (std::size_t a = 0; step_ >= plan_.burn_steps && a < integrals_.size(); ++a) {
    const Recipe::Average& average = recipe_.averages[a];
    integrals_[a] += plan_.weight(step_) * (values_[average.value] * h + sum(average.noise, noise, h));
  }
  for (std::size_t i = 0; i < state_.size(); ++i) {
    state_[i] = moved(recipe_.moves[i], state_[i], sum(recipe_.moves[i].noise, noise, h), h);
  }
  jump_until(step_++, is_last ? plan_.last_share : 1);
  evaluate();
}

double ReferencePath::sum(const std::vector<Recipe::Term>& terms, const ReferenceIncrements& noise,
                          double h) const {
  using Factor = Recipe::Term::Factor;
  double total = 0;
  for (const auto& [factor, coefficient, j, k] : terms) {
    const double c = values_[coefficient];
    if (factor == Factor::dt) total += c * h;
    if (factor == Factor::dw) total += c * noise.dw[j];
    if (factor == Factor::dw_squared_less_dt) total += c * (noise.dw[j] * noise.dw[j] - h);
    if (factor == Factor::dw_product) total += c * noise.dw[j] * noise.dw[k];
    if (factor == Factor::area) total += c * noise.area[j];
  }
  return total;
}

double ReferencePath::moved(const Recipe::Move& move, double z, double noise, double h) {
  using Limit = Recipe::Move::Limit;
  if (move.limit != Limit::nothing) {
    const double leap = values_[move.limited_drift] * h + (move.limit == Limit::whole_step ? noise : 0);
    leapt_ |= std::abs(leap) > kernel::leap_bound;
  }
  if (move.kind == StepKind::with_inflow) return log_after_inflow(move, z, h) + noise;

  const double drift_step = values_[move.drift] * h;
  const double next = z + drift_step + noise;
  if (move.kind == StepKind::positive) leapt_ |= next < 0;
  if (move.kind != StepKind::absorbing) return next;
  if (z <= 0) return drift_step > 0 ? drift_step : 0;
  leapt_ |= -next * values_[move.inverse_size] > kernel::leap_bound;
  return next <= 0 ? 0 : next;
}

// log of x e^A + (h I - q x)(e^A - 1)/A, as in kernels/scheme.hpp, summed in logarithms.
double ReferencePath::log_after_inflow(const Recipe::Move& move, double z, double h) const {
  h = std::min(h, kernel::most_outflow / std::abs(values_[move.outflow]));
  const double growth = values_[move.drift] * h;
  const double q = std::max(0.0, std::min(2 * kernel::most_outflow + growth, values_[move.outflow] * h));
  const double a = growth + q;
  const double phi = a == 0 ? 1 : std::expm1(a) / a;
  double log_ratio = std::log(std::exp(std::max(a, -80.0)) - q * phi);
  for (const Recipe::TwoParts& inflow : move.inflows) {
    const double term = values_[inflow.large] + values_[inflow.small] + std::log(h * phi);
    log_ratio = std::max(log_ratio, term) + std::log1p(std::exp(-std::abs(log_ratio - term)));
  }
  return z + log_ratio;
}

bool ReferencePath::has_failed() const {
  return leapt_ || !std::all_of(state_.begin(), state_.end(), [](double z) { return std::isfinite(z); });
}

std::vector<double> ReferencePath::frame() const {
  std::vector<double> columns;
  for (const Recipe::TwoParts& output : recipe_.outputs) {
    columns.push_back(has_failed() ? NAN : values_[output.large] + values_[output.small]);
  }
  columns.push_back(regime_);
  return columns;
}

std::vector<double> ReferencePath::results() const {
  std::vector<double> columns;
  bool failed = has_failed();
  for (const double integral : integrals_) {
    failed |= std::ssize(columns) < recipe_.essential_averages && !std::isfinite(integral);
    columns.push_back(integral / plan_.window);
  }
  for (const Recipe::TwoParts& output : recipe_.outputs) {
    const double coordinate = values_[output.large] + values_[output.small];
    columns.push_back(output.is_logarithm ? std::exp(coordinate) : coordinate);
    failed |= !std::isfinite(columns.back());
  }
  columns.insert(columns.end(), touched_at_.begin(), touched_at_.end());
  for (double& value : columns) value = failed || !std::isfinite(value) ? NAN : value;
  return columns;
}

}  // namespace brink
