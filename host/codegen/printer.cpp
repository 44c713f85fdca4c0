#include "host/codegen/printer.hpp"

#include <fmt/core.h>

#include <cmath>
#include <limits>

namespace brink {

const char* Printer::array_of(Instruction::Code code) {
  using Code = Instruction::Code;
  static const std::map<Code, const char*> arrays = {{Code::parameter, "constant"},
                                                     {Code::slot, "slot"},
                                                     {Code::increment, "noise.dw"},
                                                     {Code::area, "noise.area"},
                                                     {Code::shared, "noise"}};
  return arrays.contains(code) ? arrays.at(code) : nullptr;
}

std::string Printer::value(int index) {
  if (const auto found = names_.find(index); found != names_.end()) return found->second;
  if (const std::string kept = lookup_ ? lookup_(index) : ""; !kept.empty()) return names_[index] = kept;
  const Instruction& step = program_.code[index];
  // A slot is copied, since the routine may store to it.
  if (!step.is_operation() && step.code != Instruction::Code::slot) return formula(step);
  const std::string name = fmt::format("v{}", variables_++);
  if (step.code != Instruction::Code::if_usually_below) {
    line(fmt::format("const Real {} = {};", name, formula(step)));
    return names_[index] = name;
  }
  const std::string low = value(step.operands[0]);
  const std::string holds = low + " < " + value(step.operands[1]);
  line(fmt::format("Real {} = {};", name, value(step.operands[2])));
  line(fmt::format("if (__builtin_expect(!all({}), 0)) {{", holds));
  const std::map<int, std::string> outside = names_;
  line(fmt::format("{0} = select({1}, {0}, {2}); }}", name, holds, value(step.operands[3])));
  names_ = outside;
  return names_[index] = name;
}

std::string Printer::literal(double number) const {
  const double largest =
      style_.single_precision ? std::numeric_limits<float>::max() : std::numeric_limits<double>::max();
  if (std::isnan(number)) return "Real(not_a_number())";
  if (std::abs(number) > largest) return fmt::format("Real({}infinity<double>())", number < 0 ? "-" : "");
  const std::string digits = fmt::format("{}", number);
  return fmt::format("Real({}{})", digits, digits.find_first_of(".e") == std::string::npos ? ".0" : "");
}

// Nothing, unless this is a sum or difference that is to take in a product.
std::string Printer::fused(const Instruction& step) {
  using Code = Instruction::Code;
  if (style_.fusion != PrintStyle::Fusion::always || (step.code != Code::add && step.code != Code::subtract))
    return "";
  for (const int k : {1, 0}) {
    const Instruction& product = program_.code[step.operands[k]];
    if (product.code != Code::multiply) continue;
    const std::string first = value(product.operands[0]);
    const std::string second = value(product.operands[1]);
    const char* sign = step.code == Code::subtract ? "-" : "";
    return fmt::format("multiply_add({}{}, {}, {}{})", k == 1 ? sign : "", first, second, k == 0 ? sign : "",
                       value(step.operands[1 - k]));
  }
  return "";
}

std::string Printer::formula(const Instruction& step) {
  using Code = Instruction::Code;
  static const std::map<Code, const char*> forms = {{Code::time, "clock.time"},
                                                    {Code::stamp, "clock.stamp"},
                                                    {Code::step, "clock.step"},
                                                    {Code::root, "clock.root"},
                                                    {Code::add, "{} + {}"},
                                                    {Code::subtract, "{} - {}"},
                                                    {Code::multiply, "{} * {}"},
                                                    {Code::negate, "-{}"},
                                                    {Code::reciprocal, "reciprocal({})"},
                                                    {Code::square_root, "sqrt({})"},
                                                    {Code::power, "pow({}, {})"},
                                                    {Code::if_below, "select({} < {}, {}, {})"},
                                                    {Code::if_at_most, "select({} <= {}, {}, {})"},
                                                    {Code::min_where_below, "min_where_below({}, {}, {}, {})"}};
  if (step.code == Code::number) return literal(step.value);
  if (const char* array = array_of(step.code)) return fmt::format("{}[{}]", array, step.operands[0]);
  if (std::string text = fused(step); !text.empty()) return text;
  std::array<std::string, 4> names;
  for (std::size_t k = 0; k < names.size() && step.operands[k] >= 0; ++k) names[k] = value(step.operands[k]);
  if (step.code == Code::multiply && style_.fusion == PrintStyle::Fusion::never)
    return fmt::format("kept({} * {})", names[0], names[1]);
  if (step.code == Code::call)
    return fmt::format("{}({}{}{})", traits(step.function).name, names[0], names[1].empty() ? "" : ", ",
                       names[1]);
  return fmt::format(fmt::runtime(forms.at(step.code)), names[0], names[1], names[2], names[3]);
}

}  // namespace brink
