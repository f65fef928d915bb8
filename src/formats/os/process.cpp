#include "formats/os/process.h"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <algorithm>
#include <array>
#include <chrono>
#include <csignal>
#include <cstdint>
#include <span>
#include <string>
#include <system_error>
#include <vector>

namespace sheer::os {

Process::Process(std::vector<std::string> command, Answer answer)
    : longest_answer_(answer == Answer::errors ? 4096 : SIZE_MAX) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
    throw std::system_error(errno, std::generic_category());
  socket_.reset(ends[0]);
  const Descriptor its_end(ends[1]);
  std::vector<char*> arguments(command.size() + 1);
  for (std::size_t i = 0; i < command.size(); ++i) arguments[i] = command[i].data();

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, its_end.number(), STDIN_FILENO);
  const int dropped = answer == Answer::output ? STDERR_FILENO : STDOUT_FILENO;
  if (answer != Answer::input) {
    posix_spawn_file_actions_adddup2(&actions, its_end.number(),
                                     answer == Answer::output ? STDOUT_FILENO : STDERR_FILENO);
  }
  posix_spawn_file_actions_addopen(&actions, dropped, "/dev/null", O_WRONLY, 0);
  const int error = posix_spawnp(&id_, arguments[0], &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::system_error(error, std::generic_category());
}

Process::~Process() {
  if (id_ > 0) kill(id_, SIGKILL);
  wait();
}

int Process::wait() {
  int status = 0;
  while (id_ > 0 && waitpid(id_, &status, 0) < 0 && errno == EINTR) {
  }
  id_ = 0;
  return status;
}

/// Takes what it has said so far. False if it will say no more.
bool Process::receive() {
  std::array<std::uint8_t, 1 << 16> piece;
  const ssize_t count = recv(socket_.number(), piece.data(), piece.size(), MSG_DONTWAIT);
  if (count < 0) return errno == EINTR || errno == EAGAIN;
  answer_.insert(answer_.end(), piece.data(),
                 piece.data() + std::min<std::size_t>(count, longest_answer_ - answer_.size()));
  return count > 0;
}

bool Process::send(std::span<const std::uint8_t> bytes) {
  pollfd watched{socket_.number(), POLLIN | POLLOUT, 0};
  while (!bytes.empty()) {
    if (poll(&watched, 1, -1) <= 0) continue;
    if ((watched.revents & POLLIN) != 0 && !receive()) watched.events = POLLOUT;
    const ssize_t sent = ::send(socket_.number(), bytes.data(), bytes.size(), MSG_NOSIGNAL | MSG_DONTWAIT);
    if (sent < 0 && errno != EINTR && errno != EAGAIN) return false;
    if (sent > 0) bytes = bytes.subspan(sent);
  }
  return true;
}

Process::Outcome Process::finish(std::chrono::seconds most) {
  shutdown(socket_.number(), SHUT_WR);
  const auto deadline = std::chrono::steady_clock::now() + most;
  Outcome outcome;
  while (!(outcome.timed_out = std::chrono::steady_clock::now() >= deadline)) {
    pollfd watched{socket_.number(), POLLIN, 0};
    if (poll(&watched, 1, 250) > 0 && !receive()) break;
  }
  outcome.answer = std::move(answer_);
  if (outcome.timed_out && id_ > 0) kill(id_, SIGKILL);
  const int status = wait();
  outcome.exit_code = WIFEXITED(status) ? WEXITSTATUS(status) : 0;
  outcome.signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
  return outcome;
}

}  // namespace sheer::os
