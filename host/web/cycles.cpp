#include "host/web/cycles.hpp"

#include <algorithm>
#include <bitset>

#include "host/web/weights.hpp"

namespace brink {

std::vector<std::vector<Community>> cycles_among(Web& web, const Outcome& outcome,
                                                 const std::vector<Community>& communities, Community face) {
  std::vector<std::bitset<limits::communities>> reach(communities.size());
  for (std::size_t i = 0; i < reach.size(); ++i) {
    for (std::size_t j = 0; j < reach.size(); ++j)
      reach[i][j] = outcome.leads(web, communities[i], communities[j], face);
  }
  for (std::size_t via = 0; via < reach.size(); ++via) {
    for (auto& from : reach) {
      if (from[via]) from |= reach[via];
    }
  }
  std::map<std::size_t, std::vector<Community>> by_first;
  for (std::size_t i = 0; i < reach.size(); ++i) {
    std::size_t first = 0;
    while (first <= i && !(reach[i][first] && reach[first][i])) ++first;
    if (first <= i) by_first[first].push_back(communities[i]);
  }
  std::vector<std::vector<Community>> cycles;
  cycles.reserve(by_first.size());
  for (auto& entry : by_first) cycles.push_back(std::move(entry.second));
  return cycles;
}

// It repels if some weights of the species make the mean rate positive in each of its communities, since their
// weighted logarithm then climbs. It attracts within its own species if some make it negative. Along it, no
// species of its own grows on average, so an outsider declines if its rate is below some weighted sum of
// theirs.
CycleFate fate_of_cycle(Web& web, const Outcome& outcome, const std::vector<Community>& cycle, Community face) {
  // The least that side times each rate can be.
  const auto bounds = [&](Community species, int side) {
    const std::vector<Community> columns = members_of(species);
    Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(std::ssize(cycle), std::ssize(columns));
    for (int i = 0; i < matrix.rows(); ++i) {
      for (int j = 0; j < matrix.cols(); ++j) {
        if (contains(cycle[i], columns[j])) continue;
        const KnownRate& rate = outcome.rate_of(web, columns[j], cycle[i], face);
        matrix(i, j) = side * rate.value - rate.doubt;
      }
    }
    return matrix;
  };
  if (has_positive_mixture(bounds(face, 1))) return CycleFate::repels;

  Community own = 0;
  for (const Community community : cycle) own |= community;
  for (const Community other : outcome.communities) {
    const auto leaves = [&](Community from) { return outcome.leads(web, from, other, face); };
    if (other != own && contains(own, other) && std::ranges::count(cycle, other) == 0 &&
        std::ranges::any_of(cycle, leaves))
      return CycleFate::unknown;
  }
  if (!has_positive_mixture(bounds(own, -1))) return CycleFate::unknown;
  for (const Community outsider : members_of(face & ~own)) {
    const Eigen::MatrixXd insiders = bounds(own, 1);
    Eigen::MatrixXd both(insiders.rows(), insiders.cols() + 1);
    both << insiders, bounds(outsider, -1);
    if (!has_positive_mixture(both)) return CycleFate::unknown;
  }
  return CycleFate::attracts;
}

}  // namespace brink
