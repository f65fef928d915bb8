#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

namespace sheer::os {

/// How many cores this process may run on, and has the time of: a container may have a quota.
int core_count();

/// The quota of the control group that /proc/self/cgroup names under `root`, and of those above it, in whole cores.
std::optional<int> core_quota(const std::filesystem::path& root = "/");

/// From now on, reading, drawing and writing together use at most that many threads. 0 is `core_count`.
void limit_threads(int threads);

/// Has the C library keep freed memory for reuse, in huge pages. A short run otherwise spends a quarter of its time on
/// page faults. It changes the whole process, so only a program's `main` may call it.
void keep_heap_in_huge_pages();

/// The most memory that this process has held.
std::uint64_t peak_memory_bytes();

/// The file of the running program.
std::filesystem::path own_executable();

/// A file that comes with sheer: beside the program, library or module that holds this code, or in its libexec/sheer.
std::optional<std::filesystem::path> find_own_file(const std::filesystem::path& name);

}  // namespace sheer::os
