#include "host/backend/backend.hpp"

#include <fmt/core.h>
#include <algorithm>
#include <bit>
#include <chrono>
#include <cmath>

#include "brink/errors.hpp"
#include "host/support/hash.hpp"

namespace brink {

std::pair<Task, Task> halves_of(const Task& task) {
  Task first = task;
  Task second = task;
  if (task.points > 1) {
    first.points = task.points / 2;
    second.points -= first.points;
    first.rows.resize(task.rows.size() / task.points * first.points);
    second.rows.erase(second.rows.begin(), second.rows.begin() + std::ssize(first.rows));
  } else {
    first.paths = task.blocks() / 2 * task.block;
    second.paths -= first.paths;
    second.first_path += first.paths;
  }
  return {std::move(first), std::move(second)};
}

std::vector<Tally> run_in_halves(Kernel& kernel, const Task& task, const Pulse& pulse) {
  const auto [first, second] = halves_of(task);
  std::vector<Tally> tallies = kernel.run(first, pulse);
  const std::vector<Tally> rest = kernel.run(second, pulse);
  tallies.insert(tallies.end(), rest.begin(), rest.end());
  return tallies;
}

int history_steps(const Task& task, const Recipe& recipe) {
  if (recipe.events.lines == 0) return 0;
  double most = 0;
  for (std::size_t at = recipe.layout().start() + recipe.events.reach_slot; at < task.rows.size();
       at += recipe.layout().length())
    most = std::max(most, task.rows[at]);
  // The runs that measure a step's bias halve the study's.
  if (!(most < 4.0 * limits::steps_of_delay))
    throw RunError(
        fmt::format("a delay spans {:.3g} steps of the {:.3g} that this run needs, past the limit of {}", most,
                    task.plan.step, limits::steps_of_delay));
  return static_cast<int>(std::bit_ceil(static_cast<unsigned>(most) + 2));
}

std::size_t history_bytes(const Task& task, const Recipe& recipe) {
  return (recipe.single_precision ? sizeof(float) : sizeof(double)) * 2 * recipe.events.lines *
         history_steps(task, recipe);
}

kernel::Launch launch_of(const Task& task) {
  kernel::Launch launch{};
  launch.plan = task.plan;
  launch.from = launch.to = task.plan.first_step;
  launch.points = task.points;
  launch.first_path = task.first_path;
  launch.paths = task.paths;

  return launch;
}

std::string packed_rows(const Task& task, const Recipe& recipe) {
  if (!recipe.single_precision) return std::string(bytes_of(task.rows.data(), task.rows.size()));
  const std::vector<float> rounded(task.rows.begin(), task.rows.end());
  return std::string(bytes_of(rounded.data(), rounded.size()));
}

int aim_at_next_frames(kernel::Launch& launch, int count) {
  launch.first_frame += launch.frame_count;
  launch.frame_count = count;
  const std::int64_t step = std::int64_t{launch.first_frame + count - 1} * launch.frame_steps;
  return static_cast<int>(std::min<std::int64_t>(step, launch.plan.steps));
}

void in_launches(kernel::Launch& launch, int to, LaunchLength length, const Pulse& pulse,
                 const std::function<void()>& advance) {
  constexpr double longest_seconds = 0.25;
  double affordable = length.is_a_guess ? length.steps / 16 : length.steps;
  do {
    const int spans =
        static_cast<int>(std::clamp(affordable, double{kernel::span_steps}, 1e9)) / kernel::span_steps;
    launch.from = launch.to;
    launch.to = std::min(to, (launch.from / kernel::span_steps + spans) * kernel::span_steps);
    const auto start = std::chrono::steady_clock::now();
    advance();
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    if (length.is_a_guess)
      affordable = std::fmin(length.steps, (launch.to - launch.from) * longest_seconds / taken.count());
    pulse(static_cast<double>(launch.to - launch.from) * launch.points * launch.paths);
  } while (launch.to < to);
}

}  // namespace brink
