#include "host/output/gnuplot.hpp"

#include <fmt/core.h>

#include <string_view>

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
std::string render(const std::filesystem::path& gnuplot, const Figure& figure, const std::string& kind) {
  const TemporaryFolder scratch;
  write_file(scratch.path() / "figure.gp", gnuplot_script(figure, kind));
  const ProcessResult run = run_process({gnuplot.string(), "--default-settings", "figure.gp"}, scratch.path());
  if (run.status != 0) {
    throw RunError(
        fmt::format("gnuplot stopped with status {} ({}); it must be version 5.4 or later, with the "
                    "cairo terminals",
                    run.status, last_complaint(run.output)));
  }
  // gnuplot does not report a failed write, so look for what ends each kind of file.
  std::string picture = read_file(scratch.path() / (figure.name + "." + kind)).value_or("");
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

std::string draw_figure(const Figure& figure, const std::string& kind) {
  if (const auto gnuplot = find_program("gnuplot")) return render(*gnuplot, figure, kind);
  const std::string python = environment("BRINK_PYTHON");
  if (python.empty()) throw RunError("gnuplot is not on PATH; install it (on Debian: apt install gnuplot-nox)");
  return render_in_python(python, figure, kind);
}

}  // namespace brink
