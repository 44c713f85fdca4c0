#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <vector>

namespace brink {

// A formula as it was typed. Names mean nothing yet.
struct Syntax {
  enum class Kind {
    number,
    name,
    call,
    sum,      // any number of operands; a - b is a + negation(b)
    product,  // likewise; a / b is a * reciprocal(b)
    negation,
    reciprocal,  // only as a later operand of a product
    power,
    comparison  // `name` is one of < <= > >=
  };

  Kind kind = Kind::number;
  std::size_t position = 0;  // in bytes, from the start of the text
  double value = 0;
  std::string name = {};
  std::vector<Syntax> operands = {};
  bool is_declared = false;  // a `pi` that is the model's own
};

// A fault at a byte position in a formula. The reader adds the file and the place.
class FormulaError : public std::runtime_error {
 public:
  FormulaError(std::size_t position, const std::string& problem, std::string advice = "")
      : std::runtime_error(problem), position_(position), advice_(std::move(advice)) {}

  std::size_t position() const { return position_; }
  const std::string& advice() const { return advice_; }

 private:
  std::size_t position_;
  std::string advice_;
};

}  // namespace brink
