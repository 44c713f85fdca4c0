#include "tools/cli/terminal.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <ctime>

#include "tools/cli/events.hpp"

namespace brink::cli {
namespace {

std::atomic<std::time_t> stop_requested_at = 0;
std::atomic<bool> has_work_to_save = false;
bool progress_is_showing = false;
const auto started = std::chrono::steady_clock::now();

// In the language that BRINK_CALLER names, if a program in another runs this one.
std::string for_the_caller(const std::string& message) {
  const char* language = std::getenv("BRINK_CALLER");
  return reworded(message, language == nullptr ? "" : language);
}

std::string duration_text(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", seconds);
  return seconds < 6000 ? fmt::format("{:.0f} min", seconds / 60) : fmt::format("{:.1f} h", seconds / 3600);
}

// A terminal has one line that is drawn again and again. A log gets a line after a second, and then ever more
// seldom.
void show_progress(const Progress& progress) {
  constexpr double quiet_seconds = 0.2;
  constexpr double longest_silence = 60;
  constexpr int width = 20;
  static const bool is_terminal = isatty(STDERR_FILENO) != 0;
  static double next_line = 0.8;
  const double elapsed = std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count();
  if (elapsed < (is_terminal ? quiet_seconds : next_line) || std::getenv("BRINK_CALLER") != nullptr) return;
  const std::string stage = progress.stage.empty() ? "paths" : progress.stage;
  const std::string times =
      duration_text(elapsed) + " so far" +
      (progress.share > 0 ? fmt::format(", {} left in this stage",
                                        duration_text(progress.seconds * (1 - progress.share) / progress.share))
                          : "");
  if (is_terminal) {
    fmt::print(stderr, "\r{} [{:<{}}] {}\033[K", stage,
               std::string(static_cast<std::size_t>(progress.share * width), '#'), width, times);
    progress_is_showing = true;
  } else {
    fmt::print(stderr, "brink: {}: {}\n", stage, times);
    next_line = elapsed + std::min(elapsed, longest_silence);
  }
}

// Until a run begins there is nothing to save, and the program ends at once. So it does on a later signal, but
// not on one that follows closely: `timeout` and schedulers send two.
void on_stop_signal(int signal) {
  if (!has_work_to_save) {
    constexpr std::string_view message = "brink: stopped on request\n";
    [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, message.data(), message.size());
    _exit(1);
  }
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

void leave_stopping_to_the_leader() { has_work_to_save = true; }

RunOptions terminal_options() {
  struct sigaction action {};
  action.sa_handler = on_stop_signal;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  std::signal(SIGXFSZ, SIG_IGN);  // a quota then shows as a failed write, with its message

  RunOptions options;
  options.should_stop = [] {
    has_work_to_save = true;
    return stop_requested_at != 0;
  };
  options.on_warning = [](const std::string& text) { print_remark("warning", text); };
  options.on_note = [](const std::string& text) { print_remark("note", text); };
  options.on_progress = [](const Progress& progress) {
    show_progress(progress);
    log_progress(progress);
  };
  return options;
}

}  // namespace brink::cli
