#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

namespace sheer::viewer {

/// A thread for one kind of slow work, of which only the newest request matters.
class Worker {
 public:
  /// A job runs on the worker's thread, and returns what the owner's thread is to do with its result.
  using Delivery = std::function<void()>;
  using Job = std::function<Delivery()>;
  using OnError = std::function<void(const std::string&)>;

  /// `wake` is called on the worker's thread when there is something to deliver.
  explicit Worker(std::function<void()> wake);
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;
  /// Waits for the job that is running.
  ~Worker();

  /// Takes the place of any job that has not started. If it throws, `on_error` is delivered with the message.
  void post(Job job, OnError on_error);

  void deliver();

  /// Whether a job is waiting, running or undelivered.
  bool busy() const;

 private:
  void serve();

  std::function<void()> wake_;
  mutable std::mutex mutex_;
  std::condition_variable posted_;
  Job waiting_;
  std::vector<Delivery> finished_;
  bool running_ = false, closing_ = false;
  std::thread thread_;
};

}  // namespace sheer::viewer
