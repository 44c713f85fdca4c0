#include "tests/web/lotka_volterra.hpp"

#include <fmt/core.h>

#include <Eigen/LU>
#include <algorithm>
#include <bit>
#include <map>

#include "host/support/text.hpp"

namespace brink::test {
namespace {

std::string letter(Eigen::Index species) { return {static_cast<char>('a' + species)}; }

std::vector<int> bits_of(unsigned set) {
  std::vector<int> bits;
  for (; set != 0; set &= set - 1) bits.push_back(std::countr_zero(set));
  return bits;
}

// The logarithms' midpoint steps without noise, which has the same means and so the same cycles. Tests are
// built without optimisation, where Eigen's expressions would take fifty times as long as these loops.
void advance(Eigen::VectorXd& logs, const Eigen::VectorXd& growth, const Eigen::MatrixXd& a, int steps) {
  constexpr double step = 0.05;
  const auto count = static_cast<int>(logs.size());
  Eigen::VectorXd scratch(2 * count);
  double* const log = logs.data();
  double* const middle = scratch.data();
  double* const size = middle + count;
  const double* const own = growth.data();
  const double* const by_column = a.data();
  const auto move = [&](const double* at, double length, double* to) {
    for (int j = 0; j < count; ++j) size[j] = at[j] > -200 ? std::exp(at[j]) : 0;
    for (int i = 0; i < count; ++i) {
      double drift = own[i];
      for (int j = 0; j < count; ++j) drift += by_column[j * count + i] * size[j];
      to[i] = log[i] + length * drift;
    }
  };
  for (int n = 0; n < steps; ++n) {
    move(log, step / 2, middle);
    move(middle, step, log);
  }
}

// The depth of the logarithms grows without end near a cycle that attracts.
bool sinks_for_ever(const Eigen::VectorXd& growth, const Eigen::MatrixXd& a) {
  Eigen::VectorXd log = Eigen::VectorXd::LinSpaced(growth.size(), -1, -3);
  advance(log, growth, a, 60000);
  return log.minCoeff() < -40;
}

// Whether the invasion graph has a step that loses a species, as any cycle must.
bool displaces_anyone(const std::map<unsigned, unsigned>& invaders_of) {
  for (const auto& [from, arriving] : invaders_of)
    for (const auto& [to, returning] : invaders_of)
      if ((from & ~to) != 0 && (to & ~from & ~arriving) == 0 && (from & returning) == 0) return true;
  return false;
}

// A cycle can attract beside a community. From some start, a species then comes back from ever deeper.
bool has_attracting_cycle(const Eigen::VectorXd& growth, const Eigen::MatrixXd& a) {
  for (Eigen::Index first = 0; first < growth.size(); ++first) {
    Eigen::VectorXd log = Eigen::VectorXd::Constant(growth.size(), -8);
    log[first] = 0;
    double deepest = -20;
    double bottom = 0;
    int deeper_returns = 0;
    for (int n = 0; n < 30000; ++n) {
      advance(log, growth, a, 10);
      bottom = std::min(bottom, log[first]);
      if (log[first] < -5 || bottom > 1.05 * deepest) continue;
      deepest = bottom;
      if (++deeper_returns == 3) return true;
    }
  }
  return false;
}

}  // namespace

LotkaVolterra LotkaVolterra::random(int species, std::mt19937_64& generator) {
  const auto uniform = [&](double low, double high) {
    return std::lerp(low, high, std::ldexp(static_cast<double>(generator() >> 11U), -53));
  };
  LotkaVolterra web{Eigen::VectorXd(species), Eigen::MatrixXd(species, species), Eigen::VectorXd(species)};
  const int prey = static_cast<int>(uniform(1, species + 1));
  for (int i = 0; i < species; ++i) {
    web.r[i] = i < prey ? uniform(0.3, 1.5) : uniform(-0.5, -0.05);
    web.s[i] = uniform(0.05, 0.9);
    web.a(i, i) = i < prey ? uniform(-1.2, -0.6) : uniform(-0.4, -0.1);
    for (int j = 0; j < i; ++j) {
      web.a(j, i) = uniform(-1.3, -0.1);
      web.a(i, j) = i < prey ? uniform(-1.3, -0.1) : -web.a(j, i) * uniform(0.4, 1);
    }
  }
  return web;
}

std::string LotkaVolterra::model() const {
  std::vector<std::string> parameters;
  std::vector<std::string> equations;
  std::vector<std::string> initial;
  for (int i = 0; i < r.size(); ++i) {
    std::string growth = fmt::format("r{}", i);
    parameters.push_back(fmt::format(R"("r{0}": {1}, "s{0}": {2})", i, r[i], s[i]));
    for (int j = 0; j < r.size(); ++j) {
      parameters.push_back(fmt::format(R"("a{}{}": {})", i, j, a(i, j)));
      growth += fmt::format(" + a{}{}*{}", i, j, letter(j));
    }
    equations.push_back(fmt::format(R"("d{0} = {0}*({1})*dt + s{2}*{0}*dB{2}")", letter(i), growth, i));
    initial.push_back(fmt::format(R"("{}": {})", letter(i), 0.3 + 0.05 * i));
  }
  return fmt::format(R"({{"parameters": {{{}}}, "equations": [{}], "initial": {{{}}}}})", join(parameters),
                     join(equations), join(initial));
}

// A community persists if it has positive means, none of its parts attracts, and no cycle among them does.
std::optional<std::string> LotkaVolterra::outcome() const {
  const Eigen::VectorXd growth = r - s.cwiseAbs2() / 2;
  const unsigned everyone = (1U << r.size()) - 1;
  std::map<unsigned, unsigned> invaders_of;
  for (unsigned set = 0; set <= everyone; ++set) {
    const std::vector<int> in = bits_of(set);
    const Eigen::MatrixXd own = a(in, in);
    const Eigen::VectorXd means =
        set == 0 ? Eigen::VectorXd() : Eigen::VectorXd(own.partialPivLu().solve(-growth(in)));
    const auto attracts = [&](const auto& part) {
      return (part.first & ~set) == 0 && (part.second & set) == 0;
    };
    if ((means.array() <= 0).any() || std::ranges::any_of(invaders_of, attracts)) continue;
    if (in.size() >= 3 && sinks_for_ever(growth(in), own)) continue;
    const Eigen::VectorXd rates = growth + a(Eigen::all, in) * means;
    invaders_of[set] = 0;
    for (const int i : bits_of(everyone & ~set)) {
      if (std::abs(rates[i]) < 1e-9) return std::nullopt;
      invaders_of[set] |= rates[i] > 0 ? 1U << i : 0;
    }
  }
  std::vector<std::string> names;
  for (const auto& [set, invaders] : invaders_of) {
    std::vector<std::string> survivors;
    for (const int i : bits_of(set)) survivors.push_back(letter(i));
    if (invaders == 0) names.push_back(set == 0 ? "none" : join(survivors, "+"));
  }
  std::ranges::sort(names);
  if (names.empty() || (r.size() > 3 && displaces_anyone(invaders_of) && has_attracting_cycle(growth, a)))
    names.emplace_back("cycle");
  return join(names, " or ");
}

}  // namespace brink::test
