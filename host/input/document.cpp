#include "host/input/document.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <set>

#include "host/input/encoding.hpp"
#include "host/input/loose_json.hpp"
#include "host/support/files.hpp"
#include "host/support/limits.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

// A pass before the document is built. It places faults of syntax in the text as typed, and refuses what the
// parser would take in silence or slowly: a repeated key, deep nesting, a vast object.
class StructureCheck final : public nlohmann::json_sax<Json> {
 public:
  StructureCheck(const std::string& file, std::string_view typed, const Rewritten& strict)
      : file_(file), typed_(typed), strict_(strict) {}

  bool null() override { return count_value(); }
  bool boolean(bool /*value*/) override { return count_value(); }
  bool number_integer(number_integer_t /*value*/) override { return count_value(); }
  bool number_unsigned(number_unsigned_t /*value*/) override { return count_value(); }
  bool number_float(number_float_t /*value*/, const string_t& /*text*/) override { return count_value(); }
  bool string(string_t& /*value*/) override { return count_value(); }
  bool binary(binary_t& /*value*/) override { return count_value(); }
  bool start_object(std::size_t /*size*/) override { return open(); }
  bool start_array(std::size_t /*size*/) override { return open(); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }

  bool key(string_t& name) override {
    Level& object = open_.back();
    object.key = name.substr(0, limits::name_length);
    if (name.size() > limits::name_length) {
      here().fail(fmt::format("this key is longer than the limit of {}", limits::name_length));
    }
    if (!object.keys.insert(name).second) here().fail("duplicate key; keep the one that you mean");
    if (object.keys.size() > limits::definitions) {
      here().fail(fmt::format("more keys than the limit of {}", limits::definitions));
    }
    return true;
  }

  bool parse_error(std::size_t bytes_read, const std::string& /*token*/,
                   const Json::exception& error) override {
    // The library's own line, column and excerpt are those of the rewritten text.
    std::string problem = error.what();
    const std::size_t dash = problem.find(" - ");
    problem.erase(0, dash == std::string::npos ? problem.find("] ") + 2 : dash + 3);
    problem = problem.substr(0, problem.find("; last read"));
    if (problem == "invalid literal")
      problem = "expected a number, true, false, a bracket, or text in double quotes";
    constexpr std::size_t longest = 200;
    fail_in_text(file_, typed_, strict_.origin(bytes_read - 1), problem.substr(0, longest));
  }

 private:
  // An object, or a list, which has no keys.
  struct Level {
    std::set<std::string> keys;
    std::string key;
  };

  bool count_value() {
    if (++values_ > limits::file_values) {
      here().fail(fmt::format("the file has more values than the limit of {}", limits::file_values));
    }
    return true;
  }

  bool open() {
    if (std::ssize(open_) == limits::nesting) {
      Place{file_, ""}.fail(fmt::format("values nest deeper than the limit of {}", limits::nesting));
    }
    open_.emplace_back();
    return count_value();
  }

  bool close() {
    open_.pop_back();
    return true;
  }

  Place here() const {
    std::string path;
    for (const Level& level : open_) path += (path.empty() || level.key.empty() ? "" : ".") + level.key;
    return {file_, path};
  }

  const std::string& file_;
  std::string_view typed_;
  const Rewritten& strict_;
  std::vector<Level> open_;
  std::size_t values_ = 0;
};

}  // namespace

std::string read_input_file(const std::filesystem::path& path, const Place& named_at) {
  std::optional<std::string> bytes = read_file(path, limits::file_bytes + 1);
  if (!bytes) named_at.fail(fmt::format("cannot read '{}': {}", path.string(), last_system_error()));
  return std::move(*bytes);
}

Json parse_json(std::string_view text, const std::string& file) {
  const Rewritten strict = strict_json(text, file);
  if (trimmed(strict.text()).empty()) {
    fail_in_text(file, text, text.size(),
                 "unexpected end of input: there is nothing here; `brink init` writes a first study");
  }
  StructureCheck check(file, text, strict);
  Json::sax_parse(strict.text(), &check);
  return Json::parse(strict.text());
}

std::string document_text(std::string_view bytes, const std::string& file) {
  if (bytes.size() > limits::file_bytes) {
    Place{file, ""}.fail(fmt::format("the file is larger than the limit of {} MB", limits::file_bytes >> 20U));
  }
  return decoded_text(bytes, file);
}

Json parse_document(std::string_view bytes, const std::string& file) {
  return parse_json(document_text(bytes, file), file);
}

}  // namespace brink
