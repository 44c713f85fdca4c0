#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "host/formula/derivative.hpp"
#include "host/system/parameters.hpp"

namespace brink {

// The coefficients of Brownian motions, by their index. Those that are zero are left out.
using Noise = std::map<int, Expr>;

void add_noise(Noise& total, const Noise& more);

// d(value) = drift dt + sum over j of noise[j] dW_j
struct Differential {
  Expr drift;
  Noise noise = {};
};

// One species in one patch.
struct Species {
  std::string name;
  Place place;  // of its equation
  bool is_signed = false;
  Expr initial = {};
  Differential change = {};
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

  Expr value_of(int index) const { return graph->leaf(Op::species, index); }
  Expr total_of(const std::vector<int>& members) const;
  bool is_signed(const Population& population) const { return species[population.members[0]].is_signed; }
  SpeciesSet signed_species() const;
  std::vector<Expr> all_expressions() const;
  // With seasons, or without white noise, paths can go round a cycle in step with each other.
  bool can_cycle_in_phase() const;
  // g_j . grad: how an expression responds to Brownian motion j.
  Derivative derivative_along(int noise) const;

  // The same system with `change` applied to every drift, noise and observable.
  Equations transformed(const std::function<Expr(Expr)>& change) const;
};

Equations build_equations(const Model& model, const Parameters& parameters);

// The Ito form of Stratonovich equations.
Equations as_ito(Equations equations);

Equations without_noise(Equations equations);

// With zero in place of each parameter that is zero in the whole study. A term that is absent by its value
// then has no say in how a species is stepped.
Equations without_zero_terms(const Equations& equations, const Parameters& parameters);

}  // namespace brink
