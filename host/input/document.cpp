#include "host/input/document.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <set>

#include "host/support/files.hpp"
#include "host/support/limits.hpp"

namespace brink {
namespace {

// Refuses what the parser would take in silence or slowly: a repeated key, deep nesting, a vast object.
class StructureCheck {
 public:
  explicit StructureCheck(std::string file) : file_(std::move(file)) {}

  bool operator()(int depth, Json::parse_event_t event, const Json& parsed) {
    if (depth > limits::nesting) {
      Place{file_, ""}.fail(fmt::format("values nest deeper than the limit of {}", limits::nesting));
    }
    if (event == Json::parse_event_t::object_start) open_.emplace_back();
    if (event == Json::parse_event_t::object_end) open_.pop_back();
    if (event != Json::parse_event_t::key) return true;

    Object& object = open_.back();
    object.current = parsed.get<std::string>();
    if (!object.keys.insert(object.current).second) here().fail("duplicate key; keep the one that you mean");
    if (object.keys.size() > limits::definitions) {
      here().fail(fmt::format("more keys than the limit of {}", limits::definitions));
    }
    return true;
  }

 private:
  struct Object {
    std::set<std::string> keys;
    std::string current;
  };

  Place here() const {
    std::string path;
    for (const Object& object : open_) path += (path.empty() ? "" : ".") + object.current;
    return {file_, path};
  }

  std::string file_;
  std::vector<Object> open_;
};

}  // namespace

std::string read_input_file(const std::filesystem::path& path, const Place& named_at) {
  std::optional<std::string> bytes = read_file(path, limits::file_bytes + 1);
  if (!bytes) named_at.fail(fmt::format("cannot read '{}': {}", path.string(), last_system_error()));
  return std::move(*bytes);
}

Json parse_document(std::string_view bytes, const std::string& file) {
  if (bytes.size() > limits::file_bytes) {
    Place{file, ""}.fail(fmt::format("the file is larger than the limit of {} MB", limits::file_bytes >> 20U));
  }
  try {
    return Json::parse(bytes, StructureCheck(file), true, true);
  } catch (const Json::exception& error) {
    const std::string message = error.what();
    Place{file, ""}.fail(message.substr(message.find("] ") + 2));
  }
}

}  // namespace brink
