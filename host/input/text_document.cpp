#include "host/input/text_document.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/input/model.hpp"
#include "host/support/text.hpp"

namespace brink {

TextDocument::TextDocument(bool names_a_model, Origins& origins)
    : names_a_model_(names_a_model), origins_(origins) {
  if (!names_a_model) json_["model"] = {{"equations", Json::array()}, {"initial", Json::object()}};
}

// The value at a path, which is made if need be. A model's own keys lie within it.
Json& TextDocument::at(std::vector<std::string> steps, const Place& place) {
  if (!names_a_model_ && index_of(model_keys(), steps[0]) >= 0) steps.insert(steps.begin(), "model");
  Json* value = &json_;
  std::string path;
  for (const std::string& step : steps) {
    const bool is_item = step == "+" || step == "last";
    if (!value->is_null() && (is_item ? !value->is_array() : !value->is_object()))
      place.fail("this is given twice; keep one");
    if (step == "+" || (is_item && value->empty())) value->push_back(nullptr);
    path += is_item ? fmt::format("[{}]", value->size() - 1) : (path.empty() ? "" : ".") + step;
    value = is_item ? &value->back() : &(*value)[step];
    origins_.in_text.try_emplace(path, Place{place.file, path, place.line, place.column});
  }
  return *value;
}

void TextDocument::put(const std::vector<std::string>& steps, const Json& value, const Place& place) {
  Json& target = at(steps, place);
  if (!value.is_object() || value.contains("by_regime") || value.contains("by_patch")) {
    if (!target.is_null()) place.fail(fmt::format("'{}' is given twice; keep one", steps.back()));
    target = value;
    return;
  }
  for (const auto& [key, part] : value.items()) {
    std::vector<std::string> inner = steps;
    std::ranges::replace(inner, std::string("+"), std::string("last"));
    inner.push_back(key);
    put(inner, part, place);
  }
}

}  // namespace brink
