#include "host/web/conclusion.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "host/support/text.hpp"
#include "host/web/cycles.hpp"

namespace brink {
namespace {

// Builds the communities at one point from the smallest up. One persists if nothing on its boundary attracts.
class Assembly {
 public:
  Assembly(Web& web, RateBook& book, const Point& point) : web_(web), book_(book), point_(point) {}

  // Nothing while rates are still to be measured.
  std::optional<Outcome> outcome() && {
    for (const Community root : web_.roots()) propose(root);
    for (int size = 0; !candidates_.empty();) {
      const auto [next_size, face] = candidates_.extract(candidates_.begin()).value();
      if (std::exchange(size, next_size) < next_size && is_waiting_) break;
      if (outcome_.communities.size() == limits::communities) {
        doubt(fmt::format("more than {} communities persist", limits::communities));
        outcome_.alternatives.clear();
        return std::move(outcome_);
      }
      // Faces of one size do not depend on each other, so all their rates are asked for together.
      const bool was_waiting = std::exchange(is_waiting_, false);
      if (judge(face)) outcome_.communities.push_back(face);
      propose_larger(face);
      is_waiting_ = is_waiting_ || was_waiting;
    }
    if (!is_waiting_ && judge(web_.everyone())) outcome_.alternatives.insert(web_.everyone());
    if (is_waiting_) return std::nullopt;
    if (const Community unfed = web_.unfed_at(point_); unfed != 0)
      doubt(fmt::format(
          "an inflow to '{}' is zero here, unlike elsewhere in the study; run this point on its own",
          web_.name_of(unfed)));
    return std::move(outcome_);
  }

 private:
  void doubt(const std::string& why) {
    if (outcome_.doubt.empty()) outcome_.doubt = why;
  }

  void propose(Community face) {
    if (proposed_.insert(face).second) candidates_.emplace(std::popcount(face), face);
  }

  // A larger community can persist only if it has an invader for each community in this face.
  void propose_larger(Community face) {
    for (const Community community : outcome_.communities) {
      if (!contains(face, community)) continue;
      for (const Web::Group& group : web_.groups(community, web_.everyone())) {
        if (invades(community, group) || !group.tangled.empty()) propose(web_.closure(face | group.members));
        for (const Community part : group.tangled) propose(web_.closure(face | part));
      }
    }
  }

  bool is_positive(const Invasion& invasion) {
    const KnownRate* rate = book_.find(invasion, point_);
    is_waiting_ = is_waiting_ || rate == nullptr;
    if (rate == nullptr) return false;
    outcome_.rates[invasion] = rate;
    if (rate->sign == 0)
      doubt(fmt::format("the invasion rate of {} {}", book_.name_of(invasion), rate->trouble));
    return rate->sign > 0 || (rate->sign == 0 && rate->value > std::fmax(rate->error, 0));
  }

  // Tangled invaders may have several long-run mixes, so each of them has a turn at being most of the rest.
  bool invades(Community community, const Web::Group& group) {
    const bool from_the_start = is_positive({community, group.members});
    for (const Community part : group.tangled) {
      if (is_positive({community, group.members, part}) == from_the_start || is_waiting_) continue;
      doubt(fmt::format("whether {} recover from rarity depends on their proportions",
                        web_.name_of(group.members)));
      undecided_.insert({community, group.members});
    }
    return from_the_start || undecided_.contains({community, group.members});
  }

  // Whether the face's species persist together. For the whole web, it notes what attracts instead.
  bool judge(Community face) {
    const bool is_whole = face == web_.everyone();
    std::vector<Community> boundary;
    bool persists = true;
    for (const Community community : outcome_.communities) {
      if (community == face || !contains(face, community)) continue;
      boundary.push_back(community);
      bool is_invaded = false;
      bool is_surely_invaded = false;
      for (const Web::Group& group : web_.groups(community, face)) {
        if (!invades(community, group)) continue;
        is_invaded = true;
        is_surely_invaded = is_surely_invaded || !undecided_.contains({community, group.members});
      }
      persists = persists && is_invaded;
      if (is_whole && !is_surely_invaded && !is_waiting_) outcome_.alternatives.insert(community);
    }
    if (is_waiting_ || !(persists || is_whole)) return false;
    for (const std::vector<Community>& cycle : cycles_among(web_, outcome_, boundary, face))
      persists = repels(cycle, face) && persists;
    return persists;
  }

  bool repels(const std::vector<Community>& cycle, Community face) {
    Community species = 0;
    for (const Community community : cycle) species |= community;
    const CycleFate fate = fate_of_cycle(web_, outcome_, cycle, face);
    if (fate == CycleFate::unknown) {
      for (const auto& entry : outcome_.rates) {
        if (std::ranges::count(cycle, entry.first.residents) > 0 &&
            book_.find(entry.first, point_, true) == nullptr)
          is_waiting_ = true;
      }
      doubt(fmt::format("the weighted rates do not tell whether the cycle among {} attracts",
                        web_.name_of(species)));
    }
    if (fate != CycleFate::repels && face == web_.everyone()) outcome_.cycle |= species;
    return fate == CycleFate::repels;
  }

  Web& web_;
  RateBook& book_;
  const Point& point_;
  Outcome outcome_;
  std::set<Community> proposed_;
  std::set<std::pair<int, Community>> candidates_;  // by size
  std::set<Invasion> undecided_;
  bool is_waiting_ = false;
};

}  // namespace

bool Outcome::assures(Community species) const {
  return cycle == 0 && std::ranges::all_of(alternatives, [&](Community one) { return contains(one, species); });
}

std::string Outcome::name(const Web& web) const {
  std::vector<Community> in_order(alternatives.begin(), alternatives.end());
  std::ranges::sort(in_order, {}, [](Community one) { return std::pair(one == 0, members_of(one)); });
  std::vector<std::string> names;
  names.reserve(in_order.size() + 1);
  for (const Community one : in_order) names.push_back(web.name_of(one));
  if (cycle != 0) names.emplace_back("cycle");
  return join(names, " or ");
}

const KnownRate& Outcome::rate_of(Web& web, Community species, Community community, Community face) const {
  const KnownRate* greatest = nullptr;
  for (const Web::Group& group : web.groups(community, face)) {
    const KnownRate* rate = rates.at({community, group.members});
    if (contains(web.closure(community | group.members), species) &&
        (greatest == nullptr || rate->value > greatest->value))
      greatest = rate;
  }
  return *greatest;  // NOLINT(clang-analyzer-core.uninitialized.UndefReturn): the species' own group brings it
                     // in
}

bool Outcome::leads(Web& web, Community from, Community to, Community face) const {
  for (Community left = from ^ to; left != 0; left &= left - 1) {
    const Community one = left & -left;
    if (contains(to, one) ? rate_of(web, one, from, face).value <= 0 : rate_of(web, one, to, face).value > 0)
      return false;
  }
  return from != to;
}

std::vector<Outcome> conclude(Web& web, RateBook& book, const std::vector<Point>& points) {
  std::vector<Outcome> outcomes(points.size());
  std::vector<bool> is_done(points.size());
  do {
    for (std::size_t k = 0; k < points.size(); ++k) {
      keep_alive("listing the communities");
      std::optional<Outcome> outcome = is_done[k] ? std::nullopt : Assembly(web, book, points[k]).outcome();
      if (outcome) outcomes[k] = std::move(*outcome);
      is_done[k] = is_done[k] || outcome;
    }
  } while (book.measure());
  return outcomes;
}

}  // namespace brink
