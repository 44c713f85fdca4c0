#include "host/notation/trees.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <utility>

#include "host/formula/resolve.hpp"
#include "host/formula/typography.hpp"
#include "host/notation/vocabulary.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

// How tightly it binds.
enum class Binding { comparison, sum, product, power, atom };

Binding binding_of(const Syntax& syntax) {
  using Kind = Syntax::Kind;
  if (syntax.kind == Kind::comparison) return Binding::comparison;
  if (syntax.kind == Kind::sum || syntax.kind == Kind::negation || syntax.value < 0) return Binding::sum;
  if (syntax.kind == Kind::product)
    return binding_of(syntax.operands[0]) == Binding::sum && syntax.operands[0].kind != Kind::sum
               ? Binding::sum
               : Binding::product;
  return syntax.kind == Kind::power ? Binding::power : Binding::atom;
}

// The two notations differ only in these.
struct Notation {
  std::string (*text)(const Syntax&);
  const char* opening;
  const char* closing;

  std::string at_least(Binding binding, const Syntax& syntax) const {
    return binding_of(syntax) < binding ? opening + text(syntax) + closing : text(syntax);
  }

  std::string sum(const Syntax& syntax) const {
    std::string all;
    for (const Syntax& term : syntax.operands) {
      const bool is_taken = term.kind == Syntax::Kind::negation;
      all += all.empty()
                 ? at_least(Binding::sum, term)
                 : (is_taken ? " - " : " + ") + at_least(Binding::product, is_taken ? term.operands[0] : term);
    }
    return all;
  }

  std::string factor(const Syntax& syntax, bool is_first) const {
    return is_first && syntax.kind == Syntax::Kind::negation ? text(syntax)
                                                             : at_least(Binding::product, syntax);
  }

  std::string arguments(const Syntax& call) const {
    std::vector<std::string> all;
    all.reserve(call.operands.size());
    for (const Syntax& argument : call.operands) all.push_back(text(argument));
    return join(all);
  }
};

const Notation plain_notation{plain_text, "(", ")"};
const Notation latex_notation{latex_text, "\\left(", "\\right)"};

std::string latex_number(double value) {
  const std::string text = fmt::format("{}", value);
  const std::size_t e = text.find('e');
  return e == std::string::npos
             ? text
             : fmt::format("{} \\cdot 10^{{{}}}", text.substr(0, e), std::stoi(text.substr(e + 1)));
}

// Differentials stay outside the fraction.
std::string latex_product(const Syntax& product) {
  std::string above;
  std::string below;
  std::string after;
  const auto append = [](std::string& to, const Syntax& factor, bool is_alone) {
    const std::string text = is_alone ? latex_text(factor) : latex_notation.factor(factor, to.empty());
    const bool needs_a_dot = (text[0] >= '0' && text[0] <= '9') ||
                             (text.starts_with("\\left(") && find_part(factor, [](const Syntax& part) {
                                                               return part.name == "t";
                                                             }) != nullptr);
    to += (to.empty() ? ""
                      : (needs_a_dot ? " \\cdot "
                                     : ((to + text).find("\\mathit") != std::string::npos ? " \\, " : " "))) +
          text;
  };
  const auto divisors = std::ranges::count(product.operands, Syntax::Kind::reciprocal, &Syntax::kind);
  for (const Syntax& factor : product.operands) {
    if (factor.kind == Syntax::Kind::reciprocal) {
      append(below, factor.operands[0], divisors == 1 && factor.operands[0].kind != Syntax::Kind::comparison);
    } else if (factor.operands.empty() && (factor.name == "dt" || is_brownian(factor.name))) {
      after += " \\, " + latex_text(factor);
    } else {
      append(above, factor, false);
    }
  }
  return (below.empty() ? above : fmt::format("\\frac{{{}}}{{{}}}", above.empty() ? "1" : above, below)) +
         after;
}

}  // namespace

Syntax tree_of(Syntax::Kind kind, std::vector<Syntax> operands, std::string name) {
  if (operands.size() == 1 && (kind == Syntax::Kind::sum || kind == Syntax::Kind::product))
    return std::move(operands[0]);
  return {kind, operands.empty() ? 0 : operands[0].position, 0, std::move(name), std::move(operands)};
}

const Syntax* find_part(const Syntax& syntax, const std::function<bool(const Syntax&)>& holds) {
  if (holds(syntax)) return &syntax;
  for (const Syntax& operand : syntax.operands) {
    if (const Syntax* found = find_part(operand, holds)) return found;
  }
  return nullptr;
}

std::string plain_text(const Syntax& syntax) {
  using Kind = Syntax::Kind;
  const std::vector<Syntax>& parts = syntax.operands;
  const Notation& plain = plain_notation;
  if (syntax.kind == Kind::number) return fmt::format("{}", syntax.value);
  if (syntax.kind == Kind::name) return syntax.name;
  if (syntax.kind == Kind::call) return fmt::format("{}({})", syntax.name, plain.arguments(syntax));
  if (syntax.kind == Kind::sum) return plain.sum(syntax);
  if (syntax.kind == Kind::negation) return "-" + plain.at_least(Binding::product, parts[0]);
  if (syntax.kind == Kind::power)
    return plain.at_least(Binding::atom, parts[0]) + "^" + plain.at_least(Binding::atom, parts[1]);
  if (syntax.kind == Kind::comparison)
    return fmt::format("{} {} {}", plain.at_least(Binding::sum, parts[0]), syntax.name,
                       plain.at_least(Binding::sum, parts[1]));
  std::string text;
  for (const Syntax& factor : parts)
    text += factor.kind == Kind::reciprocal
                ? (text.empty() ? "1/" : "/") + plain.at_least(Binding::power, factor.operands[0])
                : (text.empty() ? "" : "*") + plain.factor(factor, text.empty());
  return text;
}

