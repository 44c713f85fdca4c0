#include "host/codegen/cuda_source.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "host/codegen/model_source.hpp"

namespace brink {
namespace {

// A guess at what a thread needs.
int registers_for(const Recipe& recipe, int points) {
  constexpr int for_the_noise = 40;
  constexpr int for_the_switches = 30;
  constexpr int between_steps = 6;  // products of constants and the step, and values in flight
  const int words = recipe.single_precision ? 1 : 2;
  const int common = for_the_noise + (recipe.regimes > 1 ? for_the_switches : 0) +
                     words * (recipe.constants + 6 * (recipe.noises + static_cast<int>(recipe.areas.size())));
  return common +
         points * words * (recipe.slots + static_cast<int>(recipe.swept_constants.size()) + between_steps);
}

// Of 256 threads, on one multiprocessor. Two leave each thread 128 registers, which the compiler keeps to only
// if it is told to.
int blocks_that_fit(const Recipe& recipe, CudaVariant variant) {
  if (!recipe.single_precision || recipe.regimes > 1 || variant.cuts_steps) return 1;
  return registers_for(recipe, variant.points) <= 128 ? 2 : 1;
}

}  // namespace

bool fuses_explicitly(const Recipe& recipe) { return !takes_loops(recipe); }

// A large model's state is too large to keep a copy to go back to.
bool always_cuts(const Recipe& recipe) {
  return recipe.events.any || (recipe.roles.strain >= 0 && (recipe.records_frames || takes_loops(recipe)));
}

int threads_for_a_path(const Recipe& recipe) {
  constexpr std::size_t fewest_species = 128;
  constexpr std::size_t most_threads = 512;
  const bool suits = takes_loops(recipe) && recipe.species.size() >= fewest_species && recipe.regimes == 1 &&
                     !recipe.events.any && recipe.areas.empty();
  return suits ? static_cast<int>(std::min(most_threads, std::bit_ceil(recipe.species.size() / 2))) : 1;
}

int most_points_for_a_thread(const Recipe& recipe) {
  constexpr int registers = 255;
  int points = takes_loops(recipe) || always_cuts(recipe) ? 1 : 4;
  while (points > 1 && registers_for(recipe, points) > registers) points /= 2;
  return points;
}

std::string cuda_source(const Recipe& recipe, CudaVariant variant) {
  const int block = threads_for_a_path(recipe);
  const std::string driver = block > 1 ? "BlockDriver<Model, Real>"
                                       : fmt::format("CudaDriver<Model, Real, {}, {}, {}>", variant.cuts_steps,
                                                     variant.points, variant.shares_noise);
  const auto fusion = fuses_explicitly(recipe) ? PrintStyle::Fusion::always : PrintStyle::Fusion::by_compiler;
  return fmt::format(R"({}#include "kernels/cuda/{}.cuh"

namespace brink::kernel {{

using Real = {};

{}
using Driver = {};
extern "C" {{
__device__ KernelShape brink_shape = Driver::shape;
__global__ void __launch_bounds__({}, {}) brink_advance(const Launch launch) {{ Driver(launch).run(); }}
}}

}}  // namespace brink::kernel
)",
                     takes_loops(recipe) ? "#define BRINK_ARRAYS_IN_MEMORY\n" : "",
                     block > 1 ? "block_driver" : "driver", scalar_type(recipe),
                     model_source(recipe, fusion, block > 1), driver, block > 1 ? block : 256,
                     block > 1 ? 1024 / block : blocks_that_fit(recipe, variant));
}

}  // namespace brink
