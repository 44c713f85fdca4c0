#include <cmath>

#include "host/backend/reference_noise.hpp"
#include "tests/support/fixtures.hpp"
#include "tests/support/philox_cases.hpp"
#include "tests/support/simd_probe.hpp"

namespace brink::test {
namespace {

kernel::Plan plan_of(const PhiloxCase& known) {
  kernel::Plan plan{};
  plan.seed = known.seed;
  plan.replicate = known.stream >> 8U;
  return plan;
}
kernel::Purpose purpose_of(const PhiloxCase& known) {
  return static_cast<kernel::Purpose>(known.stream & 0xFFU);
}

constexpr const char* random_probe = R"(
extern "C" void words_of_a_lane(const Plan* plan, Purpose purpose, u32 path, u64 block, u32* out) {
  constexpr int lane = lanes - 2;  // one that the products move
  u32 paths[lanes] = {};
  paths[lane] = path;
  PackSource<Real>::Words words[4];
  PackSource<Real> source(*plan, purpose, paths, block - 1);
  source.next_block();
  source.draw_words(words);
  for (int w = 0; w < 4; ++w) out[w] = lane_of(words[w], lane);
}
extern "C" void normals(u32 first, u32 second, double* out) {
  Real z[2];
  box_muller(Real(first), Real(static_cast<int>(second)), z);
  for (int i = 0; i < 2; ++i) out[i] = lane_of(z[i], 0);
})";

}  // namespace

TEST(Philox, TheReferenceMatchesThePublishedVectors) {
  for (const PhiloxCase& known : published_philox) {
    EXPECT_EQ(reference_words(plan_of(known), purpose_of(known), known.path, known.block), known.words);
  }
}

TEST(Philox, PacksMatchThePublishedVectors) {
  for (const std::string scalar : {"float", "double"}) {
    const auto probe = simd_probe(scalar, random_probe);
    const auto draw =
        probe->find<void(const kernel::Plan*, kernel::Purpose, std::uint32_t, std::uint64_t, std::uint32_t*)>(
            "words_of_a_lane");
    for (const PhiloxCase& known : published_philox) {
      const kernel::Plan plan = plan_of(known);
      Words words{};
      draw(&plan, purpose_of(known), known.path, known.block, words.data());
      EXPECT_EQ(words, known.words) << scalar;
    }
  }
}

// Next to 1, a float holds the uniform number to 3e-8, and so the radius to the root of twice that.
TEST(Normals, AreFiniteAtTheExtremeWords) {
  for (const auto& [scalar, tolerance] : {std::pair{"float", 2.5e-4}, {"double", 1e-12}}) {
    const auto probe = simd_probe(scalar, random_probe);
    for (const std::uint32_t first : {0U, 1U, 0x80000000U, 0xFFFFFF00U, 0xFFFFFFFFU}) {
      for (const std::uint32_t second : {0U, 0x7FFFFFFFU, 0x80000000U, 0xFFFFFFFFU}) {
        std::array<double, 2> found{};
        probe->find<void(std::uint32_t, std::uint32_t, double*)>("normals")(first, second, found.data());
        EXPECT_THAT(found,
                    ::testing::Pointwise(::testing::DoubleNear(tolerance), reference_normals(first, second)));
        EXPECT_LT(std::hypot(found[0], found[1]), 6.8);
      }
    }
  }
}

class Batches : public OnBackend {};
BRINK_ON_EVERY_BACKEND(Batches);

TEST_P(Batches, APathIsTheSameAloneAndInAnyBatch) {
  const Rig rig(GetParam(), R"({"model": "leslie-gower", "time": {"end": 3}})");
  const std::vector<double> all = rig.finals(rig.task(150));
  for (const auto& [first, count] : {std::pair{0, 1}, {17, 1}, {149, 1}, {5, 33}, {63, 70}}) {
    Task part = rig.task(count);
    part.first_path = first;
    EXPECT_EQ(rig.finals(part), std::vector(all.begin() + first, all.begin() + first + count)) << first;
  }
}

TEST_P(Batches, APointIsTheSameAloneAndInAnySweep) {
  const std::string study =
      R"({"model": "leslie-gower", "time": {"end": 3}, "paths": 21, "sweep": {"E": [0.1, 0.2, 0.3, 0.4]}})";
  const Table alone = swept(study, {"E=0.4"});
  const Table together = swept(study);
  for (const char* column : {"x_mean", "x_mean_se", "y_final"})
    EXPECT_EQ(alone.number(column), together.number(column, 3));
}

TEST_P(Batches, SlicesOfTimeChangeNoBit) {
  const Rig rig(GetParam(), R"({"model": "leslie-gower", "time": {"end": 3}})");
  const std::unique_ptr<Ensemble> sliced = rig.kernel().start(rig.task(40), 7, no_pulse);
  for (int frame = 0; frame < 44; ++frame) sliced->record(1);
  EXPECT_EQ(sliced->values(0), rig.finals(rig.task(40)));
}

}  // namespace brink::test
