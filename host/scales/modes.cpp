#include "host/scales/modes.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>

namespace brink {
namespace {

// Of the fastest rate. A slower mode is a conserved quantity or a species that is gone.
constexpr double neutral_share = 1e-8;

// Near its own end, a species with growth r and noise s makes excursions that last s^2 / r^2. They count for up
// to this many times 1 / |r|, since the longer they are the less of them is spent where they matter.
constexpr double longest_excursion = 16;

// The rest state, in coordinates in which each species has the size 1.
class Rest {
 public:
  Rest(const Flow& flow, const Orbit& orbit, const Scales& scales)
      : flow_(flow), stop_(orbit.stops.back()), sizes_(stop_.state.size()), variances_(stop_.local.variance) {
    const Skeleton& skeleton = flow.skeleton();
    for (int i = 0; i < sizes_.size(); ++i) {
      const Scales::OfSpecies& species = scales.species[i];
      const double size =
          skeleton.is_signed(i) && species.spread > 0
              ? species.spread
              : std::max(std::abs(species.size), species.peak * (skeleton.is_signed(i) ? 1 : 1e-6));
      sizes_[i] = skeleton.is_logarithm(i) || !(size > 1e-100) ? 1 : size;
      if (!is_in_logarithms(skeleton.kinds[i])) variances_[i] /= sizes_[i] * sizes_[i];
      if (species.fate == Scales::Fate::dies) variances_[i] = 0;
    }
    jacobian_ = sizes_.cwiseInverse().asDiagonal() * Eigen::MatrixXd(orbit.jacobian) * sizes_.asDiagonal();
  }

  const Eigen::MatrixXd& jacobian() const { return jacobian_; }
  const Eigen::VectorXd& variances() const { return variances_; }

  // The value's answer to a push either way: at once, and when what is faster than `time` has followed.
  double effect_of(const Eigen::VectorXd& push, double time) const {
    const Eigen::Index n = push.size();
    const Eigen::PartialPivLU<Eigen::MatrixXd> implicit(Eigen::MatrixXd::Identity(n, n) * (4 / time) -
                                                        jacobian_);
    double effect = 0;
    for (const double side : {-1.0, 1.0}) {
      const Eigen::VectorXd pushed = moved(stop_.state, side * push);
      const Flow::Local there = flow_.local(pushed, stop_.time);
      const Eigen::VectorXd following = implicit.solve((there.drift - stop_.local.drift).cwiseQuotient(sizes_));
      for (const double value :
           {there.value, flow_.local(moved(pushed, following.cwiseMin(1).cwiseMax(-1)), stop_.time).value})
        effect = std::fmax(effect, std::abs(value - stop_.local.value));
    }
    return effect;
  }

 private:
  Eigen::VectorXd moved(Eigen::VectorXd state, const Eigen::VectorXd& by) const {
    const Skeleton& skeleton = flow_.skeleton();
    for (int i = 0; i < state.size(); ++i) {
      const bool adds = skeleton.is_logarithm(i) || skeleton.is_signed(i);
      state[i] = adds ? state[i] + by[i] * sizes_[i] : state[i] * std::exp(by[i]);
    }
    return state;
  }

