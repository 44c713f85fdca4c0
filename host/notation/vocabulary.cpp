#include "host/notation/vocabulary.hpp"

#include "host/formula/typography.hpp"

namespace brink {
namespace {

std::string key_of(std::string name) {
  if (name.starts_with("var") && !greek_letter(name.substr(3, name.find_first_of("_0123456789") - 3)).empty())
    name.erase(0, 3);
  std::erase(name, '_');
  return name;
}

}  // namespace

void Vocabulary::add(const std::string& name, Role role) {
  if (!roles_.insert_or_assign(name, role).second) return;
  in_order_.push_back(name);
  by_key_[key_of(name)].push_back(name);
}

std::optional<Vocabulary::Role> Vocabulary::role_of(const std::string& name) const {
  const auto found = roles_.find(name);
  return found == roles_.end() ? std::nullopt : std::optional(found->second);
}

std::vector<std::string> Vocabulary::meanings_of(const std::string& spelling) const {
  if (roles_.contains(spelling)) return {spelling};
  if (const auto found = by_key_.find(key_of(spelling)); found != by_key_.end()) return found->second;
  // x_t is x, and with patches so is x_i.
  const bool is_indexed = has_patches && spelling.ends_with('i') && spelling.find('_') != std::string::npos;
  if (!spelling.ends_with("_t") && !is_indexed) return {};
  const auto found = by_key_.find(key_of(spelling.substr(0, spelling.size() - 1)));
  if (found == by_key_.end() || (!is_indexed && roles_.at(found->second[0]) == Role::parameter)) return {};
  return found->second;
}

std::vector<std::string> Vocabulary::names() const { return in_order_; }

std::string Vocabulary::jump_for(const std::string& measure) const {
  std::vector<std::string> jumps;
  for (const auto& [name, role] : roles_) {
    if (role == Role::jump && (key_of(name) == "d" + measure || key_of(name) == measure)) return name;
    if (role == Role::jump) jumps.push_back(name);
  }
  return jumps.size() == 1 && measure.size() == 1 ? jumps[0] : "";
}

}  // namespace brink
