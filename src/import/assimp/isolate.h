#pragma once

#include <cstdint>
#include <functional>
#include <vector>

namespace sheer::importing::assimp {

struct Allowance {
  std::uint64_t memory_bytes = 0;  // beyond what the process has already
  std::uint64_t cpu_seconds = 0;
};

/// Runs `work` in a forked process and returns its result. Assimp crashes, loops or allocates without end on some
/// damaged files; here that is an `Error`. `work` has one thread, and must take no lock that another could hold.
std::vector<std::uint8_t> run_isolated(const Allowance& allowance,
                                       const std::function<std::vector<std::uint8_t>()>& work);

}  // namespace sheer::importing::assimp
