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

// Parses JSON as people type it; see loose_json.hpp. Faults are InputErrors that name `file`, and the line and
// column or the key.
Json parse_json(std::string_view text, const std::string& file);

// The bytes of a saved file, in any encoding that encoding.hpp knows, as text; and as JSON.
std::string document_text(std::string_view bytes, const std::string& file);
Json parse_document(std::string_view bytes, const std::string& file);

}  // namespace brink
