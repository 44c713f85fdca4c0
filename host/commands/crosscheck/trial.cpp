#include "host/commands/crosscheck/trial.hpp"

#include <fmt/core.h>

#include <numeric>

#include "host/estimate/quantities.hpp"
#include "host/estimate/shared_invasions.hpp"
#include "host/outlook/outlook.hpp"
#include "host/statistics/controlled_means.hpp"
#include "host/support/invariant.hpp"

namespace brink {
namespace {

StudyData as_run_for(const StudyData& study, Trial::Use use) {
  using Question = Outlook::Question;
  const Question question = use == Trial::Use::paths
                                ? Question::paths
                                : (use == Trial::Use::sweep ? Question::sweep : Question::long_run);
  return Outlook(study, {study.axes}, question).study();
}

}  // namespace

Trial::Trial(const Study& study, Use use)
    : study_(as_run_for(study.data(), use)), problem_(study_, {study_.axes}) {
  // Enough for a team of a GPU's threads, with several points each.
  const Grid& grid = problem_.parameters.grid();
  const std::int64_t count = std::min<std::int64_t>(grid.size(), use == Use::paths ? 3 : 16);
  for (std::int64_t k = 0; k < count; ++k)
    points_.push_back(grid.point(count == 1 ? 0 : k * (grid.size() - 1) / (count - 1)));

  if (use == Use::paths || use == Use::sweep) {
    measure_paths(use == Use::paths);
    return;
  }
  if (use == Use::shared_invasions) {
    measure_shared_invasions();
  } else {
    const auto simulator = std::make_shared<InvasionSimulator>(problem_);
    experiment_ = {simulator, &simulator->experiment()};
  }
  names_[0] = "invasion_rate";
  rounding_ = 1e-3 * experiment_->recipe().tolerance() / study_.time.step;
}

void Trial::measure_paths(bool records_frames) {
  const Equations& equations = problem_.equations;
  PathMeasures measures(equations, records_frames ? nullptr : &study_);
  if (!records_frames)
    ControlledMeans(problem_, measures);  // NOLINT(bugprone-unused-raii): it adds the controls
  for (const Quantity& quantity : quantities_of(equations, measures)) names_[quantity.tally] = quantity.column;
  Measurements measurements = measures.measurements();
  measurements.records_frames = records_frames;
  measurements.coupled = !records_frames;
  experiment_ = std::make_shared<Experiment>(problem_, equations, measurements);
}

// The last species invades the others.
void Trial::measure_shared_invasions() {
  std::vector<int> all(problem_.equations.species.size());
  std::iota(all.begin(), all.end(), 0);
  const std::shared_ptr<SharedInvasions> shared = SharedInvasions::of(problem_, problem_.equations, all);
  invariant(shared != nullptr, "the invasions of this study can share a kernel");
  experiment_ = {shared, &shared->experiment()};
  for (const int i : all) {
    const bool invades = i == all.back();
    setup_.start.push_back(invades ? 0 : 1);
    setup_.unset_roles.push_back(
        problem_.parameters.role_slot(i, invades ? Parameters::Role::present : Parameters::Role::invader));
  }
}

std::string Trial::name_of(int column) const {
  return names_.contains(column) ? names_.at(column) : fmt::format("control variate {}", column);
}

std::vector<std::pair<std::string, Trial::Use>> uses_of(const StudyData& study) {
  std::vector<std::pair<std::string, Trial::Use>> uses = {{"paths", Trial::Use::paths}};
  if (!study.axes.empty() || study.accuracy) uses.emplace_back("sweep", Trial::Use::sweep);
  if (!study.invaders.empty()) uses.emplace_back("invasion rate", Trial::Use::invasion_rate);
  return uses;
}

}  // namespace brink
