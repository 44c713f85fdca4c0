#pragma once

#include "host/lowering/recipe_builder.hpp"

// How a species of each StepKind is stored, and how it takes in a step.

namespace brink {

// Under a scheme that cuts no steps, a path fails if the part of a step that depends on its state changes a
// logarithm by more than this.
inline constexpr double leap_bound = 10;

// With inflow it must be near enough for offsets to stay exact on the way up.
inline double log_of_zero(StepKind kind) { return kind == StepKind::with_inflow ? -32768 : -0x1p100; }

// What a scheme does to a species in one step, in the species' own coordinate.
struct Move {
  Operand drift;  // a rate
  Operand noise;  // the step's whole stochastic part

  // With inflow only; see SpeciesStep.
  Operand ito;  // the rate that Ito's formula adds to the logarithm
  Operand outflow;
  std::vector<State::Parts> inflows = {};  // per head, as logarithms
};

// For a species that is not in logarithms. The remainder keeps what the offset is too coarse to take in.
State::Parts plus(const State::Parts& parts, Operand change);

void start_species(RecipeBuilder& step, int species);

// How the species is stored when it has the value of this formula. Zero takes the place of a negative
// population.
State::Parts stored_as(RecipeBuilder& step, int species, Expr value);

// For each species, its noise from this list, and the rates where the builder now reads its formulas.
std::vector<Move> moves_with(RecipeBuilder& step, const std::vector<Operand>& noises);

// Where these moves would take the species, from the start of the step.
State after(RecipeBuilder& step, const std::vector<Move>& moves);

// Makes that the step's result. A scheme calls it once.
void move_species(RecipeBuilder& step, const std::vector<Move>& moves);

}  // namespace brink
