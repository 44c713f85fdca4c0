#include "host/commands/crosscheck/kinds.hpp"

#include "host/codegen/model_source.hpp"

namespace brink {
namespace {

// These decide which code a kernel has. Whoever adds to them is stopped here by the compiler, and should then
// add a kind below.
[[maybe_unused]] void list_every_choice(const CudaVariant& variant, const Measurements& measurements) {
  [[maybe_unused]] const auto& [cuts_steps, points, shares_noise] = variant;
  [[maybe_unused]] const auto& [averages, essential_averages, outputs, watches, covariances, timed_watches,
                                cell_ends, always_in_logarithms, starts_at_random, may_absorb, pace, coupled,
                                records_frames, is_bare] = measurements;
}

const std::string predator = "dy = y(0.8 x - 0.4 - 0.2 y) dt + 0.3 y dB2\n";
const std::string prey = "dx = x(1 - 0.5 x - y) dt + s x dB1";
const std::string at_one_point = "\nx(0) = 1, y(0) = 0.5\ntime: end 10, step 0.01\ns = 0.3\n";
const std::string along_an_axis = at_one_point + "sweep: s from 0.1 to 0.6, count 16\n";

std::vector<KernelKind> all_kinds() {
  using Use = Trial::Use;
  using Variant = const CudaVariant&;
  const std::string plain = predator + prey + along_an_axis;
  const auto is_factored = [](const Recipe& recipe, Variant) { return recipe.factored.slots > 0; };
  const auto is_coupled = [](const Recipe& recipe, Variant) { return recipe.coupled; };
  const std::string with_jumps =
      predator + prey + " - 0.2 x dN" + along_an_axis + "jumps.dN: rate 1, compensated false";
  const std::string with_a_delay = predator + "dx = x(1 - 0.5 x(t - 1) - y) dt + s x dB1" + along_an_axis;
  const auto ring_of = [](const std::string& count) {
    return predator + prey + at_one_point + "patches.count: " + count + "\npatches.dispersal.x.ring: 1";
  };
  std::vector<KernelKind> kinds = {
      {"factored step", "cpu", Use::sweep, plain, is_factored},
      {"factored milstein", "cpu", Use::sweep, plain + "scheme: milstein", is_factored},
      {"factored events", "cpu", Use::sweep, with_jumps, is_factored},
      {"factored delays", "cpu", Use::sweep, with_a_delay, is_factored},
      {"several points", "cuda", Use::sweep, plain,
       [](const Recipe&, Variant variant) { return variant.points > 1; }},
      {"shared noise", "cuda", Use::sweep, with_jumps,
       [](const Recipe&, Variant variant) { return variant.shares_noise && variant.cuts_steps; }},
      {"regimes in a sweep", "", Use::sweep,
       predator +
           "dx = x(r - 0.5 x - y) dt + s x dB1\nr = (1, 0.4) by regime\nswitching: generator (-1, 1; 2, -2)" +
           along_an_axis,
       [](const Recipe& recipe, Variant) { return recipe.regimes > 1; }},
      {"cut paths", "", Use::sweep,
       predator + prey +
           "\nx(0) = 900, y(0) = 0.5\ntime: end 10, step 0.01\nsweep: s from 0.1 to 0.6, count 16",
       [](const Recipe& recipe, Variant variant) { return recipe.roles.strain >= 0 && !variant.cuts_steps; }},
      {"Levy areas", "", Use::sweep, predator + prey + " + 0.1 x y dB3" + at_one_point + "levy_areas: true",
       [](const Recipe& recipe, Variant) { return !recipe.areas.empty(); }},
      {"invasion rate", "", Use::invasion_rate, plain + "invaders: y\nscheme: second-order", is_coupled},
      {"shared invasions", "", Use::shared_invasions,
       "dz = z(y - 0.1 - z) dt + 0.2 z dB3\nz(0) = 0.1\n" + plain, is_coupled},
      {"many patches", "", Use::paths, ring_of("20"),
       [](const Recipe& recipe, Variant) { return takes_loops(recipe) && threads_for_a_path(recipe) == 1; }},
      {"block for a path", "cuda", Use::sweep, ring_of("64"),
       [](const Recipe& recipe, Variant) { return threads_for_a_path(recipe) > 1; }}};
  const std::string with_a_scheme = predator + prey + at_one_point + "scheme: ";
  for (const std::string& scheme : scheme_names) {
    if (scheme != scheme_names[0])
      kinds.push_back({scheme, "", Use::sweep, with_a_scheme + scheme, is_coupled});
  }
  return kinds;
}

}  // namespace

const std::vector<KernelKind>& kernel_kinds() {
  static const std::vector<KernelKind> kinds = all_kinds();
  return kinds;
}

}  // namespace brink
