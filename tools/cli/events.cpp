#include "tools/cli/events.hpp"

#include <fstream>
#include <nlohmann/json.hpp>

namespace brink::cli {
namespace {

using Event = nlohmann::ordered_json;

std::ofstream event_file;

void log_event(const Event& event) {
  if (!event_file.is_open()) return;
  event_file << event.dump(-1, ' ', false, Event::error_handler_t::replace) << '\n' << std::flush;
  if (event_file) return;
  event_file.close();  // so that reporting this error does not raise it again
  throw RunError("cannot write the file of --events; check that its disk has free space");
}

Event description_of(const Table& table, const std::filesystem::path& file) {
  Event columns = Event::array();
  for (const Column& column : table.columns) {
    const char* type = column.type == Column::Type::text      ? "text"
                       : column.type == Column::Type::integer ? "integer"
                                                              : "real";
    columns.push_back({{"name", column.name}, {"type", type}});
  }
  return {{"name", table.name}, {"file", file.string()}, {"columns", columns}};
}

}  // namespace

void open_events(const std::filesystem::path& file) {
  event_file.open(file, std::ios::app);
  if (!event_file) throw RunError("--events: cannot write " + file.string());
}

void log_message(const char* kind, const std::string& text) { log_event({{"kind", kind}, {"text", text}}); }

void log_progress(const Progress& progress) {
  log_event({{"kind", "progress"},
             {"stage", progress.stage},
             {"share", progress.share},
             {"seconds", progress.seconds}});
}

void log_result(const Result& result) {
  if (!event_file.is_open()) return;
  Event tables = Event::array();
  Event files = Event::array();
  for (const std::filesystem::path& file : result.files) {
    // The tables are written first, in their order.
    if (tables.size() < result.tables.size())
      tables.push_back(description_of(result.tables[tables.size()], file));
    files.push_back(file.string());
  }
  log_event({{"kind", "result"},
             {"summary", result.summary},
             {"methods", result.methods},
             {"record", result.record.empty() ? Event() : Event::parse(result.record)},
             {"tables", tables},
             {"files", files}});
}

}  // namespace brink::cli
