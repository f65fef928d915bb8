#include "apps/viewer/worker.h"

#include <new>
#include <utility>

namespace sheer::viewer {

Worker::Worker(std::function<void()> wake) : wake_(std::move(wake)), thread_([this] { serve(); }) {}

Worker::~Worker() {
  {
    const std::scoped_lock lock(mutex_);
    closing_ = true;
  }
  posted_.notify_one();
  thread_.join();
}

void Worker::post(Job job, OnError on_error) {
  const std::scoped_lock lock(mutex_);
  waiting_ = [job = std::move(job), on_error = std::move(on_error)]() -> Delivery {
    try {
      return job();
    } catch (const std::bad_alloc&) {
      return std::bind_front(on_error, "out of memory");
    } catch (const std::exception& error) {
      return std::bind_front(on_error, std::string(error.what()));
    }
  };
  posted_.notify_one();
}

void Worker::deliver() {
  std::unique_lock lock(mutex_);
  const std::vector<Delivery> deliveries = std::exchange(finished_, {});
  lock.unlock();
  for (const Delivery& delivery : deliveries) delivery();
}

bool Worker::busy() const {
  const std::scoped_lock lock(mutex_);
  return waiting_ || running_ || !finished_.empty();
}

void Worker::serve() {
  std::unique_lock lock(mutex_);
  while (true) {
    posted_.wait(lock, [&] { return closing_ || waiting_; });
    if (closing_) return;
    const Job job = std::exchange(waiting_, nullptr);
    running_ = true;
    lock.unlock();
    Delivery delivery = job();
    lock.lock();
    finished_.push_back(std::move(delivery));
    running_ = false;
    wake_();
  }
}

}  // namespace sheer::viewer
