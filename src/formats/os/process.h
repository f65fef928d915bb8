#pragma once

#include <sys/types.h>
#include <chrono>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "formats/os/descriptor.h"

namespace sheer::os {

/// Another program, started with `exec` and no shell. It reads what is sent, and is killed if it outlives this object.
class Process {
 public:
  /// Where it answers.
  enum class Answer {
    output,  ///< On standard output. Its errors are dropped.
    errors,  ///< On standard error, of which only the start is kept. Its output is dropped.
    input,   ///< On the socket that is its standard input. Its errors go where ours do.
  };

  /// A name with no slash is looked for on the PATH. Throws `std::system_error`.
  Process(std::vector<std::string> command, Answer answer);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  /// False if it has stopped reading. What it says meanwhile is kept for `finish`, so that neither side blocks.
  bool send(std::span<const std::uint8_t> bytes);

  /// For a caller that reads the answers itself.
  int socket() const { return socket_.number(); }

  struct Outcome {
    std::vector<std::uint8_t> answer;
    int exit_code = 0, signal = 0;  // both 0 too where the host ignores SIGCHLD
    bool timed_out = false;
  };

  /// Ends its input, and waits for its end. After that time, it is killed.
  Outcome finish(std::chrono::seconds most);

 private:
  int wait();
  bool receive();

  pid_t id_ = 0;
  Descriptor socket_;
  std::vector<std::uint8_t> answer_;
  std::size_t longest_answer_;
};

}  // namespace sheer::os
