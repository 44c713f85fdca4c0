#include "host/problem/problem.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/formula/print.hpp"
#include "host/input/misreadings.hpp"
#include "host/problem/check_events.hpp"
#include "host/problem/known_signs.hpp"
#include "host/problem/starts.hpp"
#include "host/system/memories.hpp"

namespace brink {

Problem::Problem(const StudyData& data, Grid grid)
    : study(data),
      parameters(data, std::move(grid)),
      typed(with_signs_of_memories(
          with_signs_from_starts(build_equations(data.model, parameters), data.model, parameters), parameters)),
      equations(with_known_signs(
          without_zero_terms(compensated(data.model.stratonovich ? as_ito(typed) : typed), parameters),
          parameters)) {
  for (const auto& [name, threshold] : data.thresholds) {
    if (equations.is_signed(population(name))) name.place.fail("a signed variable has no threshold");
    for (const int i : population(name).members)
      typed.species[i].threshold = equations.species[i].threshold = threshold;
  }
  check_events(*this);
  check_coefficients_at_start(*this);
}

Equations Problem::noiseless() const {
  return without_zero_terms(compensated(without_noise(typed)), parameters);
}

std::string Problem::printed(Expr e, const Equations& system) const {
  return print_formula(e, [&](Expr leaf) {
    if (leaf->op == Op::species) return system.species[leaf->index].name;
    if (leaf->op == Op::mark) return system.marks[leaf->index].name;
    return leaf->op == Op::time ? "t" : parameters.slot_name(leaf->index);
  });
}

const Population& Problem::population(const Mention& name) const {
  return equations.populations[position_among(name, names_of(equations.populations), "species")];
}

std::vector<std::string> Problem::two_noise_parameters() const {
  std::vector<std::string> names;
  for (const std::size_t species : {std::size_t{0}, study.model.initial.size() - 1}) {
    // A parameter that scales the noise alone is not in the drift.
    const Differential& change = typed.species[species].change;
    std::vector<Expr> coefficients;
    for (const auto& entry : change.noise) coefficients.push_back(entry.second);
    const std::vector<int> in_noise = leaves_of(coefficients, Op::parameter);
    const std::vector<int> in_drift = leaves_of({change.drift}, Op::parameter);
    std::string chosen;
    for (const Definition& parameter : study.model.parameters) {
      const int slot = parameters.slot_of(parameter.name, 0);
      if (std::binary_search(in_noise.begin(), in_noise.end(), slot) &&
          !std::binary_search(in_drift.begin(), in_drift.end(), slot)) {
        chosen = parameter.name;
      }
    }
    if (!chosen.empty() && (names.empty() || names[0] != chosen)) names.push_back(chosen);
  }
  return names;
}

std::vector<std::string> Problem::warnings() const {
  std::vector<std::string> all = misreading_warnings(study);
  std::vector<Expr> formulas = typed.all_expressions();
  for (const Species& species : typed.species) {
    if (species.history) formulas.push_back(*species.history);
  }
  const std::vector<int> slots = leaves_of(formulas, Op::parameter);
  const std::vector<Axis>& axes = parameters.grid().axes;
  for (int axis = 0; axis < std::ssize(axes); ++axis) {
    if (parameters.axis_matters(axis, slots)) continue;
    all.push_back(fmt::format("'{}' is swept but appears in no equation, so the results do not depend on it",
                              axes[axis].name));
  }

  if (study.open.step) return all;

  constexpr double most_outflow_per_step = 0.5;
  std::map<std::pair<int, int>, double> outflow;
  for (const Link& link : parameters.links()) {
    const double share = outflow[{link.species, link.row}] +=
        parameters.ranges()[link.slot].high * study.time.step;
    if (share <= most_outflow_per_step) continue;
    all.emplace_back(
        "more than half of a patch would leave it in one step. Equilibria stay right, but rates and totals do "
        "not; shorten time.step");
    break;
  }
  return all;
}

}  // namespace brink
