#include "host/codegen/kernel_source.hpp"

#include <fmt/core.h>

#include "host/codegen/model_source.hpp"

namespace brink {
namespace {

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

}  // namespace brink
