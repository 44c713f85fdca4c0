#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "host/formula/syntax.hpp"

namespace brink {

// The names that a model declares, by which products are told apart.
class Vocabulary {
 public:
  enum class Role { parameter, variable, species, jump, function };

  // A function of the model's own, which is written out wherever it is called.
  struct Definition {
    std::vector<std::string> arguments;
    Syntax body;
  };

  void add(const std::string& name, Role role);
  std::optional<Role> role_of(const std::string& name) const;
  // The declared names that a spelling can mean, with or without underscores: itself, if it is one.
  std::vector<std::string> meanings_of(const std::string& spelling) const;
  std::vector<std::string> names() const;
  // The jump process that a measure such as N1 stands for: dN1, N1, or else the only one. Empty if there is
  // none.
  std::string jump_for(const std::string& measure) const;

  std::map<std::string, Definition> definitions;
  std::set<std::string> marks;
  bool lists_what_is_missing = false;  // so a word with an unknown letter is split all the same
  bool has_regimes = false;
  bool has_patches = false;
  bool numbers_its_noises_above = false;  // as in dW^1, so that dW^2 is no square

 private:
  std::vector<std::string> in_order_;
  std::map<std::string, Role> roles_;
  std::map<std::string, std::vector<std::string>> by_key_;
};

// Names that start with dB or dW.
inline bool is_brownian(const std::string& name) { return name.starts_with("dB") || name.starts_with("dW"); }

}  // namespace brink
