#pragma once

#include <map>
#include <string>
#include <vector>

#include "host/formula/program.hpp"
#include "host/formula/ranges.hpp"
#include "host/system/generator.hpp"
#include "host/system/grid.hpp"

namespace brink {

// Every number that the equations read is in a slot. The first few are the run's own; for the strain, see
// kernels/strain.hpp, and for the pace and the warm-up, long_run.hpp.
enum BuiltInSlot : int {
  root_step_slot,
  threshold_slot,
  regime_slot,
  most_strain_slot,
  pace_slot,
  warm_up_slot,
  start_time_slot,
  built_in_slots
};

// 1 in this regime, counted from 0, and 0 in the others.
inline Expr is_in_regime(Graph& graph, int regime) {
  return 1 + -apply(Function::abs, apply(Function::sign, -regime + graph.leaf(Op::parameter, regime_slot)));
}

// The numbers of a model at one point.
struct PointValues {
  std::vector<std::vector<double>> slots;  // [regime][slot]
  Generator generator;

  // With these slots at zero.
  PointValues without(const std::vector<int>& zeros) && {
    for (std::vector<double>& regime : slots) {
      for (const int slot : zeros) regime[slot] = 0;
    }
    return std::move(*this);
  }
};

// One way from patch to patch, for one species. Patches count from 0 here.
struct Link {
  int species;
  bool is_migration;
  int row;
  int column;
  int slot;
};

// Resolves a model's parameters, initial values, link rates and generator as functions of a grid's axes.
// Construction visits every point, so that a bad value is refused before any work.
class Parameters {
 public:
  Parameters(const StudyData& study, Grid grid);

  const Grid& grid() const { return grid_; }
  // Throws InputError for a value that the model cannot have.
  PointValues at(const Point& point) const;

  // -1 if there is no such parameter.
  int slot_of(const std::string& parameter, int patch) const;
  int initial_slot(int species, int patch) const { return initial_slots_[species][patch]; }
  // A kernel that serves many communities is told of each species whether it is present, and whether it is the
  // invader. Each is 0 or 1. Only a model with few species, in one patch, has these.
  enum class Role { present, invader };
  bool has_roles() const { return first_role_slot_ < std::ssize(slots_); }
  int role_slot(int species, Role role) const {
    return first_role_slot_ + 2 * species + static_cast<int>(role);
  }
  bool reads_roles(Expr e) const;
  const std::vector<Link>& links() const { return links_; }
  const std::string& slot_name(int slot) const { return slots_[slot].name; }
  // Whether the slot differs between regimes.
  bool switches(int slot) const;
  // Whether any of the formulas reads such a slot.
  bool any_switches(const std::vector<Expr>& formulas) const;

  // The axes that reach any of the formulas, ascending.
  std::vector<int> axes_behind(const std::vector<Expr>& formulas) const;
  // Over the whole grid.
  const std::vector<Range>& ranges() const { return ranges_; }
  double fastest_switching() const { return fastest_switching_; }

  // Whether the axis reaches any of these slots, an initial value or the generator.
  bool axis_matters(int axis, const std::vector<int>& slots) const;

 private:
  struct Slot {
    std::string name;
    std::vector<Expr> by_regime;
    std::vector<const Place*> places;
    std::string never_negative = {};  // what the number is, if it cannot be negative
  };

  Expr value_of(const Formula& formula, int regime, int patch);
  Expr parameter_value(const Syntax& name, int regime, int patch);
  int index_of_parameter(const std::string& name) const;
  int add_slot(std::string name, const std::function<const Formula&(int regime)>& formula_in, int patch,
               std::string never_negative);
  void add_parameters();
  void add_initial_values();
  void add_links(const Coupling& coupling);
  void add_generator();
  void check_generator(const Generator& generator, const Point& point) const;
  void check_grid_work(const StudyData& study) const;
  void survey(const StudyData& study);

  const Model& model_;
  Grid grid_;
  Graph graph_;
  std::map<std::string, int> indices_;  // of the parameters, by name
  std::vector<int> axis_of_;            // [parameter]; -1 if it is not varied
  std::map<std::tuple<int, int, int>, Expr> resolved_;
  std::vector<std::string> resolving_;
  std::vector<Slot> slots_;
  std::vector<std::vector<int>> parameter_slots_;  // [parameter][patch]
  std::vector<std::vector<int>> initial_slots_;
  std::vector<Link> links_;
  std::vector<Expr> generator_;
  Evaluator evaluate_;
  std::vector<Range> ranges_;
  double fastest_switching_ = 0;
  int first_role_slot_ = 0;
};

}  // namespace brink
