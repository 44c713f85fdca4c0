#include "host/experiment/assemble.hpp"

#include <fmt/core.h>

#include <cmath>

#include "host/factored/factored.hpp"
#include "host/lowering/events.hpp"
#include "host/lowering/lags.hpp"
#include "host/lowering/moves.hpp"
#include "host/lowering/statistics_of_paths.hpp"
#include "host/lowering/strain.hpp"
#include "host/lowering/watches.hpp"
#include "host/support/limits.hpp"

namespace brink {
namespace {

void collect_routines(RecipeBuilder& builder) {
  Recipe& recipe = builder.recipe();
  EventRoutines& events = recipe.events;
  events.any = events.lines > 0 || events.wait_slot >= 0;
  // A path with too many events is marked as failed in the strain's limit.
  if (events.any) builder.require_strain();
  builder.store(Part::report, recipe.shown().failure(), builder.has_failed());
  for (const auto& [routine, part] : {std::pair(&recipe.start, Part::start),
                                      {&recipe.step, Part::step},
                                      {&recipe.tidy, Part::tidy},
                                      {&recipe.report, Part::report},
                                      {&events.open, Part::open},
                                      {&events.past, Part::past},
                                      {&events.begin_step, Part::begin_step},
                                      {&events.look, Part::look},
                                      {&events.fire, Part::fire}})
    *routine = builder.routine_of(part);
  if (events.any) events.strain = recipe.strain();
}

void add_tallies(const Measurements& measurements, Recipe& recipe) {
  for (int column = 0; column < recipe.column_count(); ++column) recipe.tallies.push_back({column, column});
  recipe.tallies.insert(recipe.tallies.end(), measurements.covariances.begin(), measurements.covariances.end());
  for (const int watch : measurements.timed_watches) {
    const int column = recipe.sums + recipe.outputs() + watch;
    const std::vector<double>& ends = measurements.cell_ends;
    // Rounding may put a touch just past the end.
    for (std::size_t k = 0; k < ends.size(); ++k)
      recipe.tallies.push_back(
          {column, column, k > 0 ? ends[k - 1] : -1, k + 1 < ends.size() ? ends[k] : INFINITY});
  }
}

}  // namespace

Recipe assemble(RecipeBuilder& builder) {
  const StudyData& study = builder.study();
  const Measurements& measurements = builder.measurements();
  Recipe& recipe = builder.recipe();
  for (int i = 0; i < builder.species_count(); ++i) start_species(builder, i);
  study.scheme().lower(builder);
  add_strain_of_time(builder);
  add_averages(builder);
  add_lags(builder);
  add_events(builder);
  recipe.output_is_logarithm = add_outputs(builder);
  recipe.watches = static_cast<int>(measurements.watches.size());
  const std::vector<int> watch_slots = add_watches(builder);
  collect_routines(builder);
  if (recipe.operations() > limits::kernel_operations) {
    study.model.place.fail(
        fmt::format("a step takes {} operations, past the limit of {}; use fewer species, patches or links",
                    recipe.operations(), limits::kernel_operations));
  }

  add_tallies(measurements, recipe);
  recipe.essential_sums = measurements.essential_averages;
  recipe.noises = static_cast<int>(builder.equations().noises.size());
  recipe.regimes = study.model.regime_count();
  recipe.single_precision = study.precision == Precision::single && !builder.cuts_for_time();
  recipe.factored = factored_span(builder, watch_slots);
  recipe.constants = static_cast<int>(builder.constants().size());
  const Parameters& parameters = builder.problem().parameters;
  for (int k = 0; k < recipe.constants; ++k) {
    if (parameters.any_switches({builder.constants()[k]})) recipe.switching_constants.push_back(k);
    if (!parameters.axes_behind({builder.constants()[k]}).empty() ||
        parameters.reads_roles(builder.constants()[k]))
      recipe.swept_constants.push_back(k);
  }
  recipe.has_true_areas = study.levy_areas;
  recipe.coupled = measurements.coupled;
  recipe.records_frames = measurements.records_frames;
  return recipe;
}

}  // namespace brink
