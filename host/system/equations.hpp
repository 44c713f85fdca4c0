#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "host/formula/derivative.hpp"
#include "host/system/marks.hpp"
#include "host/system/parameters.hpp"

namespace brink {

// The coefficients of Brownian motions, by their index. Those that are zero are left out.
using Noise = std::map<int, Expr>;

void add_noise(Noise& total, const Noise& more);

// What each event adds, by the event's index, from the state just before and the event's marks.
using Jumps = std::map<int, Expr>;

// d(value) = drift dt + sum over j of noise[j] dW_j + sum over e of jumps[e] dN_e
struct Differential {
  Expr drift;
  Noise noise = {};
  Jumps jumps = {};
};

// A jump process or an impulse, in one patch or in all that share its times.
struct Event {
  enum class Kind { jump, periodic, listed, feedback };
  Kind kind = Kind::jump;
  std::string name = {};
  Place place = {};
  Expr timing = {};              // the rate; the period; zero; or what turns positive when the feedback is due
  std::vector<Expr> times = {};  // the first, or all that are listed
  std::vector<int> marks = {};
  bool is_compensated = false;
  std::string process = {};  // of a jump: its name in the model, which all patches share
};

// What makes a species stand for the past of a formula; see memories.hpp.
struct Memory {
  Expr source;
  Expr delay;
  bool is_lag = true;  // it is the source, that much earlier; otherwise it relaxes to the source in that time
};

// A constant that must be positive, or at least zero, at every point.
struct Requirement {
  Expr value;
  bool may_be_zero;
  Place place;
  std::string what;
  std::string advice = {};
};

// One species in one patch.
struct Species {
  std::string name;
  Place place;  // of its equation
  bool is_signed = false;
  Expr initial = {};
  Differential change = {};
  std::optional<Expr> history = {};  // a formula of t, if it is not its start before time zero
  std::optional<Memory> memory = {};
  std::optional<double> threshold = {};  // if it is not the study's common one

  bool is_typed_as_logarithm = false;
  std::optional<Expr> ito_term = {};  // what its noise then adds to its drift
  bool is_taken_as_positive = false;  // whatever its drift's terms seem to allow

  bool is_lag() const { return memory && memory->is_lag; }
};

// What results report on: a species in a patch, or its total over the patches.
struct Population {
  std::string name;
  std::vector<int> members;
  bool is_whole = true;  // one of the model's own species, not a patch of it
};

struct Observable {
  std::string name;
  Expr value;
};

// A model as a system of equations, with helpers put in and patches written out.
struct Equations {
  std::shared_ptr<Graph> graph;
  std::vector<Species> species = {};
  std::vector<std::string> noises = {};
  std::vector<Population> populations = {};
  std::vector<Observable> observables = {};
  std::vector<Event> events = {};
  std::vector<Mark> marks = {};
  std::vector<Requirement> requirements = {};

  Expr value_of(int index) const { return graph->leaf(Op::species, index); }
  Expr total_of(const std::vector<int>& members) const;
  // Of their total: the least of their own.
  Expr threshold_of(const std::vector<int>& members) const;
  bool is_signed(const Population& population) const { return species[population.members[0]].is_signed; }
  SpeciesSet signed_species() const;
  // The model's own species, over all their patches, but for the signed ones.
  std::vector<Population> mortals() const;
  bool has_lags() const;

  // The indices of the events that move some species.
  std::set<int> active_events() const;

  // Each mark stands at the top of its range in these.
  std::vector<Expr> all_expressions() const;
  // With seasons, impulses or delays, or without white noise, paths can go round a cycle in step with each
  // other.
  bool can_cycle_in_phase() const;
  // g_j . grad: how an expression responds to Brownian motion j.
  Derivative derivative_along(int noise) const;

  // The same system with `change` applied to every formula of the species.
  Equations transformed(const std::function<Expr(Expr)>& change) const;
};

Equations build_equations(const Model& model, const Parameters& parameters);

// With the mean of each compensated jump taken out of the drift.
Equations compensated(Equations equations);

// The Ito form of Stratonovich equations.
Equations as_ito(Equations equations);

Equations without_noise(Equations equations);

// With zero in place of each parameter that is zero in the whole study. A term that is absent by its value
// then has no say in how a species is stepped.
Equations without_zero_terms(const Equations& equations, const Parameters& parameters);

}  // namespace brink
