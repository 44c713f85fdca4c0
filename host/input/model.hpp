#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "host/input/place.hpp"
#include "host/notation/vocabulary.hpp"

// A model as its file states it. Formulas are parsed, but their names are not yet resolved.

namespace brink {

class Field;

// A formula, or a list with an entry for each regime or patch.
struct Value {
  enum class Kind { formula, by_regime, by_patch };

  Kind kind = Kind::formula;
  Formula formula = {};  // a list has only its place
  std::vector<Value> items = {};

  const Formula& entry(int regime, int patch) const {
    if (kind == Kind::formula) return formula;
    return items[kind == Kind::by_regime ? regime : patch].entry(regime, patch);
  }
};

struct Definition {
  std::string name;
  Value value;
};

// `name = formula`: an equation if the name is d<species>, and otherwise a helper.
struct Statement {
  std::string name;
  Formula formula;
};

struct Mention {
  std::string name;
  Place place;
};

struct FormulaMatrix {
  Place place;
  std::vector<std::vector<Formula>> rows = {};
};

struct Switching {
  FormulaMatrix generator;
  std::optional<int> start = {};  // from 1
  Place start_place = {};
};

// Movement of one species between patches.
struct Coupling {
  enum class Layout { matrix, ring, line, all, grid, edges };

  std::string species;
  bool is_migration = false;
  Layout layout = Layout::matrix;
  FormulaMatrix rates = {};                     // a matrix; or a row of one rate for each edge; or one rate
  int columns = 0;                              // of a grid, or 0 for a square one
  std::vector<std::pair<int, int>> edges = {};  // as the row and column of a matrix, from 0

  struct Entry {
    int row;
    int column;
    const Formula* rate;
  };

  // The entries of the matrix that it stands for, but for those that are plainly zero.
  std::vector<Entry> entries(int patches) const;
};

struct Patches {
  int count = 1;
  std::vector<Coupling> couplings = {};
};

// The law of a number that each jump draws afresh.
struct MarkLaw {
  enum class Kind { uniform, normal, exponential, gamma, values };
  std::string name;
  Place place;
  Kind kind = Kind::values;
  std::vector<Formula> numbers = {};
  std::vector<Formula> weights = {};  // of the values; none if they are equally likely
};

struct JumpProcess {
  std::string name;
  Formula rate = {};
  bool is_compensated = false;
  std::optional<Place> lacks_compensation = {};  // until an integral says it, if the declaration does not
  std::vector<MarkLaw> marks = {};
};

// Exactly one of `every`, `at` and `when` is given.
struct Impulse {
  Place place;
  std::optional<Formula> every = {};
  std::optional<Formula> first = {};
  std::vector<Formula> at = {};
  std::optional<Formula> when = {};
  std::vector<Statement> new_values = {};  // by species, or by a species in one patch, such as x_2
};

// Of two Brownian motions.
struct Correlation {
  std::string first;
  std::string second;
  Formula value;
};

// A published sufficient condition: if every inequality holds, then `implies`.
struct Condition {
  std::string name;
  std::vector<Formula> inequalities = {};
  std::string implies = {};
  std::string source = {};
};

struct Model {
  Place place;
  std::string title = {};
  std::string source = {};
  std::vector<Definition> parameters = {};
  std::vector<Definition> initial = {};  // the species, in order
  std::vector<Statement> statements = {};
  std::vector<Mention> observe = {};
  std::vector<Mention> signed_species = {};
  bool stratonovich = false;
  bool states_its_calculus = false;
  std::optional<Switching> switching = {};
  std::optional<Patches> patches = {};
  std::vector<Statement> quantities = {};  // named parts of the conditions
  std::vector<Condition> conditions = {};
  std::vector<JumpProcess> jumps = {};
  std::vector<Impulse> impulses = {};
  std::vector<Statement> history = {};  // of species, before time zero

  std::vector<Correlation> correlations = {};
  ReadingLog log = {};

  std::map<std::string, Formula> logarithms = {};  // the equations that were typed for d ln x, by statement

  // In the plain notation, but for d ln x if it was typed so.
  const Formula& as_typed(const Statement& statement) const {
    return logarithms.contains(statement.name) ? logarithms.at(statement.name) : statement.formula;
  }
  bool is_plain_text() const { return place.line > 0; }
  int regime_count() const { return switching ? static_cast<int>(switching->generator.rows.size()) : 1; }
  int patch_count() const { return patches ? patches->count : 1; }
  // The name before a patch's number, as in x_2 or x2, and that patch from 0.
  std::optional<std::pair<std::string, int>> in_one_patch(const std::string& name) const;
};

inline const std::vector<std::string> layout_names = {"matrix", "ring", "line", "all", "grid", "edges"};

inline const std::vector<std::string> law_names = {"uniform", "normal", "exponential", "gamma", "values"};

const std::vector<std::string>& model_keys();
Model read_model(const Field& document);

// The `jumps`, `impulses` and `history` of a model, or of a study that changes them.
void read_events(const Field& document, Model& model);

// Applies the parts of a model that a study may replace.
void override_model(Model& model, const Field& study);

std::vector<Mention> read_mentions(const Field& list);

// Refuses lists and matrices of the wrong size, and a model that is too large once it is written out for each
// regime and patch.
void check_sizes(const Model& model);

std::set<std::string> names_in_formulas(const Model& model);
// One spelling for dB_1 and dB1. Any other name is left as it is.
std::string motion_named(std::string name);

// Where the name stands in `names`; otherwise an InputError about an unknown `kind`.
int position_among(const Mention& mention, const std::vector<std::string>& names, const std::string& kind);

template <class Named>
std::vector<std::string> names_of(const std::vector<Named>& all) {
  std::vector<std::string> names;
  names.reserve(all.size());
  for (const Named& one : all) names.push_back(one.name);
  return names;
}

}  // namespace brink
