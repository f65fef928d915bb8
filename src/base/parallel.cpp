#include "base/parallel.h"

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <optional>

namespace sheer {

void parallel_for(std::size_t count, std::size_t grain, const std::function<void(std::size_t, std::size_t)>& work) {
  const std::size_t pieces = (count + grain - 1) / grain;
  if (pieces == 0) return;
  // Isolated, or a thread that waits here could start an outer piece on the scratch memory that it is still using.
  tbb::this_task_arena::isolate([&] {
    tbb::parallel_for(
        tbb::blocked_range<std::size_t>(0, pieces, 1),
        [&](const tbb::blocked_range<std::size_t>& range) {
          work(range.begin() * grain, std::min(count, range.end() * grain));
        },
        tbb::simple_partitioner());
  });
}

void with_threads(int threads, const std::function<void()>& work) {
  if (threads <= 0 || threads == worker_count()) return work();
  std::optional<tbb::global_control> more_than_the_cores;
  if (threads > processor_count()) {
    more_than_the_cores.emplace(tbb::global_control::max_allowed_parallelism, threads);
  }
  tbb::task_arena(threads).execute(work);
}

void limit_workers(int threads) {
  static std::optional<tbb::global_control> limit;
  limit.emplace(tbb::global_control::max_allowed_parallelism, threads);
}

int processor_count() { return tbb::info::default_concurrency(); }

int worker_count() { return tbb::this_task_arena::max_concurrency(); }
int worker_index() { return std::max(0, tbb::this_task_arena::current_thread_index()); }

}  // namespace sheer
