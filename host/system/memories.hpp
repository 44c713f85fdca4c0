#pragma once

#include <map>
#include <string>
#include <tuple>
#include <vector>

#include "host/system/equations.hpp"

namespace brink {

// Turns what a model reads of its own past into further species, which follow the model's own and are in no
// result. Limits, logarithms and pruning then treat the past as they treat the present.
class Memories {
 public:
  Memories(const Parameters& parameters, Equations& equations, int own_species)
      : parameters_(parameters), equations_(equations), own_species_(own_species) {}

  // Each returns what stands for the past of `source`. A fault is reported at `place`.
  Expr delayed(Expr source, const std::string& name, Expr delay, const Place& place);
  Expr gamma_delay(Expr source, Expr mean, Expr shape, const Place& place);
  Expr window_mean(Expr source, Expr length, const Place& place);

  // Once the model's own species are complete, with their histories.
  void append_to_equations();

 private:
  Expr add(std::string name, const Memory& memory, const Place& place);
  void require_time(Expr time, bool may_be_zero, const Place& place, const std::string& what);
  bool is_always_zero(Expr e) const;
  Expr past_of(Expr e, Expr time) const;

  const Parameters& parameters_;
  Equations& equations_;
  int own_species_;
  std::vector<Species> added_;
  std::map<std::tuple<Expr, Expr, bool>, Expr> known_;
  std::map<int, std::pair<Expr, Mark>>
      filters_;  // by stage of a gamma delay: its formula, and the law of its own delay
  int distributed_ = 0;
};

// A memory is signed if its source can be negative.
Equations with_signs_of_memories(Equations equations, const Parameters& parameters);

// Puts its source in the place of each lag; or of each memory, which is right at an equilibrium.
enum class Forgetting { lags, all };
Substitution forgetting(const Equations& equations, Forgetting which);

// By species: the total delay, and the number of lags, on the longest way from it to the present.
struct Reach {
  Expr time;
  int lags = 0;
};
std::vector<Reach> reaches_of(const Equations& equations);

}  // namespace brink
