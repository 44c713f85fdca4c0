#include "host/estimate/failures.hpp"

#include <fmt/core.h>

#include <cmath>

#include "host/backend/reference_path.hpp"
#include "host/support/text.hpp"

namespace brink {

std::string first_failure(const Problem& problem, const Experiment& experiment, const Point& point,
                          const kernel::Plan& plan, std::int64_t paths) {
  constexpr std::size_t most_named = 6;
  constexpr std::size_t most_operations = 2000;  // a failing path may make many cuts
  const Recipe& recipe = experiment.recipe();
  if (recipe.operations() > most_operations) return "";
  std::vector<double> row;
  experiment.append_row(point, plan, row);
  double steps_left =
      5e7 / static_cast<double>(recipe.operations()) / (1 + problem.parameters.fastest_switching() * plan.step);
  for (std::uint32_t number = 0; number < paths && steps_left > 0; ++number) {
    ReferencePath path(recipe, plan, row.data(), number);
    for (std::vector<double> last = path.frame(); path.step() < plan.steps && --steps_left > 0;) {
      path.take_step();
      std::vector<double> now = path.frame();
      if (!std::isnan(now[0])) {
        last = std::move(now);
        continue;
      }
      std::vector<std::string> state;
      for (int p = 0; p < recipe.outputs() && state.size() < most_named; ++p) {
        state.push_back(fmt::format("{} = {:.3g}", problem.equations.populations[p].name,
                                    recipe.output_is_logarithm[p] != 0 ? std::exp(last[p]) : last[p]));
      }
      return fmt::format(" Path {} fails just after t = {:.4g}, from {}.", number,
                         (path.step() - 1) * plan.step, join(state));
    }
  }
  return "";
}

}  // namespace brink
