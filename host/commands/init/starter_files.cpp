#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "brink/errors.hpp"
#include "brink/study.hpp"
#include "host/input/document.hpp"
#include "host/output/result_names.hpp"
#include "host/problem/invasion.hpp"
#include "host/support/embedded.hpp"
#include "host/support/files.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

constexpr const char* schema_folder = ".schemas";

std::string schema_entry(const char* kind) {
  return fmt::format(R"("$schema": "{}/{}.schema.json")", schema_folder, kind);
}

// Copies, so that the folder can be moved or shared, whichever way brink was installed.
void write_missing_schemas(const std::filesystem::path& folder) {
  create_folder(folder / schema_folder);
  for (const EmbeddedFile& schema : embedded_schemas()) {
    const std::filesystem::path path = folder / schema_folder / std::filesystem::path(schema.path).filename();
    if (!is_taken(path)) write_file(path, schema.text);
  }
}

std::string model_with_schema(std::string text) {
  return text.insert(text.find('{') + 1, "\n  " + schema_entry("model") + ",");
}

// The last species that can be rare on its own, which by custom is the predator.
std::optional<std::string> likely_invader(StudyData study) {
  const std::vector<std::string> species = names_of(study.model.initial);
  for (auto name = species.rbegin(); name != species.rend(); ++name) {
    study.invaders = {{*name, study.place}};
    try {
      invasion_of(Problem(study, {}));
      return *name;
    } catch (const InputError&) {
      continue;
    }
  }
  return std::nullopt;
}

std::string starter_study(const Study& model, const std::string& model_path) {
  const Problem problem(model.data(), {});
  const std::vector<std::string> noises = problem.two_noise_parameters();
  std::vector<std::string> lines = {
      schema_entry("study"), R"("format": 1)",
      R"("model": )" + Json(model_path).dump(-1, ' ', false, Json::error_handler_t::replace),
      R"("time": {"end": 200, "burn_in": 50})", R"("paths": 128)"};
  std::vector<std::string> axes;
  axes.reserve(noises.size());
  for (const std::string& name : noises)
    axes.push_back(fmt::format(R"("{}": {{"from": 0, "to": 1.5, "count": 11}})", name));
  if (!axes.empty()) lines.push_back("\"sweep\": {\n    " + join(axes, ",\n    ") + "\n  }");
  if (const auto invader = likely_invader(model.data()); invader && !noises.empty()) {
    lines.push_back(fmt::format(R"("invaders": ["{}"])", *invader));
    lines.push_back(fmt::format(R"("boundary": {{"parameter": "{}", "from": 0, "to": 1.5, "tolerance": 0.01}})",
                                noises.back()));
  }
  return "{\n  " + join(lines, ",\n  ") + "\n}\n";
}

}  // namespace

std::vector<std::filesystem::path> write_starter_files(const std::string& model,
                                                       const std::filesystem::path& folder) {
  const bool is_own = std::filesystem::is_regular_file(model);
  const std::string source = is_own          ? std::filesystem::absolute(model).string()
                             : model.empty() ? BRINK_FIRST_MODEL
                                             : model;
  // Read as a study's model, so that a study given in its place is refused now.
  const Study bare = Study::parse(Json{{"model", source}}.dump(-1, ' ', false, Json::error_handler_t::replace),
                                  {}, ".", "init");

  const std::string named_as =
      is_own ? std::filesystem::proximate(source, std::filesystem::absolute(folder)).string() : "model.json";
  std::vector<std::filesystem::path> paths = {folder / "study.json"};
  std::vector<std::string> texts = {starter_study(bare, named_as)};
  if (!is_own) {
    paths.push_back(folder / named_as);
    texts.push_back(model_with_schema(shipped_model(source).text));
  }
  for (const std::filesystem::path& path : paths) {
    if (is_taken(path)) throw InputError(path.string() + " exists already; choose another folder with --out");
  }
  write_missing_schemas(folder);
  for (std::size_t i = 0; i < paths.size(); ++i) write_file(paths[i], texts[i]);
  return paths;
}

}  // namespace brink
