#pragma once

#include <chrono>
#include <cstddef>
#include <string>
#include <string_view>

namespace sheer::os {

/// A command's result, to standard output. Throws `Error` if it cannot be written.
void print(std::string_view text);

void print_to_stderr(std::string_view text);

/// "sheer: MESSAGE" and "sheer: warning: MESSAGE", as one line on standard error.
void print_error(std::string_view message);
void warn(std::string_view message);

/// A bar on standard error if that is a terminal; in a log, a line every ten seconds.
class Progress {
 public:
  Progress(std::size_t total, std::string unit, bool shown = true);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  /// One more is done.
  void step();

 private:
  using Clock = std::chrono::steady_clock;
  std::size_t done_ = 0, total_;
  std::string unit_;
  bool shown_;
  Clock::time_point start_ = Clock::now(), last_shown_ = start_;
};

}  // namespace sheer::os
