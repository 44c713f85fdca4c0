#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/theory/equilibria.hpp"

namespace brink {

// A model's published conditions, ready to be tested at any point of a problem, which must outlive this.
class Conditions {
 public:
  // A formula that depends on the regime or the patch has a case for each; `where` names it.
  struct QuantityCase {
    int quantity;
    std::string where;
    double value = 0;
  };

  struct InequalityCase {
    int condition;
    const Formula* formula;
    std::string where;
    double left = 0;
    double right = 0;

    bool holds() const;
  };

  struct Outcome {
    std::vector<QuantityCase> quantities = {};
    std::vector<InequalityCase> inequalities = {};

    bool holds(int condition) const;
  };

  // Throws InputError for a fault in their formulas.
  explicit Conditions(const Problem& problem);

  Outcome at(const Point& point) const;
  // The regimes that the chain can be in.
  const std::vector<int>& regimes() const { return regimes_; }

 private:
  const Problem& problem_;
  std::vector<int> regimes_;
  Outcome cases_;
  Evaluator evaluate_;
  std::optional<Equilibria> equilibria_;
};

}  // namespace brink
