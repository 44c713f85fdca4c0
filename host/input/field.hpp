#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "host/input/document.hpp"
#include "host/input/place.hpp"

namespace brink {

// Where a document's values came from, by their paths.
struct Origins {
  std::vector<std::string> flags = {};  // these and all below them were given with --set
  std::map<std::string, Place> in_text = {};
  ReadingLog log = {};
};

// A value in a document, with its place. Each accessor returns what it promises or throws InputError.
class Field {
 public:
  Field(const Json& json, Place place, Origins* origins = nullptr);

  const Place& place() const { return place_; }
  [[noreturn]] void fail(const std::string& problem) const { place_.fail(problem); }

  // Passes on to the user what reading this value came across.
  void tell(const ReadingLog& log) const;

  bool is_object() const;
  bool is_list() const;
  bool is_text() const;

  // Keys of the format, in any letter case. A null value counts as absent.
  void allow_keys(const std::vector<std::string>& keys) const;
  std::optional<Field> find(const std::string& key) const;
  Field at(const std::string& key) const;

  // An object whose keys are the user's own names.
  std::vector<std::pair<std::string, Field>> named_entries() const;
  std::vector<Field> items() const;
  // The items of a list, or else the value itself.
  std::vector<Field> one_or_more() const;

  std::string text() const;
  std::string name() const;
  bool flag() const;
  // The position of the value among `choices`, in any letter case.
  int choice(const std::vector<std::string>& choices) const;
  // A number, or text to be parsed as a formula.
  Formula formula() const;
  // A finite number, or a formula of numbers alone.
  double number() const;
  double positive_number() const;
  std::int64_t integer(std::int64_t least, std::int64_t most) const;
  std::uint64_t unsigned_integer() const;

 private:
  Field child(const Json& json, const std::string& step) const;
  void expect(bool holds, const std::string& wanted) const;

  const Json* json_;
  Place place_;
  Origins* origins_;
};

// Refuses a "format" key from a later release.
void check_format(const Field& document);

inline constexpr int input_format = 1;

}  // namespace brink
