#pragma once

#include <map>
#include <vector>

#include "host/system/statements.hpp"

namespace brink {

// Gives a model's jumps, impulses and histories their meaning, patch by patch.
class EventsOfModel {
 public:
  EventsOfModel(const Model& model, const Parameters& parameters, Equations& equations);

  // Once the patch's species are in the equations, with their marks still known by name alone.
  void add_patch(PatchStatements& statements, int patch);

 private:
  void add_jump(const JumpProcess& process, Event& event, PatchStatements& statements);
  Mark mark_of(const MarkLaw& law, PatchStatements& statements);
  void tell_marks_apart(Species& species) const;
  Event timing_of(const Impulse& impulse, PatchStatements& statements);
  void add_impulse(int number, PatchStatements& statements, int patch);
  void require(Expr value, bool may_be_zero, const Place& place, const std::string& what);
  Species& species_in(int patch, const std::string& name);

  const Model& model_;
  const Parameters& parameters_;
  Equations& equations_;
  std::map<std::tuple<int, Expr, std::vector<Expr>>, int>
      impulses_;  // patches that agree on the times share an event
};

}  // namespace brink
