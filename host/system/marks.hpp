#pragma once

#include <string>
#include <vector>

#include "host/formula/graph.hpp"
#include "host/input/model.hpp"

namespace brink {

// A number that one jump process draws at each jump. Its law's numbers are formulas of the parameters.
struct Mark {
  std::string name;
  MarkLaw::Kind law;
  std::vector<Expr> numbers;
  std::vector<Expr> weights = {};  // of the values; they add up to 1

  Expr mean() const;

  // Of a continuous law: as far as a draw can reach. Of a discrete one: its first and last value.
  Expr lowest() const;
  Expr highest() const;

  struct Node {
    Expr value;
    Expr weight;
  };

  // Exact for a discrete law. Otherwise good to about 1e-8 for a smooth formula, even one that is infinite at
  // an end.
  std::vector<Node> quadrature() const;
};

// An Op::mark leaf is an index into `marks`.
Expr mean_over_marks(Expr e, const std::vector<Mark>& marks);

// Whether it has no corner or step in a continuous mark, so that its mean can be trusted.
bool is_smooth_in_marks(Expr e, const std::vector<Mark>& marks);

bool has_continuous_marks(Expr e, const std::vector<Mark>& marks);

// Its values where the marks are at their ends, in the middle, or at any of their listed values.
std::vector<Expr> cases_over_marks(Expr e, const std::vector<Mark>& marks);

}  // namespace brink
