#pragma once

#include <cstddef>
#include <functional>

namespace sheer {

/// Calls `work(begin, end)` on pieces of [0, count), on all the threads in use. Pieces hold at most `grain` items and
/// start at multiples of it, so their bounds do not depend on the number of threads.
void parallel_for(std::size_t count, std::size_t grain, const std::function<void(std::size_t, std::size_t)>& work);

/// Runs `work` with that many threads in use; 0 keeps what there is, by default every core.
void with_threads(int threads, const std::function<void()>& work);

/// From now on the whole process uses no more threads than that, whatever `with_threads` asks for.
void limit_workers(int threads);

/// How many threads can run at once on the cores that this process may use.
int processor_count();

/// How many threads are in use, and which of them this is: an index for scratch memory. A thread keeps to one piece
/// of a `parallel_for` until it is done, even if that piece runs a `parallel_for` of its own.
int worker_count();
int worker_index();

}  // namespace sheer
