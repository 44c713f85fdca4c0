#pragma once

#include "host/web/rate_book.hpp"

namespace brink {

// Who survives at one point.
struct Outcome {
  std::set<Community> alternatives = {};
  Community cycle = 0;     // the species of cycles on the boundary that attract
  std::string doubt = {};  // why it is unresolved, and no more than a guess
  // What it rests on: the communities that persist on their own, from the smallest, and the rates.
  std::vector<Community> communities = {};
  std::map<Invasion, const KnownRate*> rates = {};

  bool is_found() const { return doubt.empty(); }
  bool says_the_same(const Outcome& other) const {
    return alternatives == other.alternatives && cycle == other.cycle;
  }
  // Whether these species survive, whatever the start.
  bool assures(Community species) const;
  // Such as "x or y".
  std::string name(const Web& web) const;
  // The invasion graph has this edge if all that `to` adds can invade `from`, and all that it drops cannot
  // invade it.
  bool leads(Web& web, Community from, Community to, Community face) const;
  // The greatest rate that brings this species into the community.
  const KnownRate& rate_of(Web& web, Community species, Community community, Community face) const;
};

// From the invasion graph (Hofbauer and Schreiber 2022; Hening and Nguyen 2018), with the rates that it needs.
std::vector<Outcome> conclude(Web& web, RateBook& book, const std::vector<Point>& points);

}  // namespace brink
