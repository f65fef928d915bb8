// What stands in for parallel.cpp in WebAssembly, for which oneTBB 2021 has no port.
//
// A new thread is a Web Worker, which takes long to start, and in a browser starts only once its parent is idle. So the
// thread that calls `parallel_for` takes pieces itself, and waits only for those that another thread has begun.
#include "base/parallel_wasm.h"

#include <emscripten/em_asm.h>

#include <algorithm>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include "base/parallel.h"

namespace sheer {

std::atomic<std::int32_t> cancel_requested = 0;

namespace {

/// One call of `parallel_for`.
struct Loop {
  bool has_pieces_left() const { return next_piece < pieces; }
  bool is_within(const Loop* other) const { return parent != nullptr && (parent == other || parent->is_within(other)); }

  const std::function<void(std::size_t, std::size_t)>& work;
  std::size_t count, grain, pieces;
  const Loop* parent;  // the loop whose piece made this call
  std::atomic<std::size_t> next_piece = 0;
  int helpers = 0;
  std::exception_ptr error{};
};

bool can_share_memory() { return MAIN_THREAD_EM_ASM_INT(return Module.canShareMemory) != 0; }

thread_local int own_index = 0;
thread_local const Loop* own_loop = nullptr;

class ThreadPool {
 public:
  /// Each thread takes a Worker and its own copy of the module's tables.
  static constexpr int kMostThreads = 64;

  int in_use() const { return std::min(wanted_ > 0 ? wanted_.load() : processor_count(), limit_.load()); }
  int exchange_wanted(int threads) { return wanted_.exchange(threads); }
  void limit(int threads) { limit_ = std::min(threads, limit_.load()); }

  void start() {
    for (; own_index == 0 && started_ < in_use(); ++started_) {
      std::thread([this, index = started_] { serve(index); }).detach();
    }
  }

  void run(Loop& loop) {
    if (loop.pieces == 1 || in_use() == 1) return take_pieces(loop);
    start();
    std::unique_lock lock(mutex_);
    open_.push_back(&loop);
    changed_.notify_all();
    lock.unlock();
    take_pieces(loop);
    lock.lock();
    std::erase(open_, &loop);
    // While it waits, it helps only with loops inside this one. A piece of an outer loop could need the scratch memory
    // that this thread is still using.
    while (loop.helpers > 0) help_or_wait(lock, &loop);
  }

 private:
  [[noreturn]] void serve(int index) {
    own_index = index;
    std::unique_lock lock(mutex_);
    while (true) help_or_wait(lock, nullptr);
  }

  void help_or_wait(std::unique_lock<std::mutex>& lock, const Loop* within) {
    const auto found = std::ranges::find_if(open_, [&](const Loop* loop) {
      return loop->has_pieces_left() && (within == nullptr || loop->is_within(within));
    });
    if (found == open_.end() || own_index >= in_use()) return changed_.wait(lock);
    Loop& loop = **found;
    ++loop.helpers;
    lock.unlock();
    take_pieces(loop);
    lock.lock();
    if (--loop.helpers == 0) changed_.notify_all();
  }

  void take_pieces(Loop& loop) {
    const Loop* const outer = std::exchange(own_loop, &loop);
    try {
      for (std::size_t piece = loop.next_piece++; piece < loop.pieces; piece = loop.next_piece++) {
        if (cancel_requested != 0) throw Cancelled();
        const std::size_t begin = piece * loop.grain;
        loop.work(begin, begin + std::min(loop.grain, loop.count - begin));
      }
    } catch (...) {
      loop.next_piece = loop.pieces;
      const std::scoped_lock lock(mutex_);
      if (!loop.error) loop.error = std::current_exception();
    }
    own_loop = outer;
  }

  std::atomic<int> wanted_ = 0;
  std::atomic<int> limit_ = can_share_memory() ? kMostThreads : 1;
  int started_ = 1;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Loop*> open_;
};

/// It is never destroyed, since its threads never end.
ThreadPool& thread_pool() {
  static ThreadPool& pool = *new ThreadPool;
  return pool;
}

}  // namespace

void parallel_for(std::size_t count, std::size_t grain, const std::function<void(std::size_t, std::size_t)>& work) {
  if (count == 0) return;
  Loop loop{work, count, grain, (count - 1) / grain + 1, own_loop};
  thread_pool().run(loop);
  if (loop.error) std::rethrow_exception(loop.error);
}

void with_threads(int threads, const std::function<void()>& work) {
  // Inside a loop the number cannot change, since scratch memory has been made for it.
  if (threads <= 0 || own_loop != nullptr) return work();
  struct Restore {
    int threads;
    ~Restore() { thread_pool().exchange_wanted(threads); }
  } const restore{thread_pool().exchange_wanted(threads)};
  work();
}

void limit_workers(int threads) { thread_pool().limit(threads); }

void start_workers() { thread_pool().start(); }

int processor_count() {
  static const int count = MAIN_THREAD_EM_ASM_INT(return Module.cores);
  return count;
}

int worker_count() { return thread_pool().in_use(); }
int worker_index() { return own_index; }

}  // namespace sheer
