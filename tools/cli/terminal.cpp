#include "tools/cli/terminal.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <ctime>

#include "tools/cli/events.hpp"

namespace brink::cli {
namespace {

std::atomic<std::time_t> stop_requested_at = 0;
bool progress_is_showing = false;

// In the language that BRINK_CALLER names, if a program in another runs this one.
std::string for_the_caller(const std::string& message) {
  const char* language = std::getenv("BRINK_CALLER");
  return reworded(message, language == nullptr ? "" : language);
}

std::string duration_text(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", seconds);
  return seconds < 6000 ? fmt::format("{:.0f} min", seconds / 60) : fmt::format("{:.1f} h", seconds / 3600);
}

void draw_progress(const Progress& progress) {
  constexpr double quiet_seconds = 0.2;
  if (progress.seconds < quiet_seconds || progress.share <= 0) return;
  constexpr int width = 30;
  fmt::print(stderr, "\r{}{}[{:<{}}] {:3.0f}%  {} left\033[K", progress.stage,
             progress.stage.empty() ? "" : " ",
             std::string(static_cast<std::size_t>(progress.share * width), '#'), width, 100 * progress.share,
             duration_text(progress.seconds * (1 - progress.share) / progress.share));
  progress_is_showing = true;
}

// A later signal ends the program at once. One that follows closely does not: `timeout` and schedulers send
// two.
void on_stop_signal(int signal) {
  const std::time_t now = std::time(nullptr);
  if (stop_requested_at == 0) stop_requested_at = now;
  if (now - stop_requested_at < 2) return;
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

void print_remark(const char* kind, const std::string& message) {
  const std::string text = for_the_caller(message);
  erase_progress();
  fmt::print(stderr, "brink: {}: {}\n", kind, text);
  log_message(kind, text);
}

}  // namespace

void print_error(const std::string& message) {
  const std::string text = for_the_caller(message);
  erase_progress();
  std::fprintf(stderr, "brink: %s\n", text.c_str());
  try {
    log_message("error", text);
  } catch (const RunError& error) {
    std::fprintf(stderr, "brink: %s\n", error.what());
  }
}

void erase_progress() {
  if (progress_is_showing) fmt::print(stderr, "\r\033[K");
  progress_is_showing = false;
}

RunOptions terminal_options() {
  struct sigaction action {};
  action.sa_handler = on_stop_signal;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  std::signal(SIGXFSZ, SIG_IGN);  // a quota then shows as a failed write, with its message

  RunOptions options;
  options.should_stop = [] { return stop_requested_at != 0; };
  options.on_warning = [](const std::string& text) { print_remark("warning", text); };
  options.on_note = [](const std::string& text) { print_remark("note", text); };
  options.on_progress = [is_terminal = isatty(STDERR_FILENO) != 0](const Progress& progress) {
    if (is_terminal) draw_progress(progress);
    log_progress(progress);
  };
  return options;
}

}  // namespace brink::cli
