#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "brink/study.hpp"
#include "host/formula/typography.hpp"
#include "host/input/field.hpp"
#include "host/input/settings.hpp"
#include "host/input/study.hpp"
#include "host/input/text_study.hpp"
#include "host/support/embedded.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

bool is_shipped(const std::string& name) { return index_of(names_of(shipped_models()), lower_case(name)) >= 0; }

std::string shipped_advice(const std::string& name) {
  const std::vector<std::string> names = names_of(shipped_models());
  return fmt::format("{}Shipped models: {}.", did_you_mean(name, names), join(names));
}

// JSON or plain text.
struct SavedDocument {
  SavedDocument(std::string_view bytes, const std::string& file) : place{file, ""} {
    const std::string text = document_text(bytes, file);
    if (is_plain_text(text, file)) place.line = place.column = 1;
    json = place.line > 0 ? parse_plain_text(text, file, origins) : parse_json(text, file);
  }

  Field root() { return {json, place, &origins}; }

  Place place;
  Origins origins;
  Json json;
};

Model model_from_text(std::string_view text, const std::string& file) {
  SavedDocument document(text, file);
  const Field root = document.place.line == 0 ? document.root() : document.root().at("model");
  if (document.place.line > 0 && !root.is_object())
    document.place.fail("a model file needs equations of its own");
  Model model = read_model(root);
  model.log = document.origins.log;
  return model;
}

// A backslash is legal in a name here, so it is taken as Windows' separator only if no such file exists.
std::filesystem::path model_path(const std::filesystem::path& folder, std::string name) {
  if (std::error_code ignored; !std::filesystem::exists(folder / name, ignored)) {
    std::replace(name.begin(), name.end(), '\\', '/');
  }
  return (folder / name).lexically_normal();
}

Model load_model(const Field& field, const std::filesystem::path& folder) {
  if (!field.is_text()) return read_model(field);
  std::string name(trimmed(field.text()));
  // A file's name may hold what would otherwise start a comment.
  if (std::error_code ignored;
      field.place().line > 0 && !std::filesystem::exists(model_path(folder, name), ignored))
    name.resize(name.size() - find_pattern(name, R"(\s+(?:#|%|//).*$)").value_or("").size());
  const std::filesystem::path path = model_path(folder, name);
  const std::string word = lower_case(plain_word(name));
  // A study may have been written for a file, before a model of that name was shipped.
  static const std::vector<std::string> reserved = {"coupled-noise", "holling2", "leslie-gower", "patches",
                                                    "ratio-holling4"};
  if (std::error_code ignored;
      is_shipped(word) && (index_of(reserved, word) >= 0 || !std::filesystem::is_regular_file(path, ignored)))
    return model_from_text(shipped_model(word).text, word);
  if (std::error_code ignored; !std::filesystem::exists(path, ignored)) {
    if (name.find('=') != std::string::npos) return model_from_text(name, "model");
    field.fail(fmt::format("'{}' is no shipped model, and there is no file {}; {}", name, path.string(),
                           shipped_advice(name)));
  }
  return model_from_text(read_input_file(path, field.place()), path.string());
}

// The model's parameters; and any shared key that a formula reads, since a study may be the one to give its
// value.
std::vector<std::string> names_that_settings_mean(const Model& model, Json document,
                                                  const std::vector<std::string>& settings,
                                                  const std::string& file) {
  std::vector<std::string> names = names_of(model.parameters);
  const auto is_shared = [](const std::string& setting) {
    return index_of(shared_keys, lower_case(key_of_setting(setting))) >= 0;
  };
  if (std::none_of(settings.begin(), settings.end(), is_shared)) return names;
  Origins origins;
  for (const std::string& setting : settings) {
    if (!is_shared(setting))
      origins.flags.push_back(apply_setting(document, setting, names, names_of(model.initial)));
  }
  Model whole = model;
  override_model(whole, Field(document, {file, ""}, &origins));
  for (const std::string& name : names_in_formulas(whole)) {
    if (index_of(shared_keys, lower_case(name)) >= 0 && index_of(names_of(whole.statements), name) < 0)
      names.push_back(name);
  }
  return names;
}

}  // namespace

const std::vector<ShippedModel>& shipped_models() {
  static const std::vector<ShippedModel> models = [] {
    std::vector<ShippedModel> all;
    for (const EmbeddedFile& file : embedded_models()) {
      const std::string name = std::filesystem::path(file.path).stem();
      all.push_back({name, parse_document(file.text, name).at("title"), std::string(file.text)});
    }
    return all;
  }();
  return models;
}

const ShippedModel& shipped_model(const std::string& name) {
  if (!is_shipped(name)) Place{name, ""}.fail("no shipped model has this name; " + shipped_advice(name));
  return shipped_models()[index_of(names_of(shipped_models()), lower_case(name))];
}

Study Study::load(const std::filesystem::path& source, const std::vector<std::string>& settings) {
  const std::string name = source.string();
  std::error_code ignored;
  if (is_shipped(name) && !std::filesystem::is_regular_file(source, ignored)) {
    return parse(Json{{"model", name}}.dump(), settings, ".", name);
  }
  return parse(read_input_file(source, {name, ""}), settings, source.parent_path(), name);
}

Study Study::parse(std::string_view json, const std::vector<std::string>& settings,
                   const std::filesystem::path& folder, const std::string& name) {
  SavedDocument saved(json, name);
  Json& document = saved.json;
  std::vector<std::string>& from_flags = saved.origins.flags;
  const Field root = saved.root();
  auto study = std::make_shared<StudyData>(StudyData{root.place()});
  check_format(root);

  // A model file on its own is a study that asks for the defaults.
  const bool is_bare_model = root.find("equations") && !root.find("model");
  const auto sets_model = [](const std::string& setting) {
    return lower_case(key_of_setting(setting)) == "model";
  };
  if (is_bare_model) {
    study->model = read_model(root);
    document = Json::object();
  } else {
    root.allow_keys(all_keys());
    for (const std::string& setting : settings) {
      if (sets_model(setting)) from_flags.push_back(apply_setting(document, setting, {}, {}));
    }
    study->model = load_model(root.at("model"), folder);
  }

  const std::vector<std::string> declared = names_of(study->model.parameters);
  const std::vector<std::string> parameters = names_that_settings_mean(study->model, document, settings, name);
  for (const std::string& setting : settings)
    from_flags.push_back(apply_setting(document, setting, parameters, names_of(study->model.initial)));
  root.allow_keys(all_keys());
  override_model(study->model, root);
  read_question(root, *study);
  study->model.log.add(saved.origins.log);
  check_names(*study, declared.size());
  return Study(std::move(study));
}

}  // namespace brink
