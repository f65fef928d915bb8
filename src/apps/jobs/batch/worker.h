#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

#include "apps/jobs/batch/folder.h"
#include "apps/jobs/batch/record.h"

namespace sheer::jobs {

/// A process that makes one picture after another, so that a crash or a hang costs only that picture.
/// It is started on the first job, and again after it has died. One thread at a time may use it.
class Worker {
 public:
  /// `command` runs a program that calls `serve_jobs`. A timeout of 0 is none.
  Worker(std::vector<std::string> command, double timeout_seconds);
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;
  ~Worker() { stop(); }

  /// A job's failure is in its record. Throws `Error` only if the process cannot be started.
  Record run(const Job& job);

 private:
  void start();
  bool send(const Job& job) const;
  std::string stop();  ///< Says how the process ended.

  std::vector<std::string> command_;
  double timeout_seconds_;
  pid_t process_ = 0;
  os::Descriptor socket_;
};

/// The worker's side: does the jobs that come on standard input, and ends the process when that closes.
/// `words` are from `Batch::worker_words`.
[[noreturn]] void serve_jobs(const std::vector<std::string>& words);

}  // namespace sheer::jobs
