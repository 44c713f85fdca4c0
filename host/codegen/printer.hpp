#pragma once

#include <functional>
#include <map>
#include <string>

#include "host/codegen/recipe.hpp"

namespace brink {

struct PrintStyle {
  // A compiler that chooses which products to fuse with sums can choose otherwise in another copy of the code.
  enum class Fusion { by_compiler, never, always };

  bool single_precision;
  Fusion fusion = Fusion::by_compiler;
};

// Prints a program's values as C++, each once, just before its first use.
class Printer {
 public:
  // Gives the text of a value that is kept elsewhere, or nothing if it is to be printed here.
  using Lookup = std::function<std::string(int value)>;

  Printer(const Program& program, PrintStyle style, Lookup lookup = {})
      : program_(program), style_(style), lookup_(std::move(lookup)) {}

  // Prints what the value needs, and returns its name.
  std::string value(int index);
  void line(const std::string& statement) { text_ += "    " + statement + "\n"; }
  const std::string& text() const { return text_; }

  // The array that an input with an index is in, or nothing.
  static const char* array_of(Instruction::Code code);

 private:
  std::string formula(const Instruction& step);
  std::string fused(const Instruction& step);
  std::string literal(double number) const;

  const Program& program_;
  PrintStyle style_;
  Lookup lookup_;
  std::map<int, std::string> names_;
  int variables_ = 0;
  std::string text_;
};

}  // namespace brink
