#include "host/backend/launch_shape.hpp"

#include <algorithm>

#include "host/codegen/model_source.hpp"

namespace brink {
namespace {

bool switches_alike(const Task& task, const kernel::RowLayout& layout) {
  const double* first = task.rows.data();
  for (const double* row = first; row < first + task.rows.size(); row += layout.length()) {
    if (!std::equal(row + layout.jump_table(), row + layout.length(), first + layout.jump_table()))
      return false;
  }
  return true;
}

}  // namespace

// A team of 4 already saves three quarters of the noise. It and several points to a thread must leave few
// points spare, and several points must leave threads enough for every multiprocessor.
LaunchShape shape_for(const Recipe& recipe, const Task& task, const Tuning& tuning, int multiprocessors) {
  constexpr std::size_t threads_that_fill_one = 256;
  const bool cuts = always_cuts(recipe);
  const int most_points = switches_alike(task, recipe.layout())
                              ? std::min(tuning.points_per_thread, most_points_for_a_thread(recipe))
                              : 1;
  for (int points = most_points; points >= 1 && !takes_loops(recipe); points /= 2) {
    for (int team = 32; team >= 4; team /= 2) {
      const std::size_t groups = ((task.points - 1) / (points * team) + 1) * team;
      const bool fills = groups * task.paths >= threads_that_fill_one * multiprocessors;
      const std::size_t spare = groups * points - task.points;
      if (spare * (team > 4 ? 16 : 4) <= static_cast<std::size_t>(task.points) &&
          (points == 1 || fills || tuning.insists))
        return {{cuts, points, true}, team, groups * task.paths};
    }
  }
  return {{cuts}, 1, static_cast<std::size_t>(task.points) * task.paths * threads_for_a_path(recipe)};
}

}  // namespace brink
