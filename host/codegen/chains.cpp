#include "host/codegen/chains.hpp"

namespace brink {
namespace {

// What a link of a chain does. max_magnitude(a, b) is max(a, |b|).
enum class LinkKind { none, sum, maximum, minimum };

LinkKind kind_of_link(const Instruction& step) {
  if (step.code == Instruction::Code::add) return LinkKind::sum;
  if (step.code != Instruction::Code::call) return LinkKind::none;
  if (step.function == Function::max || step.function == Function::max_magnitude) return LinkKind::maximum;
  return step.function == Function::min ? LinkKind::minimum : LinkKind::none;
}

class TreeMaker {
 public:
  explicit TreeMaker(const Routine& routine)
      : code_(routine.program.code), uses_(code_.size()), is_inner_(code_.size()) {
    for (const Instruction& step : code_) {
      for (const int operand : step.operands) {
        if (step.is_operation() && operand >= 0) ++uses_[operand];
      }
    }
    for (const Routine::Store& store : routine.stores) ++uses_[store.value];
    for (const Instruction& step : code_) {
      for (int k = 0; k < 2 && kind_of_link(step) != LinkKind::none; ++k) {
        const int operand = step.operands[k];
        is_inner_[operand] = uses_[operand] == 1 && kind_of_link(code_[operand]) == kind_of_link(step) &&
                             !takes_magnitude(step, k);
      }
    }
    for (int i = 0; i < std::ssize(code_); ++i) new_index_.push_back(is_inner_[i] ? -1 : copied(i));
    for (const Routine::Store& store : routine.stores)
      made_.stores.push_back({store.target, new_index_[store.value]});
  }

  Routine routine() && { return std::move(made_); }

 private:
  static bool takes_magnitude(const Instruction& step, int operand) {
    return operand == 1 && step.code == Instruction::Code::call && step.function == Function::max_magnitude;
  }

  int emit(Instruction step) {
    step.only_for = -1;
    made_.program.code.push_back(step);
    return static_cast<int>(made_.program.code.size()) - 1;
  }

  int copied(int index) {
    Instruction step = code_[index];
    if (kind_of_link(step) == LinkKind::none) {
      for (int& operand : step.operands)
        operand = step.is_operation() && operand >= 0 ? new_index_[operand] : operand;
      return emit(step);
    }
    if (kind_of_link(step) == LinkKind::maximum) step.function = Function::max;
    std::vector<int> parts = leaves_of_chain(index);
    for (std::size_t k = 0; k + 1 < parts.size(); k += 2) {
      step.operands = {parts[k], parts[k + 1], -1, -1};
      parts.push_back(emit(step));
    }
    return parts.back();
  }

  std::vector<int> leaves_of_chain(int root) {
    std::vector<int> leaves;
    for (std::vector<int> open = {root}; !open.empty();) {
      const Instruction& link = code_[open.back()];
      open.pop_back();
      for (int k = 0; k < 2; ++k) {
        const int operand = link.operands[k];
        if (is_inner_[operand]) {
          open.push_back(operand);
        } else if (takes_magnitude(link, k)) {
          leaves.push_back(emit({Instruction::Code::call, Function::abs, {new_index_[operand], -1, -1, -1}}));
        } else {
          leaves.push_back(new_index_[operand]);
        }
      }
    }
    return leaves;
  }

  const std::vector<Instruction>& code_;
  std::vector<int> uses_;
  std::vector<bool> is_inner_;  // of a chain, and not its end
  std::vector<int> new_index_;
  Routine made_;
};

}  // namespace

Routine with_chains_as_trees(const Routine& routine) { return TreeMaker(routine).routine(); }

}  // namespace brink
