// What stands in for parallel.cpp in a build with no threads.
#include <algorithm>

#include "base/parallel.h"

namespace sheer {

void parallel_for(std::size_t count, std::size_t grain, const std::function<void(std::size_t, std::size_t)>& work) {
  for (std::size_t begin = 0; begin < count; begin += grain) work(begin, std::min(count, begin + grain));
}

void with_threads(int /*threads*/, const std::function<void()>& work) { work(); }

void limit_workers(int /*threads*/) {}

int processor_count() { return 1; }

int worker_count() { return 1; }

int worker_index() { return 0; }

}  // namespace sheer
