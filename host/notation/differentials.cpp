#include "host/notation/differentials.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/notation/trees.hpp"

namespace brink {
namespace {

bool is_white(const Syntax& syntax) { return syntax.name[0] == white_sign; }
bool holds_white(const Syntax& syntax) { return find_part(syntax, is_white) != nullptr; }
bool is_dt(const Syntax& syntax) { return syntax.kind == Syntax::Kind::name && syntax.name == "dt"; }
bool is_draw(const Syntax& syntax) {
  return syntax.kind == Syntax::Kind::name && syntax.name.starts_with("randn");
}

Syntax times_dt(Syntax rate) {
  using Kind = Syntax::Kind;
  if (!holds_white(rate)) return tree_of(Kind::product, {std::move(rate), named("dt")});
  if (is_white(rate)) return named(rate.name.substr(1), rate.position);
  std::vector<Syntax>& parts = rate.operands;
  const auto noisy = std::ranges::count_if(parts, holds_white);
  if (rate.kind != Kind::sum && rate.kind != Kind::negation && (rate.kind != Kind::product || noisy > 1))
    throw FormulaError(find_part(rate, is_white)->position, "this term is not linear in the noise",
                       "white noise can only be a plain factor.");
  const auto calm = rate.kind == Kind::sum
                        ? std::stable_partition(parts.begin(), parts.end(), std::not_fn(holds_white))
                        : parts.begin();
  std::vector<Syntax> drift(parts.begin(), calm);
  parts.erase(parts.begin(), calm);
  for (Syntax& part : parts) part = holds_white(part) ? times_dt(std::move(part)) : std::move(part);
  if (!drift.empty()) parts.insert(parts.begin(), times_dt(tree_of(Kind::sum, std::move(drift))));
  return rate;
}

// Takes one factor of this kind out of a product.
bool take_out(std::vector<Syntax>& factors, bool (*is_it)(const Syntax&)) {
  const auto found = std::ranges::find_if(factors, is_it);
  if (found == factors.end()) return false;
  factors.erase(found);
  return true;
}

Syntax with_noises_joined(Syntax syntax, const Vocabulary& vocabulary) {
  using Kind = Syntax::Kind;
  for (Syntax& operand : syntax.operands) operand = with_noises_joined(std::move(operand), vocabulary);
  if (syntax.kind != Kind::product) return syntax;
  std::vector<Syntax>& factors = syntax.operands;
  const auto is_root = [](const Syntax& one) {
    return one.name == "sqrt" && one.operands.size() == 1 && is_dt(one.operands[0]);
  };
  const auto is_per_dt = [](const Syntax& one) {
    return one.kind == Kind::reciprocal && is_dt(one.operands[0]);
  };
  for (std::size_t k = 0; k < factors.size(); ++k) {
    const std::string name = factors[k].name;
    const bool is_noise = is_differential(factors[k], vocabulary) && name != "dt";
    if (!(is_draw(factors[k]) && take_out(factors, is_root)) && !(is_noise && take_out(factors, is_per_dt)))
      continue;
    std::ranges::find(factors, name, &Syntax::name)->name = is_noise ? white_sign + name : "dB" + name;
    break;
  }
  const bool is_over_dt = std::ranges::any_of(factors, holds_white) && take_out(factors, is_dt);
  syntax = tree_of(Kind::product, std::move(factors));
  return is_over_dt ? times_dt(std::move(syntax)) : syntax;
}

// Of a right side that is linear in it.
std::optional<Syntax> coefficient_of(const Syntax& syntax, const std::string& differential) {
  const auto holds = [&](const Syntax& one) {
    return find_part(one, [&](const Syntax& part) { return part.name == differential; }) != nullptr;
  };
  if (!holds(syntax)) return std::nullopt;
  if (syntax.kind == Syntax::Kind::name) return numeral(1);
  std::vector<Syntax> parts;
  for (const Syntax& operand : syntax.operands) {
    if (const auto own = coefficient_of(operand, differential)) {
      parts.push_back(*own);
    } else if (syntax.kind != Syntax::Kind::sum) {
      parts.push_back(operand);
    }
  }
  return tree_of(syntax.kind, std::move(parts), syntax.name);
}

}  // namespace

Syntax in_differentials(Syntax right_side, bool is_rate, const Vocabulary& vocabulary) {
  Syntax joined = with_noises_joined(std::move(right_side), vocabulary);
  if (const Syntax* draw = find_part(
          joined, [&](const Syntax& part) { return is_draw(part) && !vocabulary.role_of(part.name); }))
    throw FormulaError(draw->position, "a normal number is a noise only with sqrt(dt) beside it",
                       "write dB for the two.");
  const Syntax* differential =
      find_part(joined, [&](const Syntax& part) { return is_differential(part, vocabulary); });
  if (is_rate && differential != nullptr)
    throw FormulaError(differential->position, fmt::format("'{}' cannot stand in a rate", differential->name),
                       "write the noise as dB/dt or xi(t), or the whole equation as dx = (...) dt + (...) dB.");
  if (is_rate) return times_dt(std::move(joined));
  if (const Syntax* white = find_part(joined, is_white))
    throw FormulaError(white->position, "white noise needs a dt here",
                       "write dB in its place, or the left side as dx/dt.");
  return joined;
}

Syntax from_logarithm(const Syntax& change, const std::string& species, bool is_ito,
                      const Vocabulary& vocabulary) {
  using Kind = Syntax::Kind;
  std::vector<Syntax> squares;
  std::set<std::string> seen = {"dt"};
  const auto is_new = [&](const Syntax& part) {
    return is_differential(part, vocabulary) && !seen.contains(part.name);
  };
  while (const Syntax* noise = find_part(change, is_new)) {
    if (!is_brownian(noise->name))
      throw FormulaError(noise->position, "only dt and Brownian motions can move a logarithm",
                         fmt::format("write the equation for d{}.", species));
    seen.insert(noise->name);
    squares.push_back(tree_of(Kind::power, {coefficient_of(change, noise->name).value(), numeral(2)}));
  }
  std::vector<Syntax> terms = {change};
  if (is_ito && !squares.empty())
    terms.push_back(
        tree_of(Kind::product, {numeral(0.5), tree_of(Kind::sum, std::move(squares)), named("dt")}));
  return tree_of(Kind::product, {named(species), tree_of(Kind::sum, std::move(terms))});
}

}  // namespace brink
