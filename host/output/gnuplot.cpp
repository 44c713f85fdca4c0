#include "host/output/gnuplot.hpp"

#include <fmt/core.h>

#include <stdexcept>
#include <string_view>
#include <system_error>

#include "brink/errors.hpp"
#include "host/support/files.hpp"
#include "host/support/process.hpp"
#include "host/support/text.hpp"

namespace brink {
namespace {

// gnuplot echoes the whole failing command before it gives the cause.
std::string last_complaint(std::string_view output) {
  output = output.substr(0, output.find_last_not_of(" \n") + 1);
  return std::string(output.substr(output.rfind('\n') + 1));
}

// Runs the script in a scratch folder, without the user's start-up files, and returns the picture's bytes.
std::string render(const std::filesystem::path& gnuplot, const std::filesystem::path& script,
                   const std::string& picture_name) {
  const TemporaryFolder scratch;
  const ProcessResult run = run_process(
      {gnuplot.string(), "--default-settings", std::filesystem::absolute(script).string()}, scratch.path());
  if (run.status != 0) {
    throw RunError(
        fmt::format("gnuplot stopped with status {} ({}); it must be version 5.4 or later, with the "
                    "cairo terminals",
                    run.status, last_complaint(run.output)));
  }
  // gnuplot does not report a failed write, so look for what ends each kind of file.
  std::string picture = read_file(scratch.path() / picture_name).value_or("");
  const std::string_view whole = trimmed(picture);
  if (!whole.ends_with("IEND\xAE\x42\x60\x82") && !whole.ends_with("%%EOF") && !whole.ends_with("</svg>")) {
    throw RunError(fmt::format("gnuplot left no complete picture; check that {} has free space",
                               scratch.path().parent_path().string()));
  }
  return picture;
}

std::string render_in_python(const std::string& python, const Figure& figure, const std::string& kind) {
  const TemporaryFolder scratch;
  write_file(scratch.path() / "figure.json", to_json(figure));
  const ProcessResult run =
      run_process({python, "-m", "brink._draw", "figure.json", "figure." + kind}, scratch.path());
  const std::optional<std::string> picture = read_file(scratch.path() / ("figure." + kind));
  if (run.status != 0 || !picture)
    throw RunError(
        fmt::format("gnuplot is not on PATH, and matplotlib failed ({})", last_complaint(run.output)));
  return *picture;
}

}  // namespace

Drawing draw_figure(const Figure& figure, const std::filesystem::path& folder, const std::string& kind) {
  if (kind == "json") {
    write_file(folder / (figure.name + ".figure.json"), to_json(figure));
    return {folder / (figure.name + ".figure.json"), ""};
  }
  const std::filesystem::path script = folder / (figure.name + (kind == "png" ? "" : "." + kind) + ".gp");
  const std::filesystem::path picture = folder / (figure.name + "." + kind);
  write_file(script, gnuplot_script(figure, kind));
  std::error_code ignored;
  std::filesystem::remove(picture, ignored);
  try {
    const auto gnuplot = find_program("gnuplot");
    if (const std::string python = environment("BRINK_PYTHON"); !gnuplot && !python.empty()) {
      write_file(picture, render_in_python(python, figure, kind));
      return {.picture = picture, .problem = ""};
    }
    if (!gnuplot) throw RunError("gnuplot is not on PATH; install it (on Debian: apt install gnuplot-nox)");
    write_file(picture, render(*gnuplot, script, picture.filename().string()));
    return {.picture = picture, .problem = ""};
  } catch (const std::runtime_error& error) {
    return {.picture = std::nullopt,
            .problem = fmt::format("{} was not drawn: {}. Then run 'gnuplot {}' in that folder.",
                                   picture.string(), error.what(), script.filename().string())};
  }
}

}  // namespace brink
