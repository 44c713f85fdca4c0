#include "host/structure/scaling.hpp"

#include <algorithm>

namespace brink {
namespace {

bool is_positive_integer(Expr e) { return is_integer(e) && e->value > 0; }

}  // namespace

Expr Scaling::value(Expr e) {
  if (e->species.none()) return e;
  if (const auto found = values_.find(e); found != values_.end()) return found->second;
  Graph& graph = *e->graph;
  if (e->op == Op::species) {
    const Expr offset = graph.leaf(Op::offset, e->index);
    return logarithmic_[e->index] ? apply(Function::exp_sum, offset, graph.leaf(Op::remainder, e->index))
                                  : offset;
  }
  if ((e->op == Op::product || e->op == Op::power) && needs_scaling(e)) {
    return values_[e] = scaled(e).mantissa * exponential(scaled(e).scale, graph);
  }
  if (e->is_call(Function::log)) {
    const Logarithm log = logarithm(e->args[0]);
    return values_[e] = log.large + log.small;
  }
  std::vector<Expr> args = e->args;
  for (Expr& arg : args) arg = value(arg);
  return values_[e] = graph.rebuild(e, args);
}

Scaling::Logarithm Scaling::logarithm(Expr e) {
  const Logarithm log = parts(scaled(e).scale, *e->graph);
  return {log.large, log.small + apply(Function::log, scaled(e).mantissa)};
}

bool Scaling::needs_scaling(Expr product) {
  const std::vector<Expr> factors = factors_of(product);
  const bool is_multiple =
      std::count_if(factors.begin(), factors.end(), [](Expr f) { return f->species.any(); }) == 1;
  return std::any_of(factors.begin(), factors.end(), [&](Expr factor) {
    const auto [base, exponent] = base_and_exponent(factor);
    if (is_positive_integer(exponent)) return !is_multiple && can_explode(scaled(base).scale);
    return !scaled(base).scale.empty();
  });
}

// Whether exp(scale) can grow without bound as species vanish.
bool Scaling::can_explode(const Scale& scale) {
  return std::any_of(scale.begin(), scale.end(), [&](const auto& entry) {
    return ranges_(entry.second).low < 0 || explosive_maxima_.contains(entry.first);
  });
}

const Scaling::Scaled& Scaling::scaled(Expr e) {
  if (const auto found = scaled_.find(e); found != scaled_.end()) return found->second;
  const Expr one = e->graph->number(1);
  Scaled result;
  if ((e->species & logarithmic_).none() || e->op == Op::call) {
    result = {value(e)};
  } else if (e->op == Op::species) {
    result = {one, {{e, one}}};
  } else {
    result = e->op == Op::sum ? scaled_sum(e) : scaled_product(e);
  }
  return scaled_[e] = result;
}

Scaling::Scaled Scaling::scaled_product(Expr e) {
  Graph& graph = *e->graph;
  Scaled result{graph.number(1)};
  const auto multiply = [&](const Scaled& base, Expr exponent) {
    accumulate(result.scale, base.scale, exponent);
    // In (x/K)^theta, K^theta may overflow alone, so it joins the scale.
    if (!is_integer(exponent) && !base.scale.empty() && base.mantissa->is_constant() && !base.mantissa.is(1) &&
        ranges_(base.mantissa).low > 0) {
      accumulate(result.scale, {{apply(Function::log, base.mantissa), graph.number(1)}}, exponent);
    } else {
      result.mantissa = result.mantissa * graph.power(base.mantissa, value(exponent));
    }
  };
  std::vector<Expr> calls;
  for (const Expr factor : factors_of(e)) {
    const auto [base, exponent] = base_and_exponent(factor);
    if (base->op == Op::call && traits(base->function).like_its_argument) {
      calls.push_back(factor);
    } else {
      multiply(scaled(base), exponent);
    }
  }
  // In (1 - exp(-c x)) / x the scale to cancel is inside the call: f(u) = u * f(u)/u.
  for (const Expr factor : calls) {
    const auto [call, exponent] = base_and_exponent(factor);
    const Scaled& argument = scaled(call->args[0]);
    if (can_explode(result.scale) && !argument.scale.empty()) {
      const Expr u = apply(Function::away_from_zero, value(call->args[0]));
      multiply({argument.mantissa * apply(call->function, u) / u, argument.scale}, exponent);
    } else {
      multiply(scaled(call), exponent);
    }
  }
  return result;
}

// A sum takes the scale of its largest term, unless a term of order one keeps it from vanishing.
Scaling::Scaled Scaling::scaled_sum(Expr e) {
  Graph& graph = *e->graph;
  std::vector<Scaled> terms;
  bool is_anchored = false;
  bool explodes = false;
  for (const Expr term : e->args) {
    const bool is_swept_to_zero = term->is_constant() && ranges_(term).low == 0;
    terms.push_back(is_swept_to_zero ? Scaled{graph.number(1), {{apply(Function::log, term), graph.number(1)}}}
                                     : scaled(term));
    is_anchored = is_anchored || terms.back().scale.empty();
    explodes = explodes || can_explode(terms.back().scale);
  }
  if (is_anchored && !explodes) return {value(e)};

  Scale common = terms[0].scale;
  if (std::any_of(terms.begin(), terms.end(), [&](const Scaled& term) { return term.scale != common; })) {
    const auto size = [&](const Scaled& term) {
      const Logarithm log = parts(term.scale, graph);
      return log.large + log.small;
    };
    // Pairwise, so that a sum over many patches stays shallow.
    std::vector<Expr> sizes(terms.size());
    std::transform(terms.begin(), terms.end(), sizes.begin(), size);
    for (std::size_t i = 0; i + 1 < sizes.size(); i += 2)
      sizes.push_back(apply(Function::max, sizes[i], sizes[i + 1]));
    common = {{sizes.back(), graph.number(1)}};
    if (explodes) explosive_maxima_.insert(sizes.back());
  }
  std::vector<Expr> mantissas;
  for (Scaled& term : terms) {
    accumulate(term.scale, common, graph.number(-1));
    mantissas.push_back(term.mantissa * exponential(term.scale, graph));
  }
  return {graph.sum(mantissas), common};
}

Expr Scaling::exponential(const Scale& scale, Graph& graph) {
  const bool is_monomial = std::all_of(scale.begin(), scale.end(), [](const auto& entry) {
    return entry.first->op == Op::species && is_positive_integer(entry.second);
  });
  if (!is_monomial) {
    const Logarithm log = parts(scale, graph);
    return apply(Function::exp_sum, log.large, log.small);
  }
  std::vector<Expr> factors;
  for (const auto& [species, exponent] : scale) factors.push_back(graph.power(value(species), exponent));
  return graph.product(factors);
}

Scaling::Logarithm Scaling::parts(const Scale& scale, Graph& graph) {
  std::vector<Expr> large;
  std::vector<Expr> small;
  for (const auto& [part, weight] : scale) {
    const bool is_species = part->op == Op::species;
    large.push_back(value(weight) * (is_species ? graph.leaf(Op::offset, part->index) : part));
    if (is_species) small.push_back(value(weight) * graph.leaf(Op::remainder, part->index));
  }
  return {graph.sum(large), graph.sum(small)};
}

void Scaling::accumulate(Scale& total, const Scale& scale, Expr weight) {
  for (const auto& [part, own_weight] : scale) {
    const Expr sum = total.contains(part) ? total.at(part) + weight * own_weight : weight * own_weight;
    if (sum.is(0)) {
      total.erase(part);
    } else {
      total[part] = sum;
    }
  }
}

}  // namespace brink
