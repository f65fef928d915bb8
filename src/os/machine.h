#pragma once

#include <cstdint>
#include <filesystem>

namespace sheer::os {

/// How many cores this process may run on.
int core_count();

/// From now on, reading, drawing and writing together use at most that many threads. 0 sets no limit.
void limit_threads(int threads);

/// The most memory that this process has held.
std::uint64_t peak_memory_bytes();

/// The file of the running program.
std::filesystem::path own_executable();

}  // namespace sheer::os