Syntax regrouped(Syntax syntax) {
  using Kind = Syntax::Kind;
  if (syntax.kind == Kind::negation && binding_of(syntax.operands[0]) == Binding::product) {
    Syntax product = regrouped(std::move(syntax.operands[0]));
    product.operands[0] = tree_of(Kind::negation, {std::move(product.operands[0])});
    return product;
  }
  for (Syntax& part : std::exchange(syntax.operands, {})) {
    const bool is_first = syntax.operands.empty();
    const bool is_unbracketed = syntax.kind == Kind::product ? binding_of(part) == Binding::product ||
                                                                   (is_first && part.kind == Kind::negation)
                                                             : syntax.kind == Kind::sum && is_first;
    Syntax& inner =
        syntax.kind == Kind::sum && !is_first && part.kind == Kind::negation ? part.operands[0] : part;
    inner = regrouped(std::move(inner));
    if (is_unbracketed && part.kind == syntax.kind)
      std::ranges::move(part.operands, std::back_inserter(syntax.operands));
    else
      syntax.operands.push_back(std::move(part));
  }
  return syntax;
}

std::string latex_name(const std::string& name) {
  if (name == "dt" || is_brownian(name)) return "\\mathrm{d}" + latex_name(name.substr(1));
  for (const auto& [suffix, form] : {std::pair<std::string, const char*>("_bar", "\\bar{{{}}}"),
                                     {"_tilde", "\\tilde{{{}}}"},
                                     {"_hat", "\\hat{{{}}}"}}) {
    if (name.ends_with(suffix) && name != suffix)
      return fmt::format(fmt::runtime(form), latex_name(name.substr(0, name.size() - suffix.size())));
  }
  // Such as Kbar or betabar.
  if (const std::string plain = name.substr(0, name.size() - 3);
      name.ends_with("bar") && (plain.size() == 1 || !greek_letter(plain).empty()))
    return latex_name(plain + "_bar");
  if (name.ends_with("_star") && name.find("_star") + 5 == name.size() && name.size() > 5)
    return latex_name(name.substr(0, name.size() - 5)) + "^{*}";
  const auto escaped = [](const std::string& text) {
    std::string safe;
    for (const char c : text) safe += c == '_' ? "\\_" : std::string(1, c);
    return safe;
  };
  const std::string stem = name.substr(0, name.find_first_of("_0123456789", 1));
  std::string below = name.substr(stem.size());
  if (below.starts_with('_') && below.size() > 1) below.erase(0, 1);
  // LaTeX has no command for a capital that looks Latin.
  static const std::vector<std::string> capitals = {"Gamma", "Delta",   "Theta", "Lambda", "Xi",   "Pi",
                                                    "Sigma", "Upsilon", "Phi",   "Psi",    "Omega"};
  const bool is_greek =
      stem[0] >= 'a' ? !greek_letter(stem).empty() && stem != "omicron" : index_of(capitals, stem) >= 0;
  const std::string letter =
      is_greek ? "\\" + stem : (stem.size() == 1 ? escaped(stem) : "\\mathit{" + escaped(stem) + "}");
  return below.empty() ? letter : fmt::format("{}_{{{}}}", letter, escaped(below));
}

std::string latex_text(const Syntax& syntax) {
  using Kind = Syntax::Kind;
  const std::vector<Syntax>& parts = syntax.operands;
  const Notation& latex = latex_notation;
  if (syntax.kind == Kind::number) return latex_number(syntax.value);
  if (syntax.kind == Kind::name) return latex_name(syntax.name);
  if (syntax.kind == Kind::sum) return latex.sum(syntax);
  if (syntax.kind == Kind::product) return latex_product(syntax);
  if (syntax.kind == Kind::negation) return "-" + latex.at_least(Binding::product, parts[0]);
  if (syntax.kind == Kind::power) {
    const std::string base = latex.at_least(Binding::atom, parts[0]);
    const bool is_raised = parts[0].operands.empty() && base.find('^') != std::string::npos;
    return fmt::format("{}^{{{}}}", is_raised ? "\\left(" + base + "\\right)" : base, latex_text(parts[1]));
  }
  if (syntax.kind == Kind::comparison) {
    static const std::map<std::string, std::string> signs = {
        {"<", "<"}, {">", ">"}, {"<=", "\\le"}, {">=", "\\ge"}};
    return fmt::format("{} {} {}", latex.at_least(Binding::sum, parts[0]), signs.at(syntax.name),
                       latex.at_least(Binding::sum, parts[1]));
  }
  if (syntax.name == "sqrt") return "\\sqrt{" + latex.arguments(syntax) + "}";
  const std::string function =
      is_built_in(syntax.name) ? "\\operatorname{" + syntax.name + "}" : latex_name(syntax.name);
  return function + "\\left(" + latex.arguments(syntax) + "\\right)";
}

}  // namespace brink
