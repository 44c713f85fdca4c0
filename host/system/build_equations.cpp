#include <fmt/core.h>

#include "host/formula/derivative.hpp"
#include "host/notation/trees.hpp"
#include "host/support/text.hpp"
#include "host/system/build_events.hpp"
#include "host/system/correlations.hpp"
#include "host/system/equations.hpp"
#include "host/system/statements.hpp"

namespace brink {
namespace {

Differential split_by_differential(Expr right_side, const Formula& formula) {
  Graph& graph = *right_side->graph;
  if (!right_side.is(0) && !right_side->uses(Op::differential)) {
    formula.fail({formula.syntax.position, "this equation has no dt or dB, so it is not linear in them",
                  fmt::format("if it is a rate, write ({})*dt.", plain_text(formula.syntax))});
  }
  Differential change{graph.number(0)};
  for (const int index : leaves_of({right_side}, Op::differential)) {
    const Expr coefficient = partial_derivative(right_side, graph.leaf(Op::differential, index));
    if (index == 0) {
      change.drift = coefficient;
    } else if (coefficient.is(0)) {
      continue;
    } else if (index < first_jump_differential) {
      change.noise[index - 1] = coefficient;
    } else {
      change.jumps[index - first_jump_differential] = coefficient;
    }
  }
  return change;
}

// `dz = ...*dt` with no z in `initial` is a forgotten species, unless an equation uses it as a helper.
void refuse_equations_without_species(const Model& model, PatchStatements& statements) {
  std::vector<const Statement*> unused;
  for (const Statement& statement : model.statements) {
    if (!statements.was_used(statement.name)) unused.push_back(&statement);
  }
  for (const Statement* statement : unused) {
    if (!statements.right_side(*statement)->uses(Op::differential)) continue;
    statement->formula.place.fail(
        fmt::format("'{}' is the equation of no species; add the species and its starting value to 'initial'",
                    statement->name));
  }
}

// For the last species so far.
void note_logarithm(const Model& model, Equations& equations) {
  Species& species = equations.species.back();
  const Expr x = equations.value_of(static_cast<int>(equations.species.size()) - 1);
  species.is_typed_as_logarithm = true;
  for (const auto& entry : model.stratonovich ? Noise() : species.change.noise)
    species.ito_term = species.ito_term.value_or(x->graph->number(0)) + 0.5 * pow(entry.second, 2) / x;
}

// Adds the patch's species, and returns the values of the observed helpers in it.
std::vector<Expr> add_patch(const Model& model, const Parameters& parameters, int patch, EventsOfModel& events,
                            Memories& memories, Equations& equations) {
  Graph& graph = *equations.graph;
  PatchStatements statements(model, parameters, graph, patch, equations.noises, &memories);
  correlate_motions(model, statements, equations);
  const std::vector<std::string> defined = names_of(model.statements);
  for (int s = 0; s < std::ssize(model.initial); ++s) {
    const std::string& name = model.initial[s].name;
    const Statement& equation = model.statements[index_of(defined, "d" + name)];
    equations.species.push_back({model.patches ? fmt::format("{}_{}", name, patch + 1) : name,
                                 equation.formula.place, index_of(names_of(model.signed_species), name) >= 0,
                                 graph.leaf(Op::parameter, parameters.initial_slot(s, patch)),
                                 split_by_differential(statements.right_side(equation), equation.formula)});
    if (model.logarithms.contains(equation.name)) note_logarithm(model, equations);
  }
  events.add_patch(statements, patch);
  if (patch == 0) refuse_equations_without_species(model, statements);

  std::vector<Expr> observed;
  for (const Mention& helper : model.observe) {
    if (index_of(names_of(model.initial), helper.name) >= 0) {
      helper.place.fail(
          fmt::format("'{}' is a species, and is always averaged; list only helpers", helper.name));
    }
    observed.push_back(statements.right_side(model.statements[position_among(helper, defined, "helper")]));
    if (observed.back()->uses(Op::differential))
      helper.place.fail("only a helper without dt or dB has an average");
    if (observed.back()->uses(Op::mark))
      helper.place.fail("a mark has a value only at a jump, so this has no average");
  }
  return observed;
}

void add_movement(const Parameters& parameters, int species_per_patch, Equations& equations) {
  Graph& graph = *equations.graph;
  std::vector<std::vector<Expr>> terms(equations.species.size());
  for (const Link& link : parameters.links()) {
    const int i = link.row * species_per_patch + link.species;
    const int j = link.column * species_per_patch + link.species;
    const Expr rate = graph.leaf(Op::parameter, link.slot);
    // Dispersal adds c_ij (x_j - x_i) to patch i. Migration moves m_ij x_i from patch i to patch j.
    terms[i].push_back(-rate * equations.value_of(i));
    terms[link.is_migration ? j : i].push_back(rate * equations.value_of(link.is_migration ? i : j));
  }
  for (std::size_t i = 0; i < terms.size(); ++i) {
    Expr& drift = equations.species[i].change.drift;
    drift = drift + graph.sum(terms[i]);
  }
}

void add_reported_quantities(const Model& model, const std::vector<std::vector<Expr>>& observed,
                             Equations& equations) {
  const int per_patch = static_cast<int>(model.initial.size());
  for (int s = 0; s < per_patch; ++s) {
    std::vector<int> members;
    members.reserve(model.patch_count());
    for (int patch = 0; patch < model.patch_count(); ++patch) members.push_back(patch * per_patch + s);
    equations.populations.push_back({model.initial[s].name, members});
    if (!model.patches) continue;
    for (const int member : members)
      equations.populations.push_back({equations.species[member].name, {member}, false});
  }
  for (std::size_t o = 0; o < model.observe.size(); ++o) {
    std::vector<Expr> by_patch;
    by_patch.reserve(observed.size());
    for (const std::vector<Expr>& values : observed) by_patch.push_back(values[o]);
    const std::string& name = model.observe[o].name;
    equations.observables.push_back({name, equations.graph->sum(by_patch)});
    for (std::size_t patch = 0; model.patches && patch < by_patch.size(); ++patch) {
      equations.observables.push_back({fmt::format("{}_{}", name, patch + 1), by_patch[patch]});
    }
  }
}

}  // namespace

Equations build_equations(const Model& model, const Parameters& parameters) {
  Equations equations{std::make_shared<Graph>()};
  EventsOfModel events(model, parameters, equations);
  Memories memories(parameters, equations, static_cast<int>(model.initial.size()) * model.patch_count());
  std::vector<std::vector<Expr>> observed;
  observed.reserve(model.patch_count());
  for (int patch = 0; patch < model.patch_count(); ++patch) {
    observed.push_back(add_patch(model, parameters, patch, events, memories, equations));
  }
  add_movement(parameters, static_cast<int>(model.initial.size()), equations);
  add_reported_quantities(model, observed, equations);
  memories.append_to_equations();
  return equations;
}

}  // namespace brink
