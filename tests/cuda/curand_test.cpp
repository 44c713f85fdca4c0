#include "host/backend/cuda/module.hpp"
#include "host/backend/reference_noise.hpp"
#include "tests/support/fixtures.hpp"
#include "tests/support/philox_cases.hpp"

namespace brink::test {
namespace {

constexpr const char* curand_probe = R"(
#include <curand_kernel.h>
#include "kernels/cuda/normals.cuh"
using namespace brink::kernel;
extern "C" { __device__ KernelShape brink_shape = {}; }
extern "C" __global__ void words(Plan plan, Purpose purpose, u32 path, u64 block, uint4* out) {
  CurandSource<float> source(plan, purpose, path, block);
  out[0] = source.draw_words();
  out[1] = source.draw_words();
}
extern "C" __global__ void own_words(Plan plan, Purpose purpose, u32 path, u64 block, uint4* out) {
  curandStatePhilox4_32_10_t state;
  curand_init(plan.seed, path + (static_cast<u64>(plan.stream(purpose)) << 32), 4 * block, &state);
  out[0] = curand4(&state);
  out[1] = curand4(&state);
}
extern "C" __global__ void normals(u32 first, u32 second, double* out) {
  float single[2];
  box_muller(first, second, single);
  out[0] = single[0], out[1] = single[1];
  box_muller(first, second, out + 2);
})";

template <class Result, class... Arguments>
std::vector<Result> run_one_thread(const char* name, int results, Arguments... arguments) {
  static const gpu::Module module = [] {
    cudaDeviceProp device{};
    gpu::check(cudaGetDeviceProperties(&device, 0), "describing itself");
    return gpu::Module({0, device.name, 10 * device.major + device.minor, 1, 1}, curand_probe);
  }();
  const gpu::Stream stream(0);
  const gpu::Buffer<Result> out(results, stream);
  Result* address = out.data();
  std::array<void*, sizeof...(arguments) + 1> pointers = {&arguments..., &address};
  gpu::check(cudaLaunchKernel(module.function(name), 1, 1, pointers.data(), 0, stream.get()),
             "starting a probe");
  return out.to_host();
}

}  // namespace

// The reference and the packs are held to the same published vectors, so all three draw cuRAND's words.
TEST_F(Cuda, CurandDrawsTheWordsOfTheOtherBackEnds) {
  EXPECT_EQ(run_one_thread<Words>("words", 2, kernel::Plan{}, kernel::Purpose::wiener, 0U, 0ULL)[0],
            published_philox[0].words);
  kernel::Plan plan{};
  plan.seed = 0x123456789ABCDEF;
  plan.replicate = 5;
  for (const kernel::Purpose purpose : {kernel::Purpose::wiener, kernel::Purpose::levy_area}) {
    for (const std::uint64_t block : {0ULL, 7ULL, 0xFFFFFFFFULL, 1ULL << 40U}) {
      EXPECT_EQ(run_one_thread<Words>("words", 2, plan, purpose, 1999999999U, block),
                run_one_thread<Words>("own_words", 2, plan, purpose, 1999999999U, block));
      EXPECT_THAT(run_one_thread<Words>("words", 2, plan, purpose, 1999999999U, block),
                  ::testing::ElementsAre(reference_words(plan, purpose, 1999999999U, block),
                                         reference_words(plan, purpose, 1999999999U, block + 1)));
    }
  }
}

// A GPU's fast logarithm errs by 2^-22 next to 1, and so the radius by the root of that.
TEST_F(Cuda, NormalsAreFiniteAtTheExtremeWords) {
  for (const std::uint32_t first : {0U, 0xFFFFFF00U, 0xFFFFFFFFU}) {
    for (const std::uint32_t second : {0U, 0x80000000U, 0xFFFFFFFFU}) {
      const std::vector<double> found = run_one_thread<double>("normals", 4, first, second);
      for (const int i : {0, 1}) {
        EXPECT_NEAR(found[i], reference_normals(first, second)[i], 7e-4);
        EXPECT_NEAR(found[2 + i], reference_normals(first, second)[i], 1e-12);
      }
    }
  }
}

}  // namespace brink::test
