#include "tests/search/exact_problems.hpp"

#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>
#include <numbers>
#include <random>

#include "tests/support/quadrature.hpp"

namespace brink::test {
namespace {

// A problem in units where its numbers are near 1. Equations are written in the scaled species, such as x, with
// their own drift and noise; study() puts in the units.
class Draft {
 public:
  Draft(std::uint64_t seed, const Guise& guise) : random_(seed), seed_(seed), guise_(guise) {}

  // The standard distributions differ between libraries, and the engine does not.
  double uniform(double low, double high) {
    return low + (high - low) * static_cast<double>(random_() >> 11U) * 0x1p-53;
  }
  double log_uniform(double low, double high) { return std::exp(uniform(std::log(low), std::log(high))); }
  double set(const std::string& name, double value) {
    model_["parameters"][name] = value;
    return value;
  }
  double draw(const std::string& name, double low, double high) { return set(name, uniform(low, high)); }
  nlohmann::ordered_json& model() { return model_; }
  double time_unit() const { return guise_.time_unit; }

  enum class Start { moves, stays };

  // d(name) = drift dt + noise, where `noise` and `jumps` hold their own differentials. Returns the unit.
  double species(const std::string& name, double start, Start kind, const std::string& drift,
                 const std::string& noise = "", const std::string& jumps = "") {
    const double unit = guise_.population_unit * log_uniform(0.2, 5);
    model_["initial"]["n" + name] = unit * start * (kind == Start::moves ? guise_.start_factor : 1);
    model_["equations"].push_back(fmt::format("{} = n{}/{}", name, name, unit));
    model_["equations"].push_back(
        fmt::format("dn{} = {}*({})*dt{}", name, unit * time_unit(), drift,
                    noise.empty() ? "" : fmt::format(" + {}*({})", unit * std::sqrt(time_unit()), noise)) +
        (jumps.empty() ? "" : fmt::format(" + {}*({})", unit, jumps)));
    return unit;
  }

  ExactProblem study(const std::vector<std::string>& invaders, double truth) {
    const double from = truth * uniform(0, 0.8);
    const double to = truth * uniform(1.2, 3);
    if (guise_.has_bystander) species("idle", 1e-3, Start::stays, "1e-4*idle*(1 - idle)", "0.003*idle*dB9");
    nlohmann::ordered_json study = {
        {"model", model_}, {"seed", seed_}, {"boundary", {{"parameter", "p"}, {"from", from}, {"to", to}}}};
    for (const std::string& name : invaders) study["invaders"].push_back("n" + name);
    return {study.dump(), truth};
  }

