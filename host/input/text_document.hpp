#pragma once

#include <nlohmann/json.hpp>

#include "host/input/field.hpp"

namespace brink {

// The JSON of a plain-text study while it is being filled, with the place in the text of each value.
class TextDocument {
 public:
  TextDocument(bool names_a_model, Origins& origins);

  // Whether it gives values to another file's model, and has no equations of its own.
  bool names_a_model() const { return names_a_model_; }
  // At a path, in which "+" is a new item of a list and "last" its last. A value given twice is refused.
  void put(const std::vector<std::string>& steps, const Json& value, const Place& place);
  void warn(const Place& place, const std::string& text) { origins_.log.warnings.push_back(place.say(text)); }
  Json take() && { return std::move(json_); }

 private:
  Json& at(std::vector<std::string> steps, const Place& place);

  bool names_a_model_;
  Origins& origins_;
  Json json_ = Json::object();
};

}  // namespace brink
