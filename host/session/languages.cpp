#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "brink/run.hpp"

namespace brink {
namespace {

// Formats for a key and its value, and for one within another.
struct Language {
  const char* argument;
  const char* nested;
  const char* yes;
  const char* command;
};

std::string setting_in(const Language& language, const std::string& setting) {
  const std::size_t equals = setting.find('=');
  const std::size_t dot = setting.find('.');
  const std::string value = setting.substr(equals + 1);
  if (dot > equals) return fmt::format(fmt::runtime(language.argument), setting.substr(0, equals), value);
  return fmt::format(fmt::runtime(language.nested), setting.substr(0, dot),
                     setting.substr(dot + 1, equals - dot - 1), value);
}

}  // namespace

std::string reworded(const std::string& message, const std::string& language) {
  static const std::map<std::string, Language> languages = {
      {"python", {"{}={}", R"({}={{"{}": {}}})", "True", "brink.{}()"}},
      {"r", {"{} = {}", "{} = list({} = {})", "TRUE", "brink_{}()"}},
      {"matlab", {"'{}', {}", "'{}.{}', {}", "true", "brink('{}', ...)"}}};
  if (!languages.contains(language)) return message;
  const Language& words = languages.at(language);
  const auto argument = [&](const std::string& key, const std::string& value) {
    return setting_in(words, key + "=" + value);
  };
  // Those that begin with another come first.
  std::vector<std::pair<std::string, std::string>> phrases = {
      {"--set: ", "argument "},
      {"with --set", "with an argument"},
      {"--overwrite", argument("overwrite", words.yes)}};
  for (const std::string name : {"cpu", "cuda", "reference"})
    phrases.emplace_back("--backend " + name, argument("backend", '"' + name + '"'));
  for (const std::string flag : {"out", "backend", "threads"})
    phrases.emplace_back("--" + flag, "`" + flag + "`");
  for (const std::string name : {"sweep", "outcomes"})
    phrases.emplace_back("brink " + name, fmt::format(fmt::runtime(words.command), name));

  std::string text;
  for (std::string_view rest = message; !rest.empty();) {
    const auto phrase = std::find_if(phrases.begin(), phrases.end(),
                                     [&](const auto& one) { return rest.starts_with(one.first); });
    constexpr std::string_view flag = "--set ";
    std::string_view setting =
        rest.starts_with(flag)
            ? rest.substr(flag.size(), rest.find_first_of(" ,;:\n", flag.size()) - flag.size())
            : "";
    if (setting.ends_with('.')) setting.remove_suffix(1);
    if (!setting.empty()) {
      const bool is_whole = setting.find('=') != std::string_view::npos;
      text += is_whole ? setting_in(words, std::string(setting)) : "argument " + std::string(setting);
      rest.remove_prefix(flag.size() + setting.size());
    } else if (phrase != phrases.end() && !(phrase->first == "with --set" && rest.starts_with("with --set "))) {
      text += phrase->second;
      rest.remove_prefix(phrase->first.size());
    } else {
      text += rest[0];
      rest.remove_prefix(1);
    }
  }
  return text;
}

}  // namespace brink
