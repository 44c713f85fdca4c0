#include "host/input/scheme.hpp"

#include <map>

namespace brink {
namespace {

std::map<std::string, Scheme>& defined_schemes() {
  static std::map<std::string, Scheme> schemes;
  return schemes;
}

}  // namespace

const Scheme& scheme_named(const std::string& name) { return defined_schemes().at(name); }

SchemeDefinition::SchemeDefinition(const std::string& name, const Scheme& scheme) {
  defined_schemes()[name] = scheme;
}

}  // namespace brink
