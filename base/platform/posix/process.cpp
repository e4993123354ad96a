#include "base/platform/process.h"

#include <sched.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <filesystem>

namespace fieldtap::platform {

std::vector<std::string> start_program(int argc, char** argv) {
  // Both then come back from write() as errors.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  if (argc == 0) return {};
  return {argv + 1, argv + argc};
}

std::string environment_variable(const char* name) {
  const char* value = std::getenv(name);  // NOLINT(concurrency-mt-unsafe): we never change the environment
  return value != nullptr ? value : "";
}

std::string program_path() {
  std::error_code then_it_is_empty;
  return std::filesystem::read_symlink("/proc/self/exe", then_it_is_empty);
}

std::uint32_t process_id() { return static_cast<std::uint32_t>(getpid()); }

std::uint64_t physical_memory() {
  return static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES)) * static_cast<std::uint64_t>(sysconf(_SC_PAGESIZE));
}

void mark_as_helper_thread() {
  const sched_param no_priority{};
  if (sched_getscheduler(0) == SCHED_OTHER) sched_setscheduler(0, SCHED_BATCH, &no_priority);
}

std::function<bool()> watch_parent_process() {
  return [parent = getppid()] { return getppid() != parent; };
}

}  // namespace fieldtap::platform
