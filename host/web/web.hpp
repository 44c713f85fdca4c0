#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "host/problem/problem.hpp"

namespace brink {

// A set of the model's own species, with a bit for each that is neither signed nor a driver.
using Community = std::uint32_t;

inline bool contains(Community whole, Community part) { return (whole & part) == part; }

// The community's species, each on its own.
std::vector<Community> members_of(Community community);

// What the equations alone say about who can be absent.
class Web {
 public:
  // Species that are missing from a community, and can only arrive in it together.
  struct Group {
    Community members;
    // If their growth depends on their ratios, as under ratio dependence: the groups that they are made of.
    std::vector<Community> tangled = {};
  };

  // Throws InputError if a species can reach zero in a finite time, and stay there.
  explicit Web(const Problem& problem);

  const Problem& problem() const { return problem_; }
  // The problem's, with a trace of each species that starts empty.
  const Equations& equations() const { return equations_; }
  Community everyone() const { return static_cast<Community>((std::uint64_t{1} << populations_.size()) - 1); }
  // Its species in all patches.
  std::vector<int> species_of(Community community) const;
  // Such as "x+y", or "none".
  std::string name_of(Community community) const;
  bool conserves_a_sum() const { return !sums_.empty(); }

  // With all that it feeds, or cannot do without.
  Community closure(Community community);
  // The least communities: what never vanishes, with something to hold each conserved total.
  std::vector<Community> roots();
  // Of the species in `face` that are missing from the community. Both are their own closures.
  const std::vector<Group>& groups(Community community, Community face);

  // A species whose inflow, on which some closure so far rests, is zero at this point; or 0.
  Community unfed_at(const Point& point) const;

 private:
  SpeciesSet rare_with(Community community);
  Community community_of(const SpeciesSet& species) const;
  Community forced_by(Community present);
  std::vector<Community> tangles_among(Community rare, Community absent);

  const Problem& problem_;
  Equations equations_;
  Ranges ranges_;
  std::vector<Population> populations_;
  SpeciesSet can_be_fed_;
  std::vector<Community> sums_;
  std::map<Community, Community> closures_;
  std::map<std::pair<Community, Community>, std::vector<Group>> groups_;
  std::map<Expr, std::pair<Community, Evaluator>> inflows_;
};

}  // namespace brink
