#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace fieldtap::platform {

/// The first call of main(). From then on the standard streams carry bytes unchanged, a terminal shows them as UTF-8,
/// and a closed pipe is an error of the write. Returns the arguments after the program's name, with wildcards expanded
/// where the shell does not do that.
std::vector<std::string> start_program(int argc, char** argv);

/// Empty if the variable is not set.
std::string environment_variable(const char* name);
/// Absolute; empty if the system does not tell.
std::string program_path();
std::uint32_t process_id();
/// Of the whole machine, in bytes.
std::uint64_t physical_memory();
/// For a thread that works for another. When it wakes, it then does not take the processor away from that one.
void mark_as_helper_thread();
/// Returns a function that tells whether the process that started this one has ended.
std::function<bool()> watch_parent_process();

}  // namespace fieldtap::platform