  const Flow& flow_;
  const Orbit::Stop& stop_;
  Eigen::VectorXd sizes_;
  Eigen::VectorXd variances_;
  Eigen::MatrixXd jacobian_;
};

struct Eigenmode {
  double time;
  double variance;
  Eigen::VectorXcd shape;  // its largest part is 1
  int leader;              // whose part that is
};

// The slowest first, and one of each complex pair.
std::vector<Eigenmode> eigenmodes_of(const Rest& rest, double fastest) {
  const Eigen::EigenSolver<Eigen::MatrixXd> solver(rest.jacobian());
  if (solver.info() != Eigen::Success) return {};
  const Eigen::MatrixXcd shapes = solver.eigenvectors();
  const Eigen::MatrixXcd shares = shapes.partialPivLu().inverse();
  std::vector<Eigenmode> modes;
  for (int k = 0; k < shapes.cols(); ++k) {
    const double damping = std::abs(solver.eigenvalues()[k].real());
    if (damping < neutral_share * fastest || solver.eigenvalues()[k].imag() < 0) continue;
    int leader = 0;
    const double lead = shapes.col(k).cwiseAbs().maxCoeff(&leader);
    // Nearly parallel shapes would share out far more noise than there is.
    const double noise =
        std::fmin(lead * lead * shares.row(k).cwiseAbs2().dot(rest.variances()), rest.variances().sum());
    modes.push_back({1 / damping, noise / (2 * damping), shapes.col(k) / shapes(leader, k), leader});
  }
  std::stable_sort(modes.begin(), modes.end(), [](const auto& a, const auto& b) { return a.time > b.time; });
  return modes;
}

}  // namespace

std::vector<Scales::Mode> modes_at_rest(const Flow& flow, const Orbit& orbit, const Scales& scales) {
  constexpr std::size_t most_modes = 8;
  constexpr double longest_push = 2;

  const Skeleton& skeleton = flow.skeleton();
  if (skeleton.size() == 0) return {};
  // The eigenvalues of a large system cost too much. Its skeleton's own settling, and its slowest species,
  // stand in.
  constexpr int most_species = 100;
  if (skeleton.size() > most_species) {
    double time = scales.settling_time;
    for (const Scales::OfSpecies& species : scales.species)
      time = species.rate > 0 ? std::max(time, 1 / species.rate) : time;
    return {{std::max(time, 1 / scales.rate), scales.magnitude}};
  }
  const Rest rest(flow, orbit, scales);
  const std::vector<Eigenmode> eigenmodes = eigenmodes_of(rest, scales.rate);

  // A spread anywhere shifts the means everywhere, by about its variance. Forcing can do as much as any noise.
  double shift = skeleton.species_switch || skeleton.species_use_time ? 1 : 0;
  for (const Eigenmode& mode : eigenmodes) shift = std::max(shift, std::min(1.0, mode.variance));

  std::vector<Scales::Mode> modes;
  for (const Eigenmode& mode : eigenmodes) {
    if (modes.size() == most_modes) {
      modes.push_back({mode.time, shift * scales.magnitude});
      break;
    }
    const double push = std::clamp(std::sqrt(mode.variance), shift, longest_push);
    double effect = rest.effect_of(push * mode.shape.real(), mode.time);
    if (!mode.shape.imag().isZero())
      effect = std::max(effect, rest.effect_of(push * mode.shape.imag(), mode.time));
    const double excursion =
        skeleton.is_signed(mode.leader) ? 1 : std::clamp(2 * mode.variance, 1.0, longest_excursion);
    modes.push_back({mode.time * excursion, effect});
  }

  // Noise keeps a doomed species about for longer than its skeleton lasts.
  const Flow::Local& last = orbit.stops.back().local;
  double furthest = 0;
  for (const Orbit::Stop& stop : orbit.stops)
    furthest = std::fmax(furthest, std::abs(stop.local.value - last.value));
  for (int i = 0; i < skeleton.size(); ++i) {
    const double decline = -last.drift[i];
    const bool is_doomed =
        scales.species[i].fate == Scales::Fate::dies && skeleton.is_logarithm(i) && scales.species[i].start > 0;
    if (is_doomed && decline > neutral_share * scales.rate && last.variance[i] > decline)
      modes.push_back({std::min(last.variance[i] / decline, longest_excursion) / decline, furthest / 2});
  }
  return modes;
}

std::vector<Scales::Mode> modes_of_switching(const Flow& flow, double magnitude) {
  const Generator& generator = flow.generator();
  if (!flow.skeleton().switches || generator.fastest_rate() == 0) return {};
  std::vector<Scales::Mode> modes;
  const std::optional<std::vector<double>> law = generator.stationary_law();

  // Paths draw their first regime from the law, so only the species need time to learn of the regimes.
  if (flow.skeleton().species_switch || !law) {
    const Eigen::MatrixXd rates =
        Eigen::MatrixXd::Map(generator.entries.data(), generator.regimes, generator.regimes);
    const Eigen::EigenSolver<Eigen::MatrixXd> solver(rates, false);
    double gap = generator.fastest_rate();
    for (const std::complex<double> value : solver.eigenvalues()) {
      if (-value.real() > 1e-13 * generator.fastest_rate()) gap = std::min(gap, -value.real());
    }
    modes.push_back({1 / gap, magnitude});
  }
  // A regime that few paths start in must be reached by enough of them.
  constexpr double rare_share = 0.1;
  constexpr double fewest_paths = 16;
  for (int regime = 0; law && regime < generator.regimes; ++regime) {
    const double visits = (*law)[regime] * generator.leaving_rate(regime);
    if (visits > 0 && (*law)[regime] < rare_share) modes.push_back({1 / (fewest_paths * visits), magnitude});
  }
  return modes;
}

}  // namespace brink
