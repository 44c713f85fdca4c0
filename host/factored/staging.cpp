#include "host/factored/staging.hpp"

#include <algorithm>

namespace brink {

bool Staging::follows_the_pieces(Expr e) const {
  const bool switches = builder_.recipe().regimes > 1;
  return e->uses(Op::differential) || e->uses(Op::time) ||
         (e->uses(Op::length) && (switches || builder_.recipe().events.wait_slot >= 0)) ||
         (switches && builder_.problem().parameters.any_switches({e}));
}

bool Staging::is_shared(Expr e) const { return !e->uses(Op::growth) && e->species.none(); }

Expr Staging::collected(const std::vector<Expr>& terms) const {
  Graph& graph = *builder_.equations().graph;
  std::map<Expr, std::vector<Expr>> coefficients;
  for (const Expr term : terms) {
    std::vector<Expr> common;
    std::vector<Expr> own;
    for (const Expr factor : factors_of(term)) (is_shared(factor) ? common : own).push_back(factor);
    coefficients[graph.product(own)].push_back(graph.product(common));
  }
  std::vector<Expr> joined;
  joined.reserve(coefficients.size());
  for (const auto& [own, common] : coefficients) joined.push_back(graph.sum(common) * own);
  return graph.sum(joined);
}

Operand Staging::new_slot(double first) {
  const Operand slot = builder_.before(slots_);
  slot_numbers_.emplace(slot.index(), slots_);
  if (first != 0) enter_.push_back({slots_, slot.number(first).index()});
  ++slots_;
  return slot;
}

Operand Staging::on_entering(Operand value) {
  enter_.push_back({slots_, value.index()});
  return new_slot();
}

Operand Staging::shared(Expr e, const std::function<Operand(Operand, Operand)>& next) {
  const std::vector<int> axes = builder_.problem().parameters.axes_behind({e});
  const auto group =
      static_cast<int>(std::find(shared_axes_.begin(), shared_axes_.end(), axes) - shared_axes_.begin());
  if (group == std::ssize(shared_)) {
    shared_axes_.push_back(axes);
    shared_.emplace_back();
  }
  const int slot = static_cast<int>(shared_[group].size());
  shared_[group].push_back({slot, next(builder_.before(slot), builder_.stored_formula(e)).index()});
  return builder_.input(Operand::Code::shared, kernel::shared_input(group, slot));
}

Operand Staging::value(Expr e) { return timed(e).value; }

Staging::Timed Staging::timed(Expr e) {
  const auto found = lowered_.find(e);
  return found != lowered_.end() ? found->second : lowered_.emplace(e, lower(e)).first->second;
}

Staging::Timed Staging::lower(Expr e) {
  constexpr int latency_of_a_call = 12;
  if (e->op == Op::number) return {builder_.stored_formula(e), 0};
  if (is_fixed(e)) return {on_entering(builder_.stored_formula(e)), 0};
  if (is_shared(e)) return {shared(e, [](Operand /*before*/, Operand now) { return now; }), 0};
  if (e->op == Op::sum || e->op == Op::product) return lower_sum_or_product(e);
  // A division is dear, and the first power is nearly always needed too.
  if (e->op == Op::power && ProgramBuilder::is_multiplied_out(e->args[1]) && e->args[1]->value < -1) {
    const auto [inverse, latency] = timed(pow(e->args[0], -1));
    return {inverse.raised(-e->args[1]->value), latency + 3};
  }
  const auto [first, latency] = timed(e->args[0]);
  if (e->op == Op::power && ProgramBuilder::is_multiplied_out(e->args[1]))
    return {first.raised(e->args[1]->value), latency + (e->args[1].is(2) ? 3 : latency_of_a_call)};
  if (e->args.size() == 1) return {first.call(e->function), latency + latency_of_a_call};
  const Timed second = timed(e->args[1]);
  return {e->op == Op::power ? first.then(Operand::Code::power, second.value)
                             : first.call(e->function, second.value),
          std::max(latency, second.latency) + latency_of_a_call};
}

// A step is one long chain, so whatever is ready last is joined last.
Staging::Timed Staging::lower_sum_or_product(Expr e) {
  std::vector<Expr> fixed;
  std::vector<Expr> common;
  std::vector<Timed> parts;
  for (const Expr arg : e->args) {
    if (is_fixed(arg)) {
      fixed.push_back(arg);
    } else if (is_shared(arg)) {
      common.push_back(arg);
    } else {
      parts.push_back(timed(arg));
    }
  }
  if (!common.empty() && std::all_of(fixed.begin(), fixed.end(), [&](Expr part) { return is_shared(part); })) {
    common.insert(common.end(), fixed.begin(), fixed.end());
    fixed.clear();
  }
  for (const std::vector<Expr>& group : {common, fixed}) {
    if (!group.empty())
      parts.insert(parts.begin(), timed(e->op == Op::sum ? e->graph->sum(group) : e->graph->product(group)));
  }
  std::stable_sort(parts.begin(), parts.end(),
                   [](const Timed& a, const Timed& b) { return a.latency < b.latency; });
  Timed result = parts[0];
  for (std::size_t k = 1; k < parts.size(); ++k) {
    result = {
        result.value.then(e->op == Op::sum ? Operand::Code::add : Operand::Code::multiply, parts[k].value),
        std::max(result.latency, parts[k].latency) + 3};
  }
  return result;
}

Operand Staging::total(Operand value) {
  const Operand sum = new_slot();
  step_to(sum, sum + value);
  return sum;
}

// Fixed factors stay outside the sums, of which many then turn out to be the same.
Operand Staging::total(Expr e) {
  Operand sum = builder_.length().number(0);
  for (const Expr term : terms_of(e)) {
    std::vector<Expr> fixed;
    std::vector<Expr> varying;
    for (const Expr factor : factors_of(term)) (is_fixed(factor) ? fixed : varying).push_back(factor);
    const Expr rest = e->graph->product(varying);
    if (!totals_.contains(rest))
      totals_.emplace(rest, is_shared(rest) ? shared(rest, std::plus()) : total(value(rest)));
    sum = sum + value(e->graph->product(fixed)) * totals_.at(rest);
  }
  return sum;
}

Operand Staging::largest(Expr e) {
  if (is_fixed(e)) return value(apply(Function::abs, e));
  return shared(e, [](Operand before, Operand now) { return before.call(Function::max_magnitude, now); });
}

Factored Staging::finished(Operand holds) {
  leave_with(slots_++, holds);
  Factored factored{
      slots_, builder_.routine_of(enter_), {}, builder_.routine_of(step_), builder_.routine_of(leave_)};
  for (const auto& stores : shared_) factored.shared.push_back(builder_.routine_of(stores));
  return factored;
}

}  // namespace brink
