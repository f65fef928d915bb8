#include "formats/os/console.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <utility>

#include "base/text.h"
#include "sheer/error.h"

namespace sheer::os {
namespace {

bool bar_is_on_screen = false;

}  // namespace

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw Error(fmt::format("standard output: {}", std::strerror(errno)));
  }
}

void print_to_stderr(std::string_view text) {
  const std::string whole = fmt::format("{}{}", std::exchange(bar_is_on_screen, false) ? "\r\x1b[K" : "", text);
  std::fwrite(whole.data(), 1, whole.size(), stderr);
}

void print_error(std::string_view message) { print_to_stderr(fmt::format("sheer: {}\n", one_line(message))); }

void warn(std::string_view message) { print_error(fmt::format("warning: {}", message)); }

Progress::Progress(std::size_t total, std::string unit, bool shown)
    : total_(total), unit_(std::move(unit)), shown_(shown) {}

Progress::~Progress() { print_to_stderr(""); }

void Progress::step() {
  using namespace std::chrono_literals;
  ++done_;
  const bool terminal = isatty(STDERR_FILENO) != 0;
  const Clock::time_point now = Clock::now();
  if (!shown_ || now - last_shown_ < (terminal ? 100ms : 10s)) return;
  last_shown_ = now;

  const double share = static_cast<double>(done_) / static_cast<double>(std::max(total_, done_));
  const double seconds_left = std::chrono::duration<double>(now - start_).count() * (1 / share - 1);
  const std::string counts = fmt::format("{}/{} {}, {:.0f} s left", done_, total_, unit_, seconds_left);
  if (!terminal) return print_error(counts);
  constexpr int kWidth = 30;
  print_to_stderr(fmt::format("[{:<{}}] {}", std::string(static_cast<int>(share * kWidth), '#'), kWidth, counts));
  bar_is_on_screen = true;
}

}  // namespace sheer::os
