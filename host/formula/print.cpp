#include "host/formula/print.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/support/text.hpp"

namespace brink {
namespace {

bool has_minus_sign(Expr e) {
  const Expr first = e->op == Op::product ? e->args[0] : e;
  return first->op == Op::number && first->value < 0;
}

class FormulaPrinter {
 public:
  explicit FormulaPrinter(const std::function<std::string(Expr)>& name_of) : name_of_(name_of) {}

  std::string any(Expr e) {
    // Helpers can make a small graph whose text is astronomically long.
    constexpr int most_parts = 20'000;
    if (++parts_ > most_parts) return "...";
    if (e->op == Op::number) return fmt::format("{}", e->value);
    if (e->args.empty()) return name_of_(e);
    if (e->op == Op::sum) return sum(e);
    if (e->op != Op::call) return product(e);
    std::vector<std::string> args;
    for (const Expr arg : e->args) args.push_back(any(arg));
    return fmt::format("{}({})", traits(e->function).name, join(args));
  }

 private:
  std::string sum(Expr e) {
    std::vector<Expr> terms = e->args;
    const auto positive = std::find_if_not(terms.begin(), terms.end(), has_minus_sign);
    if (positive != terms.end()) std::rotate(terms.begin(), positive, positive + 1);
    std::string text;
    for (const Expr term : terms) {
      const std::string part = any(term);
      if (text.empty()) {
        text = part;
      } else {
        text += has_minus_sign(term) && part[0] == '-' ? " - " + part.substr(1) : " + " + part;
      }
    }
    return text;
  }

  std::string product(Expr e) {
    std::vector<Expr> factors = factors_of(e);
    std::stable_partition(factors.begin(), factors.end(), [](Expr f) { return f->is_constant(); });
    std::vector<std::string> above;
    std::string below;
    for (const Expr factor : factors) {
      const auto [base, exponent] = base_and_exponent(factor);
      if (factor->op == Op::number) {
        if (!factor.is(-1)) above.push_back(fmt::format("{}", std::abs(factor->value)));
      } else if (exponent->op == Op::number && exponent->value < 0) {
        below += "/" + power(base, -exponent);
      } else {
        above.push_back(power(base, exponent));
      }
    }
    return (has_minus_sign(e) ? "-" : "") + (above.empty() ? "1" : join(above, "*")) + below;
  }

  std::string power(Expr base, Expr exponent) {
    if (exponent.is(0.5)) return "sqrt(" + any(base) + ")";
    return exponent.is(1) ? atom(base) : atom(base) + "^" + atom(exponent);
  }

  std::string atom(Expr e) {
    const bool is_bare = (e->args.empty() || e->op == Op::call) && !has_minus_sign(e);
    return is_bare ? any(e) : "(" + any(e) + ")";
  }

  const std::function<std::string(Expr)>& name_of_;
  int parts_ = 0;
};

}  // namespace

std::string print_formula(Expr e, const std::function<std::string(Expr)>& name_of) {
  return FormulaPrinter(name_of).any(e);
}

}  // namespace brink
