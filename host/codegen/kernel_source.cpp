#include "host/codegen/kernel_source.hpp"

#include <fmt/core.h>
#include <algorithm>

#include "host/codegen/model_source.hpp"

namespace brink {
namespace {

const char* scalar_type(const Recipe& recipe) { return recipe.single_precision ? "float" : "double"; }

// Several vectors hide each other's latency, so long as the step still fits the registers. A large model has
// enough independent work within one, until it takes loops, whose indices two vectors share.
const char* vectors_of_a_pack(const Recipe& recipe) {
  constexpr std::size_t most_operations_for_two = 600;
  constexpr std::size_t most_operations_for_four = 48;
  if (recipe.factored.slots > 0 && recipe.roles.strain < 0 &&
      recipe.factored.step.program.code.size() <= most_operations_for_four)
    return "0, 1, 2, 3";
  const bool is_small = recipe.operations() + 20 * recipe.areas.size() <= most_operations_for_two;
  return is_small || takes_loops(recipe) ? "0, 1" : "0";
}

}  // namespace

std::string simd_source(const Recipe& recipe) {
  return fmt::format(R"({}#include "kernels/simd/driver.hpp"

namespace brink::kernel {{

using Real = Pack<{}, {}>;

{}
extern "C" const KernelShape brink_shape = SimdDriver<Model, Factored, Real>::shape;
extern "C" void brink_advance(const Launch* launch) {{ SimdDriver<Model, Factored, Real>(*launch).run(); }}

}}  // namespace brink::kernel
)",
                     takes_loops(recipe) ? "#define BRINK_LONG_ARRAYS\n" : "", scalar_type(recipe),
                     vectors_of_a_pack(recipe), model_source(recipe) + factored_source(recipe));
}

std::string baseline_source(const Recipe& recipe) {
  return fmt::format(R"(#include "kernels/scalar/baseline.hpp"

namespace brink::kernel {{

using Real = double;

{}
extern "C" void brink_baseline(const Plan* plan, const double* row, int paths, double* finals) {{
  Baseline<Model> baseline(*plan, row);
  for (int path = 0; path < paths; ++path) finals[path] = baseline.run_path();
}}

}}  // namespace brink::kernel
)",
                     model_source(recipe));
}

bool fuses_explicitly(const Recipe& recipe) { return !takes_loops(recipe); }

int most_points_for_a_thread(const Recipe& recipe) {
  constexpr int registers = 255;
  constexpr int for_the_noise = 40;
  constexpr int for_the_switches = 30;
  constexpr int between_steps = 6;  // products of constants and the step, and values in flight
  constexpr int most = 8;           // the noise is then a fifth of the work
  const int words = recipe.single_precision ? 1 : 2;
  const int common = for_the_noise + (recipe.regimes > 1 ? for_the_switches : 0) +
                     words * (recipe.constants + 6 * (recipe.noises + static_cast<int>(recipe.areas.size())));
  const int own = words * (recipe.slots + static_cast<int>(recipe.swept_constants.size()) + between_steps);
  return takes_loops(recipe) || recipe.events.any ? 1 : std::clamp((registers - common) / own, 1, most);
}

std::string cuda_source(const Recipe& recipe, CudaVariant variant) {
  // A small step fits the 64 registers that let four blocks share a multiprocessor, if the compiler is told to
  // try.
  const bool is_small = recipe.single_precision && recipe.regimes == 1 && variant == CudaVariant() &&
                        recipe.slots <= 18 && recipe.operations() <= 100;
  return fmt::format(R"({}#include "kernels/cuda/driver.cuh"

namespace brink::kernel {{

using Real = {};

{}
using Driver = CudaDriver<Model, Real, {}, {}>;
extern "C" {{
__device__ KernelShape brink_shape = Driver::shape;
__global__ void __launch_bounds__(256, {}) brink_advance(const Launch launch) {{ Driver(launch).run(); }}
}}

}}  // namespace brink::kernel
)",
                     takes_loops(recipe) ? "#define BRINK_ARRAYS_IN_MEMORY\n" : "", scalar_type(recipe),
                     model_source(recipe, fuses_explicitly(recipe) ? PrintStyle::Fusion::always
                                                                   : PrintStyle::Fusion::by_compiler),
                     variant.cuts_steps, variant.points, is_small ? 4 : 1);
}

}  // namespace brink
