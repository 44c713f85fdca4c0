#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>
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

// `name = formula`.
struct Assignment {
  std::string name;
  Syntax formula;
};

// A fault at a byte position in a formula. The reader adds the file and the place.
class FormulaError : public std::runtime_error {
 public:
  FormulaError(std::size_t position, const std::string& problem, std::string advice = "")
      : std::runtime_error(problem), position_(position), advice_(std::move(advice)) {}

  // The same, as a fault in any notation, such as a decimal comma.
  FormulaError in_any_notation() const {
    FormulaError error = *this;
    error.is_in_any_notation_ = true;
    return error;
  }
  bool is_in_any_notation() const { return is_in_any_notation_; }

  std::size_t position() const { return position_; }
  const std::string& advice() const { return advice_; }

 private:
  std::size_t position_;
  std::string advice_;
  bool is_in_any_notation_ = false;
};

Syntax parse_formula(std::string_view text);
Syntax parse_inequality(std::string_view text);
Assignment parse_assignment(std::string_view text);

}  // namespace brink
