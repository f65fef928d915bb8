#pragma once

#include <optional>
#include <string>
#include <vector>

#include "apps/jobs/batch/record.h"
#include "formats/os/process.h"

namespace sheer::jobs {

/// A process that makes one picture after another, so that a crash or a hang costs only that picture.
/// It is started on the first job, and again after it has died. One thread at a time may use it.
class Worker {
 public:
  /// `command` runs a program that calls `serve_jobs`. A timeout of 0 is none.
  Worker(std::vector<std::string> command, double timeout_seconds);

  /// A job's failure is in its record. Throws `Error` only if the process cannot be started.
  Record run(const Job& job);

 private:
  os::Process& start();

  std::vector<std::string> command_;
  double timeout_seconds_;
  std::optional<os::Process> process_;
};

/// The worker's side: does the jobs that come on standard input, and ends the process when that closes.
/// `words` are from `Batch::worker_words`.
[[noreturn]] void serve_jobs(const std::vector<std::string>& words);

}  // namespace sheer::jobs
