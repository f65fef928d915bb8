#pragma once

#include <cstdint>
#include <functional>
#include <vector>

namespace sheer {

/// Work for any thread, with a guess at how long it takes, in bytes.
struct Task {
  std::uint64_t cost = 0;
  std::function<void()> work;
};

/// Runs the tasks in parallel, the longest first. If some throw, the error of the first in `tasks` is passed on.
void run_tasks(const std::vector<Task>& tasks);

}  // namespace sheer
