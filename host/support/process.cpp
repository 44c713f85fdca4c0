#include "host/support/process.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <sstream>

#include "brink/errors.hpp"
#include "host/support/attendance.hpp"
#include "host/support/descriptor.hpp"
#include "host/support/files.hpp"

namespace brink {
namespace {

std::string read_to_end(int descriptor) {
  std::string output;
  std::array<char, 4096> buffer{};
  while (true) {
    constexpr int milliseconds = 50;
    keep_alive("");
    if (pollfd ready{descriptor, POLLIN, 0}; poll(&ready, 1, milliseconds) <= 0) continue;
    const ssize_t got = read(descriptor, buffer.data(), buffer.size());
    if (got > 0) {
      output.append(buffer.data(), static_cast<std::size_t>(got));
    } else if (got == 0 || errno != EINTR) {
      return output;
    }
  }
}

bool is_executable(const std::filesystem::path& path) {
  std::error_code ignored;
  return access(path.c_str(), X_OK) == 0 && std::filesystem::is_regular_file(path, ignored);
}

}  // namespace

ProcessResult run_process(const std::vector<std::string>& arguments, const std::filesystem::path& folder) {
  std::vector<std::string> owned = arguments;
  std::vector<char*> pointers;
  pointers.reserve(owned.size() + 1);
  for (std::string& argument : owned) pointers.push_back(argument.data());
  pointers.push_back(nullptr);

  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw RunError("cannot create a pipe: " + last_system_error());
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDERR_FILENO);
  if (!folder.empty()) posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
  // In a group of its own, Ctrl-C does not reach it, and all of its children can be ended with it.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  if (Attendance::current() != nullptr) posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  pid_t child = 0;
  const int error = posix_spawnp(&child, pointers[0], &actions, &attributes, pointers.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  close(ends[1]);
  const Descriptor output(ends[0]);
  if (error != 0) {
    errno = error;
    throw RunError(fmt::format("cannot run {}: {}", arguments[0], last_system_error()));
  }
  ProcessResult result;
  int status = 0;
  try {
    result.output = read_to_end(output.get());
  } catch (const Interrupted&) {
    kill(-child, SIGKILL);
    waitpid(child, &status, 0);
    throw;
  }
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  result.status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  return result;
}

std::optional<std::filesystem::path> find_program(const std::string& name) {
  if (name.find('/') != std::string::npos) {
    if (is_executable(name)) return std::filesystem::absolute(name);
    return std::nullopt;
  }
  std::istringstream folders(environment("PATH"));
  for (std::string folder; std::getline(folders, folder, ':');) {
    const std::filesystem::path candidate = std::filesystem::path(folder) / name;
    if (!folder.empty() && is_executable(candidate)) return std::filesystem::absolute(candidate);
  }
  return std::nullopt;
}

bool has_a_terminal() { return Descriptor(open("/dev/tty", O_RDONLY | O_CLOEXEC)).get() >= 0; }

std::string environment(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

}  // namespace brink
