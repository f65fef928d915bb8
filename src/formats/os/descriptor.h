#pragma once

#include <unistd.h>

#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <utility>

namespace sheer::os {

/// Owns an open file or pipe. Where a call fails, `errno` has the cause.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() { close(); }

  int number() const { return number_; }
  bool is_open() const { return number_ >= 0; }
  void reset(int number) {
    close();
    number_ = number;
  }

  /// Fills `bytes`, unless the file ends first. Returns how many it read, or -1.
  std::ptrdiff_t read(std::span<std::uint8_t> bytes) const {
    std::size_t filled = 0;
    while (filled < bytes.size()) {
      const ssize_t count = ::read(number_, &bytes[filled], bytes.size() - filled);
      if (count == 0) break;
      if (count < 0 && errno != EINTR) return -1;
      if (count > 0) filled += count;
    }
    return static_cast<std::ptrdiff_t>(filled);
  }

  bool write(std::span<const std::uint8_t> bytes) const {
    while (!bytes.empty()) {
      const ssize_t count = ::write(number_, bytes.data(), bytes.size());
      if (count < 0 && errno != EINTR) return false;
      if (count > 0) bytes = bytes.subspan(count);
    }
    return true;
  }

  bool write(std::string_view text) const {
    return write({reinterpret_cast<const std::uint8_t*>(text.data()), text.size()});
  }

  /// A network file system may report a full disk only here.
  bool close() { return number_ < 0 || ::close(std::exchange(number_, -1)) == 0; }

 private:
  int number_;
};

}  // namespace sheer::os
