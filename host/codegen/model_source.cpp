#include "host/codegen/model_source.hpp"

#include <fmt/core.h>
#include <fmt/ranges.h>
#include <algorithm>

#include "host/codegen/loops.hpp"
#include "host/codegen/printer.hpp"

namespace brink {
namespace {

std::string straight_line(const Routine& routine, const std::string& target, PrintStyle style) {
  Printer printer(routine.program, style);
  std::string stores;
  for (const Routine::Store& store : routine.stores)
    stores += fmt::format("    {}[{}] = {};\n", target, store.target, printer.value(store.value));
  return printer.text() + stores;
}

std::string function_text(const std::string& name, const std::string& body) {
  return fmt::format(
      "\n  template <class Constants, class Noise, class Slots, class Scratch, class Values>\n"
      "  static BRINK_INLINE void {}(const Constants& constant, const Clock<Real>& clock, const Noise& noise,\n"
      "      Slots& slot, Scratch& scratch, Values& shown) {{\n{}  }}\n",
      name, body);
}

// Lists are unrolled into calls, so that every index is a constant and arrays can live in registers.
std::string for_each(const std::string& name, const std::string& calls) {
  return fmt::format("  template <class Visit>\n  static BRINK_INLINE void for_each_{}(Visit visit) {{{} }}\n",
                     name, calls);
}

// A long list stands for all constants.
std::string for_each_constant(const std::string& name, const std::vector<int>& constants) {
  constexpr std::size_t most_listed = 64;
  if (constants.size() > most_listed) return for_each(name, " for (int k = 0; k < constants; ++k) visit(k);");
  std::string calls;
  for (const int k : constants) calls += fmt::format(" visit({});", k);
  return for_each(name, calls);
}

}  // namespace

bool takes_loops(const Recipe& recipe) {
  constexpr std::size_t most_unrolled_operations = 1500;
  return std::max({recipe.operations(), recipe.report.program.code.size(), recipe.tidy.program.code.size(),
                   recipe.events.fire.program.code.size(), recipe.events.past.program.code.size()}) >
         most_unrolled_operations;
}

std::string factored_source(const Recipe& recipe) {
  const Factored& factored = recipe.factored;
  const auto function_of = [&](const std::string& name, const Routine& routine,
                               PrintStyle::Fusion fusion = PrintStyle::Fusion::by_compiler) {
    return function_text(name, straight_line(routine, "slot", {recipe.single_precision, fusion}));
  };
  std::string text;
  std::string visits;
  std::string firsts = "0";
  std::size_t values = 0;
  for (std::size_t j = 0; j < factored.shared.size(); ++j) {
    const Routine& shared = factored.shared[j];
    std::string read;
    std::string switching;
    for (const Instruction& step : shared.program.code) {
      if (step.code != Instruction::Code::parameter) continue;
      const std::string visit = fmt::format(" visit({});", step.operands[0]);
      read += visit;
      if (std::ranges::count(recipe.switching_constants, step.operands[0]) > 0) switching += visit;
    }
    // Unfused, so that no bit of a point depends on which axes the sweep has.
    text += fmt::format("struct Shared{0} {{\n  static constexpr int index = {0};\n{1}{2}{3}}};\n", j,
                        for_each("constant", read), for_each("switching_constant", switching),
                        function_of("step", shared, PrintStyle::Fusion::never));
    visits += fmt::format(" visit(Shared{}());", j);
    firsts += fmt::format(", {}", values += shared.stores.size());
  }
  std::string timing;
  for (const int k : factored.timing_constants) timing += fmt::format(" visit({});", k);
  std::string lines;
  for (std::size_t k = 0; k < factored.lines.size(); ++k) {
    const auto& [lag, growth, source, change] = factored.lines[k];
    lines += fmt::format(" visit({}, FactoredLine{{{}, {}, {}, {}}});", k, lag, growth, source, change);
  }
  return text +
         fmt::format(
             "struct Factored {{\n  static constexpr int slots = {}, event_inputs = {}, clock_slots = {};\n"
             "  static constexpr int shared = {}, first_shared_slots[] = {{{}}};\n{}{}}};\n",
             factored.slots, factored.announce.stores.size(), recipe.events.clock_slots, factored.shared.size(),
             firsts, for_each("shared", visits) + for_each("timing_constant", timing) + for_each("line", lines),
             function_of("enter", factored.enter) + function_of("step", factored.step) +
                 function_of("leave", factored.leave) +
                 function_text("announce",
                               straight_line(factored.announce, "shown", {recipe.single_precision})));
}

std::string model_source(const Recipe& recipe, PrintStyle::Fusion fusion, bool is_shared_out) {
  std::string tables;
  std::string functions;
  int scratch = 0;
  const Routine strain = recipe.strain();
  const EventRoutines& events = recipe.events;
  for (const auto& [name, routine, target] : {std::tuple{"step", &recipe.step, "slot"},
                                              {"strain", &strain, "slot"},
                                              {"tidy", &recipe.tidy, "slot"},
                                              {"report", &recipe.report, "shown"},
                                              {"open", &events.open, "slot"},
                                              {"past", &events.past, "slot"},
                                              {"begin_step", &events.begin_step, "slot"},
                                              {"look", &events.look, "slot"},
                                              {"fire", &events.fire, "slot"}}) {
    std::string body;
    if (takes_loops(recipe) && !routine->stores.empty()) {
      const Loops loops = loops_of(*routine, target, recipe.single_precision, is_shared_out);
      tables += fmt::format("BRINK_TABLE int {}_table[] = {{{}}};\n", name, fmt::join(loops.table, ","));
      body = fmt::format("    const int* at = {}_table;\n{}", name, loops.body);
      scratch = std::max(scratch, loops.scratch);
    } else if (is_shared_out) {
      body = "    __syncthreads();\n";
    } else {
      body = straight_line(*routine, target, {recipe.single_precision, fusion});
    }
    functions += function_text(name, body);
  }
  std::string areas;
  for (std::size_t p = 0; p < recipe.areas.size(); ++p)
    areas += fmt::format(" visit({}, {}, {});", p, recipe.areas[p].a, recipe.areas[p].b);
  return fmt::format(
      "{}struct Model {{\n"
      "  static constexpr int slots = {}, sums = {}, essential_sums = {}, scratch_values = {}, outputs = {}, "
      "watches = {};\n"
      "  static constexpr int noises = {}, areas = {}, regimes = {}, constants = {};\n"
      "  static constexpr int phase_slot = {}, luck_slot = {}, strain_slot = {}, strain_limit_slot = {};\n"
      "  static constexpr int wait_slot = {}, which_slot = {}, hazard_slot = {}, uniforms = {}, lines = {}, "
      "first_line_slot = "
      "{};\n"
      "  static constexpr bool is_eventful = {}, coupled = {}, records_frames = {};\n\n{}{}{}}};\n",
      tables, recipe.slots, recipe.sums, recipe.essential_sums, scratch, recipe.outputs(), recipe.watches,
      recipe.noises, recipe.areas.size(), recipe.regimes, recipe.constants, recipe.roles.phase,
      recipe.roles.luck, recipe.roles.strain, recipe.roles.strain_limit, events.wait_slot, events.which_slot,
      events.hazard_slot, events.uniforms, events.lines, events.first_line_slot, events.any, recipe.coupled,
      recipe.records_frames, for_each("area", areas),
      for_each_constant("switching_constant", recipe.switching_constants) +
          for_each_constant("swept_constant", recipe.swept_constants),
      functions);
}

}  // namespace brink
