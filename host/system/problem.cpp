#include "host/system/problem.hpp"

#include <fmt/core.h>

namespace brink {

Problem::Problem(const StudyData& data, Grid grid)
    : study(data),
      parameters(data, std::move(grid)),
      typed(build_equations(data.model, parameters)),
      equations(without_zero_terms(data.model.stratonovich ? as_ito(typed) : typed, parameters)) {}

Equations Problem::noiseless() const { return without_zero_terms(without_noise(typed), parameters); }

const Population& Problem::population(const Mention& name) const {
  return equations.populations[position_among(name, names_of(equations.populations), "species")];
}

std::vector<std::string> Problem::warnings() const {
  std::vector<std::string> all;
  const std::vector<int> slots = leaves_of(typed.all_expressions(), Op::parameter);
  const std::vector<Axis>& axes = parameters.grid().axes;
  for (int axis = 0; axis < std::ssize(axes); ++axis) {
    if (parameters.axis_matters(axis, slots)) continue;
    all.push_back(fmt::format("'{}' is swept but appears in no equation, so the results do not depend on it",
                              axes[axis].name));
  }

  // A step keeps the regime of its start, so it misplaces a share of about rate x step / 2 of the time.
  constexpr double most_jumps_per_step = 0.1;
  const double jumps = parameters.fastest_switching() * study.time.step;
  if (jumps > most_jumps_per_step * (1 + 1e-9)) {
    all.push_back(
        fmt::format("switching rate x step is {:.3g}. Each step uses the regime at its start, which biases the "
                    "results when "
                    "this passes {}; try time.step={:.2g}",
                    jumps, most_jumps_per_step, most_jumps_per_step / 2 / parameters.fastest_switching()));
  }

  constexpr double most_outflow_per_step = 0.5;
  std::map<std::pair<int, int>, double> outflow;
  for (const Link& link : parameters.links()) {
    const double share = outflow[{link.species, link.row}] +=
        parameters.ranges()[link.slot].high * study.time.step;
    if (share <= most_outflow_per_step) continue;
    all.emplace_back(
        "more than half of a patch would leave it in one step. Equilibria stay right, but rates and totals do "
        "not; "
        "shorten time.step");
    break;
  }
  return all;
}

}  // namespace brink
