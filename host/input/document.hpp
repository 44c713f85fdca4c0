#pragma once

#include <filesystem>
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>

#include "host/input/place.hpp"

namespace brink {

using Json = nlohmann::ordered_json;

// The bytes of a file that a user named at `named_at`.
std::string read_input_file(const std::filesystem::path& path, const Place& named_at);

// Parses a saved file. Faults are InputErrors that name `file`, the line and the column.
Json parse_document(std::string_view bytes, const std::string& file);

}  // namespace brink
