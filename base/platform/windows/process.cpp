#include "base/platform/process.h"

#include <fcntl.h>
#include <windows.h>
// These two need <windows.h> before them.
#include <shellapi.h>
#include <tlhelp32.h>

#include <algorithm>
#include <cstdio>
#include <memory>

#include "base/platform/files.h"
#include "base/platform/paths.h"
#include "base/platform/windows/handle_of.h"
#include "base/platform/windows/wide_text.h"

namespace fieldtap::platform {
namespace {

/// Switches the console to UTF-8 and ANSI escape sequences. It belongs to the shell too, which gets it back as it was.
class ConsoleSetup {
 public:
  ConsoleSetup() {
    SetConsoleOutputCP(CP_UTF8);
    for (const int stream : {kStandardOutput, kStandardError}) {
      if (screen_ == nullptr && GetConsoleMode(handle_of(stream), &old_mode_) != 0) screen_ = handle_of(stream);
    }
    if (screen_ == nullptr) return;
    SetConsoleMode(screen_, ENABLE_PROCESSED_OUTPUT | ENABLE_WRAP_AT_EOL_OUTPUT | ENABLE_VIRTUAL_TERMINAL_PROCESSING);
  }
  ~ConsoleSetup() {
    std::fflush(nullptr);
    if (screen_ != nullptr) SetConsoleMode(screen_, old_mode_);
    SetConsoleOutputCP(old_code_page_);
  }
  ConsoleSetup(const ConsoleSetup&) = delete;
  ConsoleSetup& operator=(const ConsoleSetup&) = delete;

 private:
  UINT old_code_page_ = GetConsoleOutputCP();
  HANDLE screen_ = nullptr;
  DWORD old_mode_ = 0;
};

/// The files that a word such as "run-*.pcapng" stands for, by name. We cannot tell whether it was in quotes, so a
/// word without an extension is left alone: it may be a filter's or a fake's "*".
std::vector<std::string> files_matching(const std::string& word) {
  const std::size_t name = file_name_offset(word);
  if (word.find_first_of("*?", name) == std::string::npos || word.find('.', name) == std::string::npos) return {};
  WIN32_FIND_DATAW found{};
  const HANDLE search = FindFirstFileW(to_wide(word).c_str(), &found);
  if (search == INVALID_HANDLE_VALUE) return {};
  std::vector<std::string> paths;
  do {
    const std::string path = word.substr(0, name) + to_utf8(found.cFileName);
    if ((found.dwFileAttributes & (FILE_ATTRIBUTE_DIRECTORY | FILE_ATTRIBUTE_HIDDEN)) == 0) paths.push_back(path);
  } while (FindNextFileW(search, &found) != 0);
  FindClose(search);
  std::sort(paths.begin(), paths.end());
  return paths;
}

std::vector<std::string> command_line_arguments() {
  int count = 0;
  const std::unique_ptr<wchar_t*[], decltype(&LocalFree)> words(CommandLineToArgvW(GetCommandLineW(), &count),
                                                                LocalFree);
  std::vector<std::string> arguments;
  for (int at = 1; at < count; ++at) {
    std::string word = to_utf8(words[at]);
    const std::vector<std::string> files = files_matching(word);
    if (files.empty()) arguments.push_back(std::move(word));
    arguments.insert(arguments.end(), files.begin(), files.end());
  }
  return arguments;
}

DWORD parent_process_id() {
  const HANDLE processes = CreateToolhelp32Snapshot(TH32CS_SNAPPROCESS, 0);
  PROCESSENTRY32W entry{.dwSize = sizeof entry};
  BOOL found = Process32FirstW(processes, &entry);
  while (found != 0 && entry.th32ProcessID != GetCurrentProcessId()) found = Process32NextW(processes, &entry);
  CloseHandle(processes);
  return found != 0 ? entry.th32ParentProcessID : 0;
}

}  // namespace

std::vector<std::string> start_program(int /*argc*/, char** /*argv*/) {
  for (const int stream : {kStandardInput, kStandardOutput, kStandardError}) _setmode(stream, _O_BINARY);
  // The C runtime would hold back what is written to a pipe, such as the line that says that a fake is ready.
  std::setvbuf(stderr, nullptr, _IONBF, 0);
  // An empty card reader is then an error, not a message box.
  SetErrorMode(SEM_FAILCRITICALERRORS);
  static const ConsoleSetup console;
  return command_line_arguments();
}

std::string environment_variable(const char* name) {
  return to_utf8(query_wide_text(
      [&](wchar_t* text, DWORD size) { return GetEnvironmentVariableW(to_wide(name).c_str(), text, size); }));
}

std::string program_path() {
  return to_utf8(query_wide_text([](wchar_t* text, DWORD size) { return GetModuleFileNameW(nullptr, text, size); }));
}

std::uint32_t process_id() { return GetCurrentProcessId(); }

std::uint64_t physical_memory() {
  MEMORYSTATUSEX memory{.dwLength = sizeof memory};
  GlobalMemoryStatusEx(&memory);
  return memory.ullTotalPhys;
}

void mark_as_helper_thread() { SetThreadPriorityBoost(GetCurrentThread(), TRUE); }

std::function<bool()> watch_parent_process() {
  const HANDLE handle = OpenProcess(SYNCHRONIZE, FALSE, parent_process_id());
  if (handle == nullptr) return [] { return false; };
  return [parent = std::shared_ptr<void>(handle, CloseHandle)] {
    return WaitForSingleObject(parent.get(), 0) == WAIT_OBJECT_0;
  };
}

}  // namespace fieldtap::platform
