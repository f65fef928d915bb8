#include "apps/jobs/batch/worker.h"

#include <fmt/format.h>

#include <cstring>
#include <system_error>
#include <utility>

#include "apps/jobs/batch/channel.h"
#include "base/fail.h"

namespace sheer::jobs {
namespace {

bool send_job(const os::Process& process, const Job& job) {
  return send_text(process.socket(), job.input) && send_text(process.socket(), job.output) &&
         send_text(process.socket(), job.frame ? std::to_string(*job.frame) : "");
}

/// Ends the process at once, if it still runs, and says how it ended.
std::string stop(os::Process& process) {
  const os::Process::Outcome outcome = process.finish(std::chrono::seconds(0));
  return outcome.signal != 0 ? strsignal(outcome.signal) : fmt::format("exit code {}", outcome.exit_code);
}

}  // namespace

Worker::Worker(std::vector<std::string> command, double timeout_seconds)
    : command_(std::move(command)), timeout_seconds_(timeout_seconds) {}

Record Worker::run(const Job& job) {
  // One that died while it was idle is not this job's fault.
  if (!process_ || !send_job(*process_, job)) send_job(start(), job);
  using Seconds = std::chrono::duration<double>;
  const Deadline begun = Deadline::clock::now();
  const auto allowed = std::chrono::duration_cast<Deadline::duration>(Seconds(timeout_seconds_));
  const Deadline deadline = timeout_seconds_ > 0 ? begun + allowed : Deadline::max();
  const std::optional<std::string> reply = receive_text(process_->socket(), deadline);
  const Deadline ended = Deadline::clock::now();

  std::optional<Record> record = parse_record(reply.value_or(""));
  if (!record) {
    const std::string how = stop(*process_);
    process_.reset();
    record.emplace().error = ended >= deadline
                                 ? fmt::format("{}: not done after {} s; see --timeout", job.input, timeout_seconds_)
                                 : fmt::format("{}: its process crashed ({})", job.input, how);
  }
  record->job = job;
  record->seconds = Seconds(ended - begun).count();
  return *record;
}

os::Process& Worker::start() try {
  os::Process& process = process_.emplace(command_, os::Process::Answer::input);
  // Its greeting is awaited, so that the time of its start is not charged to the first job.
  if (!receive_text(process.socket())) fail("{} ended as it started ({})", command_[0], stop(process));
  return process;
} catch (const std::system_error& error) {
  fail("cannot start {}: {}", command_[0], error.code().message());
}

}  // namespace sheer::jobs
