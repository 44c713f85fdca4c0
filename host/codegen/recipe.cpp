#include "host/codegen/recipe.hpp"

#include <algorithm>

namespace brink {
namespace {

void mark_what_is_rarely_needed(Routine& routine) {
  std::vector<Instruction>& code = routine.program.code;
  std::vector<bool> is_used(code.size());
  for (const Routine::Store& store : routine.stores) is_used[store.value] = true;
  for (int i = static_cast<int>(code.size()); i-- > 0;) {
    for (int k = 0; k < 4 && code[i].is_operation() && code[i].operands[k] >= 0; ++k) {
      const int operand = code[i].operands[k];
      const int choice = k == 3 && code[i].code == Instruction::Code::if_usually_below ? i : code[i].only_for;
      const bool is_decided =
          choice >= 0 && std::max(code[choice].operands[0], code[choice].operands[1]) < operand;
      code[operand].only_for =
          is_decided && (!is_used[operand] || code[operand].only_for == choice) ? choice : -1;
      is_used[operand] = true;
    }
  }
}

}  // namespace

Routine routine_from(const Program& program, const std::vector<Routine::Store>& stores) {
  const std::vector<Instruction>& all = program.code;
  std::vector<bool> is_needed(all.size());
  for (const Routine::Store& store : stores) is_needed[store.value] = true;
  for (std::size_t i = all.size(); i-- > 0;) {
    for (const int operand : all[i].operands) {
      if (is_needed[i] && all[i].is_operation() && operand >= 0) is_needed[operand] = true;
    }
  }
  Routine routine;
  std::vector<int> place(all.size());
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (!is_needed[i]) continue;
    place[i] = static_cast<int>(routine.program.code.size());
    for (int& operand : routine.program.code.emplace_back(all[i]).operands)
      operand = all[i].is_operation() && operand >= 0 ? place[operand] : operand;
  }
  for (const auto& [target, value] : stores) routine.stores.push_back({target, place[value]});
  mark_what_is_rarely_needed(routine);
  return routine;
}

Routine Recipe::strain() const {
  std::vector<Routine::Store> stores = step.stores;
  std::erase_if(stores, [&](const Routine::Store& store) { return store.target != roles.strain; });
  return routine_from(step.program, stores);
}

}  // namespace brink
