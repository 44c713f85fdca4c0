#include "host/lowering/statistics_of_paths.hpp"

namespace brink {

void add_averages(RecipeBuilder& step) {
  const std::vector<Differential>& averages = step.measurements().averages;
  std::vector<Operand> at_end;
  if (step.predicted()) {
    step.at(*step.predicted(), [&] {
      for (const Differential& average : averages) at_end.push_back(step.formula(average.drift));
    });
  }
  for (int slot = 0; slot < std::ssize(averages); ++slot) {
    const Operand at_start = step.formula(averages[slot].drift);
    Operand area = at_end.empty() ? at_start.times_steady(step.length())
                                  : (at_start + at_end[slot]) * (0.5 * step.length());
    if (step.rates_taken().contains(averages[slot].drift))
      area = step.rates_taken().at(averages[slot].drift) * step.length();
    step.store(Part::step, slot, (step.before(slot) + area) + step.noise(averages[slot].noise));
  }
}

std::vector<int> add_outputs(RecipeBuilder& step) {
  std::vector<int> are_logarithms;
  for (const std::vector<int>& members : step.measurements().outputs) {
    const int first = kernel::Shown::output(static_cast<int>(are_logarithms.size()));
    const Expr total = step.equations().total_of(members);
    const bool is_logarithm = step.stepping().all_in_logarithms(members);
    const Scaling::Logarithm parts =
        is_logarithm ? step.scaling().logarithm(total)
                     : Scaling::Logarithm{step.scaling().value(total), total->graph->number(0)};
    step.store(Part::report, first, step.stored_formula(parts.large));
    step.store(Part::report, first + 1, step.stored_formula(parts.small));
    step.store(Part::report, first + 2, step.length().number(is_logarithm ? 1 : 0));
    are_logarithms.push_back(is_logarithm ? 1 : 0);
  }
  return are_logarithms;
}

}  // namespace brink
