#include "host/system/generator.hpp"

#include <algorithm>
#include <numeric>

namespace brink {

double Generator::leaving_rate(int regime) const {
  double rate = 0;
  for (int to = 0; to < regimes; ++to) rate += to == regime ? 0 : (*this)(regime, to);
  return rate;
}

double Generator::fastest_rate() const {
  double fastest = 0;
  for (int regime = 0; regime < regimes; ++regime) fastest = std::max(fastest, leaving_rate(regime));
  return fastest;
}

// State reduction (Grassmann, Taksar and Heyman 1985): regimes are taken out one by one, and their traffic is
// rerouted. It subtracts nothing, so rates may differ by any number of orders.
std::optional<std::vector<double>> Generator::stationary_law() const {
  Generator reduced = *this;
  const auto rate = [&](int from, int to) -> double& { return reduced.entries[from * regimes + to]; };
  std::vector<int> left(regimes);
  std::iota(left.begin(), left.end(), 0);
  const auto rate_to_the_rest = [&](int from) {
    double total = 0;
    for (const int to : left) total += to == from ? 0 : rate(from, to);
    return total;
  };

  std::vector<int> removed;
  while (left.size() > 1) {
    const auto next = std::find_if(left.begin(), left.end(), [&](int r) { return rate_to_the_rest(r) > 0; });
    if (next == left.end()) return std::nullopt;
    const int gone = *next;
    const double leaving = rate_to_the_rest(gone);
    left.erase(next);
    removed.push_back(gone);
    for (const int from : left) {
      rate(from, gone) /= leaving;
      for (const int to : left) rate(from, to) += rate(from, gone) * rate(gone, to);
    }
  }

  std::vector<double> law(regimes);
  law[left[0]] = 1;
  for (auto gone = removed.rbegin(); gone != removed.rend(); left.push_back(*gone++)) {
    for (const int from : left) law[*gone] += law[from] * rate(from, *gone);
  }
  const double total = std::accumulate(law.begin(), law.end(), 0.0);
  for (double& share : law) share /= total;
  return law;
}

}  // namespace brink
