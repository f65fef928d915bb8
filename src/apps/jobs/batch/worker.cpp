#include "apps/jobs/batch/worker.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstring>
#include <utility>

#include "apps/jobs/batch/channel.h"
#include "sheer/error.h"

namespace sheer::jobs {

Worker::Worker(std::vector<std::string> command, double timeout_seconds)
    : command_(std::move(command)), timeout_seconds_(timeout_seconds) {}

Record Worker::run(const Job& job) {
  // One that died while it was idle is not this job's fault.
  if (process_ == 0 || !send(job)) {
    start();
    send(job);
  }
  using Seconds = std::chrono::duration<double>;
  const Deadline begun = Deadline::clock::now();
  const auto allowed = std::chrono::duration_cast<Deadline::duration>(Seconds(timeout_seconds_));
  const Deadline deadline = timeout_seconds_ > 0 ? begun + allowed : Deadline::max();
  const std::optional<std::string> reply = receive_text(socket_.number(), deadline);
  const Deadline ended = Deadline::clock::now();

  std::optional<Record> record = parse_record(reply.value_or(""));
  if (!record) {
    const std::string how = stop();
    record.emplace().error = ended >= deadline
                                 ? fmt::format("{}: not done after {} s; see --timeout", job.input, timeout_seconds_)
                                 : fmt::format("{}: its process crashed ({})", job.input, how);
  }
  record->job = job;
  record->seconds = Seconds(ended - begun).count();
  return *record;
}

void Worker::start() {
  stop();
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) fail_with_errno("cannot start a worker");
  socket_.reset(ends[0]);
  os::Descriptor its_end(ends[1]);

  std::vector<char*> arguments(command_.size() + 1);
  for (std::size_t i = 0; i < command_.size(); ++i) arguments[i] = command_[i].data();
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, its_end.number(), STDIN_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
  const int error = posix_spawn(&process_, arguments[0], &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) {
    process_ = 0;
    throw Error(fmt::format("cannot start {}: {}", command_[0], std::strerror(error)));
  }

  // Its greeting, so that the time of its start is not charged to the first job.
  its_end.close();
  if (!receive_text(socket_.number())) throw Error(fmt::format("{} ended as it started ({})", command_[0], stop()));
}

bool Worker::send(const Job& job) const {
  return send_text(socket_.number(), job.input) && send_text(socket_.number(), job.output) &&
         send_text(socket_.number(), job.frame ? std::to_string(*job.frame) : "");
}

std::string Worker::stop() {
  if (process_ == 0) return "";
  kill(process_, SIGKILL);
  int status = 0;
  while (waitpid(process_, &status, 0) < 0 && errno == EINTR) {
  }
  process_ = 0;
  socket_.close();
  return WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : fmt::format("exit code {}", WEXITSTATUS(status));
}

}  // namespace sheer::jobs
