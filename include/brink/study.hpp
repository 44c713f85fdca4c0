#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace brink {

struct StudyData;

// A model and a question, read and checked. Faults in either throw InputError.
class Study {
 public:
  // `source` is a study file, a model file or the name of a shipped model. Each setting is KEY=VALUE, where
  // KEY is a parameter or a study key such as time.step.
  static Study load(const std::filesystem::path& source, const std::vector<std::string>& settings = {});

  // From JSON, or a study in plain text. A model's path is taken from `folder`, and errors call the text
  // `name`.
  static Study parse(std::string_view json, const std::vector<std::string>& settings = {},
                     const std::filesystem::path& folder = ".", const std::string& name = "study");

  // The study with its model inside and every default written out. It reads back as the same study:
  // the defaults that a run may replace by its own choice are listed again under run.chosen.
  std::string to_json() const;

  const StudyData& data() const { return *data_; }

 private:
  explicit Study(std::shared_ptr<const StudyData> data) : data_(std::move(data)) {}

  std::shared_ptr<const StudyData> data_;
};

// The keys that a study may have at its top level.
const std::vector<std::string>& study_keys();

struct ShippedModel {
  std::string name;
  std::string title;
  std::string text;  // the model file
};

const std::vector<ShippedModel>& shipped_models();
const ShippedModel& shipped_model(const std::string& name);

// Writes study.json in the folder: a sweep of a model's noise, and a boundary. `model` is a model file, or the
// name of a shipped model, which is copied there as model.json; empty for the simplest one. Schemas for an
// editor go in .schemas/. Returns the study's path, and then the copy's. Throws InputError if either exists.
std::vector<std::filesystem::path> write_starter_files(const std::string& model,
                                                       const std::filesystem::path& folder);

}  // namespace brink
