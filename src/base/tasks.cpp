#include "base/tasks.h"

#include <algorithm>
#include <atomic>
#include <exception>
#include <numeric>

#include "base/parallel.h"

namespace sheer {

void run_tasks(const std::vector<Task>& tasks) {
  std::vector<std::size_t> order(tasks.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, std::greater(), [&](std::size_t i) { return tasks[i].cost; });
  std::vector<std::exception_ptr> errors(tasks.size());
  std::atomic<std::size_t> next = 0;
  parallel_for(std::min<std::size_t>(worker_count(), tasks.size()), 1, [&](std::size_t, std::size_t) {
    for (std::size_t turn = next++; turn < order.size(); turn = next++) {
      try {
        tasks[order[turn]].work();
      } catch (...) {
        errors[order[turn]] = std::current_exception();
      }
    }
  });
  for (const std::exception_ptr& error : errors) {
    if (error) std::rethrow_exception(error);
  }
}

}  // namespace sheer
