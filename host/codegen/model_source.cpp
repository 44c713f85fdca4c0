#include "host/codegen/model_source.hpp"

#include <fmt/core.h>
#include <fmt/ranges.h>

#include "host/codegen/loops.hpp"
#include "host/codegen/printer.hpp"

namespace brink {
namespace {

std::string straight_line(const Routine& routine, const std::string& target, bool single_precision) {
  Printer printer(routine.program, single_precision);
  std::string stores;
  for (const Routine::Store& store : routine.stores)
    stores += fmt::format("    {}[{}] = {};\n", target, store.target, printer.value(store.value));
  return printer.text() + stores;
}

// Lists are unrolled into calls, so that every index is a constant and arrays can live in registers.
std::string for_each(const std::string& name, const std::string& calls) {
  return fmt::format("  template <class Visit>\n  static BRINK_INLINE void for_each_{}(Visit visit) {{{} }}\n",
                     name, calls);
}

}  // namespace

bool takes_loops(const Recipe& recipe) {
  constexpr std::size_t most_unrolled_operations = 1500;
  return std::max({recipe.operations(), recipe.report.program.code.size(), recipe.tidy.program.code.size()}) >
         most_unrolled_operations;
}

std::string model_source(const Recipe& recipe) {
  std::string tables;
  std::string functions;
  int scratch = 0;
  const Routine strain = recipe.strain();
  for (const auto& [name, routine, target] : {std::tuple{"step", &recipe.step, "slot"},
                                              {"strain", &strain, "slot"},
                                              {"tidy", &recipe.tidy, "slot"},
                                              {"report", &recipe.report, "shown"}}) {
    std::string body;
    if (takes_loops(recipe)) {
      const Loops loops = loops_of(*routine, target, recipe.single_precision);
      tables += fmt::format("BRINK_TABLE int {}_table[] = {{{}}};\n", name, fmt::join(loops.table, ","));
      body = fmt::format("    const int* at = {}_table;\n{}", name, loops.body);
      scratch = std::max(scratch, loops.scratch);
    } else {
      body = straight_line(*routine, target, recipe.single_precision);
    }
    functions += fmt::format(
        "\n  template <class Constants, class Noise, class Slots, class Scratch, class Values>\n"
        "  static BRINK_INLINE void {}(const Constants& constant, const Clock<Real>& clock, const Noise& "
        "noise, Slots& slot,\n"
        "                              Scratch& scratch, Values& shown) {{\n{}  }}\n",
        name, body);
  }
  std::string areas;
  for (std::size_t p = 0; p < recipe.areas.size(); ++p)
    areas += fmt::format(" visit({}, {}, {});", p, recipe.areas[p].a, recipe.areas[p].b);
  constexpr std::size_t most_listed = 64;
  std::string switching;
  for (const int k : recipe.switching_constants) switching += fmt::format(" visit({});", k);
  if (recipe.switching_constants.size() > most_listed)
    switching = " for (int k = 0; k < constants; ++k) visit(k);";
  return fmt::format(
      "{}struct Model {{\n"
      "  static constexpr int slots = {}, sums = {}, essential_sums = {}, scratch_values = {}, outputs = {}, "
      "watches = {};\n"
      "  static constexpr int noises = {}, areas = {}, regimes = {}, constants = {};\n"
      "  static constexpr int phase_slot = {}, luck_slot = {}, strain_slot = {};\n"
      "  static constexpr bool coupled = {}, records_frames = {};\n\n{}{}{}}};\n",
      tables, recipe.slots, recipe.sums, recipe.essential_sums, scratch, recipe.outputs(), recipe.watches,
      recipe.noises, recipe.areas.size(), recipe.regimes, recipe.constants, recipe.roles.phase,
      recipe.roles.luck, recipe.roles.strain, recipe.coupled, recipe.records_frames, for_each("area", areas),
      for_each("switching_constant", switching), functions);
}

}  // namespace brink
