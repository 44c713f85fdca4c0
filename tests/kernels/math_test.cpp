#include <cmath>

#include "tests/support/fixtures.hpp"
#include "tests/support/simd_probe.hpp"

namespace brink::test {

struct Approximation {
  std::string call;  // of a pack x
  long double (*exact)(long double);
  double from;
  double to;
  bool is_geometric;  // the arguments are spaced by ratio
  // The error allowed, in units of the type's epsilon: ulps + per_argument |x|, relative to max(|exact|,
  // floor).
  double ulps;
  double per_argument = 0;
  double floor = 0;
};

// The exponential's argument is rounded once, which is as much error as the argument already carries.
const std::vector<Approximation> approximations = {
    {"exp(x)", [](long double x) { return std::exp(x); }, -87, 88, false, 2, 1},
    {"exp_sum(x - Real(0.5), Real(0.5))", [](long double x) { return std::exp(x); }, -80, 80, false, 3, 2},
    {"expm1(x)", [](long double x) { return std::expm1(x); }, -20, 20, false, 8, 1},
    {"expm1(x)", [](long double x) { return std::expm1(x); }, 1e-30, 1, true, 8},
    {"log(x)", [](long double x) { return std::log(x); }, 1e-37, 1e38, true, 3},
    {"log(x)", [](long double x) { return std::log(x); }, 0.5, 2, false, 3},
    {"log1p(x)", [](long double x) { return std::log1p(x); }, 1e-30, 1e30, true, 4},
    {"log1p(x)", [](long double x) { return std::log1p(x); }, -0.999, 1, false, 4},
    {"sin(x)", [](long double x) { return std::sin(x); }, -1000, 1000, false, 6, 1, 1},
    {"cos(x)", [](long double x) { return std::cos(x); }, -1000, 1000, false, 6, 1, 1},
    {"sin(x)", [](long double x) { return std::sin(x); }, 1e-30, 1, true, 4},
    {"tanh(x)", [](long double x) { return std::tanh(x); }, -100, 100, false, 8},
    {"sinh(x)", [](long double x) { return std::sinh(x); }, -50, 50, false, 8, 1},
    {"pow(x, Real(3))", [](long double x) { return x * x * x; }, -10, 10, false, 40},
    {"floor(x)", [](long double x) { return std::floor(x); }, -1e7, 1e7, false, 0, 0, 1},
    // The radius of the normals, from the largest at the word 0 to that of 1 - 1e-4.
    {"sqrt(Real(-2) * log_of_positive(x))", [](long double x) { return std::sqrt(-2 * std::log(x)); }, 0x1p-33,
     0.9999, true, 2}};

template <class T>
class PackMath : public ::testing::Test {
 protected:
  static std::unique_ptr<SharedLibrary> compiled() {
    std::string code;
    for (std::size_t i = 0; i < approximations.size(); ++i) {
      code += "extern \"C\" ScalarOf<Real> f" + std::to_string(i) +
              "(ScalarOf<Real> u) { const Real x(u); return lane_of(" + approximations[i].call +
              ", lanes - 1); }\n";
    }
    return simd_probe(sizeof(T) == 4 ? "float" : "double", code);
  }
};
using Precisions = ::testing::Types<float, double>;
TYPED_TEST_SUITE(PackMath, Precisions);

TYPED_TEST(PackMath, IsAccurateOverItsWholeRange) {
  const auto library = TestFixture::compiled();
  for (std::size_t i = 0; i < approximations.size(); ++i) {
    const Approximation& f = approximations[i];
    const auto approximate = library->template find<TypeParam(TypeParam)>(("f" + std::to_string(i)).c_str());
    constexpr int count = 200001;
    double worst = 0;
    for (int k = 0; k < count; ++k) {
      const double share = (k + 0.37) / count;
      const auto x = static_cast<TypeParam>(f.is_geometric ? f.from * std::pow(f.to / f.from, share)
                                                           : std::lerp(f.from, f.to, share));
      const long double exact = f.exact(x);
      const long double error =
          std::abs(approximate(x) - exact) / std::max<long double>(std::abs(exact), f.floor);
      const double excess =
          static_cast<double>(error) / std::numeric_limits<TypeParam>::epsilon() - f.per_argument * std::abs(x);
      worst = std::isnan(excess) ? INFINITY : std::max(worst, excess);
    }
    EXPECT_LE(worst, f.ulps) << f.call << " from " << f.from;
  }
}

TYPED_TEST(PackMath, HasTheRightLimits) {
  const auto library = TestFixture::compiled();
  const auto exp = library->template find<TypeParam(TypeParam)>("f0");
  const auto log = library->template find<TypeParam(TypeParam)>("f4");
  EXPECT_EQ(exp(0), 1);
  EXPECT_EQ(exp(-1e4), 0);
  EXPECT_EQ(exp(-1e30), 0);
  EXPECT_EQ(exp(-INFINITY), 0);
  EXPECT_EQ(exp(1e4), INFINITY);
  EXPECT_TRUE(std::isnan(exp(NAN)));
  EXPECT_EQ(log(1), 0);
  EXPECT_EQ(log(0), -INFINITY);
  EXPECT_EQ(log(INFINITY), INFINITY);
  EXPECT_TRUE(std::isnan(log(-1)));
}

}  // namespace brink::test