 private:
  std::mt19937_64 random_;
  std::uint64_t seed_;
  Guise guise_;
  nlohmann::ordered_json model_;
};

constexpr Draft::Start moves = Draft::Start::moves;
constexpr Draft::Start stays = Draft::Start::stays;

// A theta-logistic prey has the density x^(2r/s^2 - 2) exp(-2 r x^theta / (theta s^2)).
ExactProblem one_resident(Draft& draft) {
  const double r = draft.set("r", draft.log_uniform(0.01, 100));
  const double s = draft.set("s", std::sqrt(r * draft.uniform(0.02, 1.2)));
  const double theta = draft.set("th", draft.uniform(0, 1) < 0.5 ? 1 : 2);
  const double half = draft.draw("H", 0.2, 2);
  const double power = draft.set("n", draft.uniform(0, 1) < 0.5 ? 1 : 2);
  const double own = draft.draw("sy", 0, 0.2);
  draft.model()["equations"].push_back("f = x^n/(H^n + x^n)");
  draft.species("x", 1, moves, "r*x*(1 - x^th) - f*y", "s*x*dB1");
  draft.species("y", 0.1, stays, "y*(f - p)", "sy*y*dB2");
  const double k = 2 * r / (s * s);
  const double intake =
      mean_under([&](double u) { return std::exp((k - 1) * u - k * std::expm1(theta * u) / theta); },
                 [&](double u) { return 1 / (1 + std::pow(half * std::exp(-u), power)); }, -60, 5);
  return draft.study({"y"}, intake - own * own / 2);
}

// The residents' means solve A m = r - s^2/2, so the means are drawn and the r follow.
ExactProblem web(Draft& draft) {
  const int count = 2 + static_cast<int>(draft.uniform(0, 3));
  std::vector<double> means(count);
  for (double& mean : means) mean = draft.uniform(0.5, 2);
  std::string gain = "0";
  double truth = 0;
  for (int i = 0; i < count; ++i) {
    const double speed = draft.log_uniform(0.1, 3);
    const double s = std::sqrt(speed) * draft.uniform(0.05, 0.4);
    std::string pressure = "0";
    double r = s * s / 2;
    for (int j = 0; j < count; ++j) {
      const double a = speed / means[j] * (i == j ? 1 : draft.uniform(-0.4, 0.7) / (count - 1));
      pressure += fmt::format(" + {}*x{}", a, j);
      r += a * means[j];
    }
    draft.species(fmt::format("x{}", i), 1, moves, fmt::format("x{}*({} - ({}) - y)", i, r, pressure),
                  fmt::format("{0}*x{1}*dB{1}", s, i));
    const double taste = draft.uniform(0.1, 1);
    gain += fmt::format(" + {}*x{}", taste, i);
    truth += taste * means[i];
  }
  draft.species("y", 0.1, stays, fmt::format("y*({} - p)", gain), "0.2*y*dB8");
  return draft.study({"y"}, truth - 0.02);
}

// Births are up to ten thousand times slower than infection.
ExactProblem epidemic(Draft& draft) {
  const double variant = draft.uniform(0, 3);
  const double recovery = draft.draw("g", 0.2, 1);
  if (variant < 1) {
    // Closed, so S is 1 when I is rare.
    const double s = draft.draw("s", 0.05, 0.5);
    const double infected = draft.uniform(0.01, 0.6);
    draft.set("w", draft.log_uniform(1e-3, 1));
    draft.species("S", 0.9 - infected, stays, "w*R - p*S*I", "-s*S*I*dB");
    draft.species("I", infected, stays, "p*S*I - g*I", "s*S*I*dB");
    draft.species("R", 0.1, stays, "g*I - w*R");
    return draft.study({"I"}, recovery + s * s / 2);
  }
  const double mu = draft.set("mu", draft.log_uniform(1e-4, 1e-1));
  const double share = 1 - draft.draw("v", 0, 0.8);
  if (variant < 2) {
    draft.set("s1", std::sqrt(mu) * draft.uniform(0, 0.5));
    const double s = draft.draw("s2", 0, 0.4);
    draft.species("S", 1, moves, "mu*(1 - v) - mu*S - p*S*I", "s1*S*dB1");
    draft.species("I", 1e-5, stays, "p*S*I - (mu + g)*I", "s2*I*dB2");
    return draft.study({"I"}, (mu + recovery + s * s / 2) / share);
  }
  // One noise on both E and I takes s^2/2 off the leading eigenvalue of their matrix.
  const double onset = draft.draw("k", 0.2, 2);
  const double loss = std::pow(draft.draw("s", 0, 0.4), 2) / 2;
  draft.species("S", 1, moves, "mu*(1 - v) - mu*S - p*S*I");
  draft.species("E", 0, stays, "p*S*I - (mu + k)*E", "s*E*dB");
  draft.species("I", 1e-5, stays, "k*E - (mu + g)*I", "s*I*dB");
  return draft.study({"E", "I"}, (mu + onset + loss) * (mu + recovery + loss) / (onset * share));
}

// The prey's logarithm has no mean growth, which fixes its mean whatever forces it.
ExactProblem seasonal_prey(Draft& draft) {
  draft.set("T", draft.log_uniform(0.3, 30) / draft.time_unit());
  draft.draw("a", 0.2, 1.5);
  draft.draw("b", 0, 0.5);
  const double s = draft.draw("s", 0.05, 0.6);
  draft.species("x", 1, moves, "x*(1 + a*sin(2*pi*t/T) - x - y)", "s*x*dB1");
  draft.species("y", 0.1, stays, "y*(x + b*cos(4*pi*t/T) - p)", "0.1*y*dB2");
  return draft.study({"y"}, 1 - s * s / 2 - 0.005);
}

ExactProblem switching_prey(Draft& draft) {
  const double speed = draft.log_uniform(0.03, 10) * draft.time_unit();
  const double share = draft.uniform(0.15, 0.85);  // of the good regime
  const double good = draft.uniform(1, 2);
  const double bad = draft.uniform(0.2, 0.8);
  const double cost = draft.uniform(0, 0.1);
  const double s = draft.draw("s", 0, 0.4);
  draft.model()["parameters"]["r"]["by_regime"] = {good, bad};
  draft.model()["parameters"]["c"]["by_regime"] = {0, cost};
  draft.model()["switching"]["generator"] = {{-speed * (1 - share), speed * (1 - share)},
                                             {speed * share, -speed * share}};
  draft.species("x", 1, moves, "x*(r - x - y)", "s*x*dB1");
  draft.species("y", 0.1, stays, "y*(x - c - p)");
  return draft.study({"y"}, share * good + (1 - share) * (bad - cost) - s * s / 2);
}

// A climate m is normal, with the standard deviation sd, however slow it is.
ExactProblem climate(Draft& draft) {
  const double speed = draft.log_uniform(1e-4, 10) * draft.time_unit();
  const double sd = draft.uniform(0.1, 0.8);
  draft.model()["equations"].push_back(fmt::format("dm = -{}*m*dt + {}*dB1", speed, sd * std::sqrt(2 * speed)));
  draft.model()["initial"]["m"] = draft.uniform(-2, 0);
  const double lift = std::exp(sd * sd / 2);
  if (draft.uniform(0, 1) < 0.5) {
    draft.species("I", 0.1, stays, "I*(p*exp(m)*(1 - I) - 0.5)");
    return draft.study({"I"}, 0.5 / lift);
  }
  // Both stages feel it alike, so it adds to the eigenvalue of [[-1, 3], [1, -1]], which is sqrt(3) - 1.
  draft.species("J", 0.1, stays, "3*A - J + (0.2*exp(m) - p)*J");
  draft.species("A", 0.1, stays, "J - A - A^2 + (0.2*exp(m) - p)*A");
  return draft.study({"J", "A"}, std::numbers::sqrt3 - 1 + 0.2 * lift);
}

// In logarithms, a prey with growth f and noise g per head has the density exp(integral of (2 f - g^2) / g^2) /
// g^2.
ExactProblem growing_noise(Draft& draft) {
  const double low = draft.draw("s", 0.05, 0.4);
  const double slope = draft.draw("c", 0.1, 0.8);
  draft.species("x", 1, moves, "x*(1 - x - y)", "(s + c*x)*x*dB1");
  draft.species("y", 0.1, stays, "y*(x/(1 + x) - p)", "0.1*y*dB2");
  const auto density = [&](double u) {
    const double g = low + slope * std::exp(u);
    return std::exp(2 / (low * low) * (u - std::log(g / (low + slope))) +
                    2 * (1 / low + 1 / slope) * (1 / g - 1 / (low + slope)) - u) /
           (g * g);
  };
  return draft.study({"y"}, mean_under(
                                density, [](double u) { return 1 / (1 + std::exp(-u)); }, -30, 20) -
                                0.005);
}

// A fed resource with noise of its root has a Gamma law, and a frequency with mutation a Beta law. Either may
// reach its bounds.
ExactProblem roots(Draft& draft) {
  const double s = draft.draw("s", 0.2, 1.2);
  const double mean = draft.draw("m", 0.2, 0.8);
  const bool is_frequency = draft.uniform(0, 1) < 0.5;
  draft.species("x", 0.5, stays, "m - x - x*y", is_frequency ? "s*sqrt(x*(1 - x))*dB1" : "s*sqrt(x)*dB1");
  draft.species("y", 0.1, stays, "y*(x^2 - p)", "0.1*y*dB2");
  return draft.study(
      {"y"}, mean * mean + (is_frequency ? mean * (1 - mean) / (1 + 2 / (s * s)) : mean * s * s / 2) - 0.005);
}

ExactProblem fast_switching(Draft& draft) {
  const double rate = draft.log_uniform(3, 100);
  draft.model()["parameters"]["a"]["by_regime"] = {2, 0.5};
  const double speed = rate * draft.time_unit();
  draft.model()["switching"]["generator"] = {{-speed, speed}, {speed, -speed}};
  draft.species("x", 1, moves, "x*(a - x - y)");
  draft.species("y", 0.1, stays, "y*(x^2 - p)");
  return draft.study({"y"}, switched_mean_square(rate));
}

// Each logarithm loses the rate times the mean of -log(1 + u), and the prey's has no mean growth.
ExactProblem jumps(Draft& draft) {
  const double rate = draft.log_uniform(0.02, 1);
  const double worst = draft.uniform(0.1, 0.7);
  const double s = draft.draw("s", 0, 0.5);
  const bool is_compensated = draft.uniform(0, 1) < 0.5;
  draft.model()["jumps"]["dN"] = {{"rate", rate * draft.time_unit()},
                                  {"compensated", is_compensated},
                                  {"marks", {{"u", {{"uniform", {-worst, 0}}}}}}};
  const auto loss = [&](double most) {
    return rate * (1 + (1 - most) * std::log1p(-most) / most - (is_compensated ? most / 2 : 0));
  };
  draft.set("r", 1 + s * s / 2 + loss(worst));
  draft.set("g", loss(worst / 2));
  draft.species("x", 1, moves, "x*(r - x - y)", "s*x*dB1", "u*x*dN");
  draft.species("y", 0.1, stays, "y*(x + g - p)", "0.1*y*dB2", "u/2*y*dN");
  return draft.study({"y"}, 1 - 0.005);
}

// A delay does not move the prey's mean. An invader without noise whose births and deaths balance does not
// grow, whatever the delay of its births.
ExactProblem delays(Draft& draft) {
  const double variant = draft.uniform(0, 3);
  if (variant < 1) {
    draft.set("tau", draft.uniform(0.05, 1) / draft.time_unit());
    const double s = draft.draw("s", 0.05, 0.5);
    draft.species("x", 1, moves, "x*(1 - x(t - tau) - y)", "s*x*dB1");
    draft.species("y", 0.1, stays, "y*(x(t - 2*tau) - p)", "0.1*y*dB2");
    return draft.study({"y"}, 1 - s * s / 2 - 0.005);
  }
  draft.set("tau", draft.log_uniform(0.2, 5) / draft.time_unit());
  const double births = draft.draw("b", 0.3, 2);
  draft.set("n", draft.uniform(0, 1) < 0.5 ? 3 : 1.5);
  draft.species("x", 1, moves, "x*(1 - x - y)");
  draft.model()["equations"].push_back("young = b*x*y");
  const std::string past = variant < 2
                               ? "young(t - tau)"
                               : (variant < 2.5 ? "gamma_delay(young, tau, n)" : "window_mean(young, tau)");
  draft.species("y", 0.1, stays, past + " - p*y");
  return draft.study({"y"}, births);
}

// A share of the prey is taken, or a rival that preys on the invader is released.
ExactProblem impulses(Draft& draft) {
  const double period = draft.log_uniform(0.2, 5);
  const double s = draft.draw("s", 0, 0.5);
  nlohmann::ordered_json& impulse = draft.model()["impulses"][0];
  impulse["every"] = period / draft.time_unit();
  if (draft.uniform(0, 1) < 0.5) {
    const double loss = draft.uniform(0.1, 0.6);
    impulse["set"]["nx"] = fmt::format("{}*nx", std::exp(-loss * period));
    draft.species("x", 1, moves, "x*(1 - x - y)", "s*x*dB1");
    draft.species("y", 0.1, stays, "y*(x - p)", "0.1*y*dB2");
    return draft.study({"y"}, 1 - s * s / 2 - loss - 0.005);
  }
  const double mean = draft.uniform(0.3, 2);
  const double unit = draft.species("z", 1, moves, "-0.7*z", "s*z*dB1");
  draft.model()["impulses"][0]["set"]["nz"] = fmt::format("nz + {}", unit * mean * 0.7 * period);
  draft.species("y", 0.1, stays, "y*(p - y - z)", "0.1*y*dB2");
  return draft.study({"y"}, mean + 0.005);
}

const std::vector<std::pair<std::string, ExactProblem (*)(Draft&)>> problem_makers = {
    {"one_resident", one_resident},
    {"web", web},
    {"epidemic", epidemic},
    {"seasons", seasonal_prey},
    {"switching", switching_prey},
    {"climate", climate},
    {"growing_noise", growing_noise},
    {"roots", roots},
    {"fast_switching", fast_switching},
    {"jumps", jumps},
    {"delays", delays},
    {"impulses", impulses}};

}  // namespace

const std::vector<std::string>& problem_kinds() {
  static const std::vector<std::string> kinds = [] {
    std::vector<std::string> names;
    names.reserve(problem_makers.size());
    for (const auto& maker : problem_makers) names.push_back(maker.first);
    return names;
  }();
  return kinds;
}

ExactProblem exact_problem(const std::string& kind, std::uint64_t seed, const Guise& guise) {
  Draft draft(seed, guise);
  return std::find_if(problem_makers.begin(), problem_makers.end(),
                      [&](const auto& maker) { return maker.first == kind; })
      ->second(draft);
}

Guise random_guise(std::uint64_t seed) {
  Draft dice(~seed, {});
  return {dice.log_uniform(1e-3, 1e3), dice.log_uniform(1e-6, 1e6), dice.log_uniform(1e-2, 1e2),
          dice.uniform(0, 1) < 0.25};
}

}  // namespace brink::test
