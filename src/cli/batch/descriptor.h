#pragma once

#include <filesystem>
#include <string_view>

namespace sheer::cli {

/// Owns a file descriptor.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() { reset(); }

  int number() const { return number_; }
  bool is_open() const { return number_ >= 0; }

  /// Closes the one that it had. False if that failed, as it may on a full network disk.
  bool reset(int number = -1);

  /// False on failure, with `errno` set.
  bool write(std::string_view bytes) const;

 private:
  int number_;
};

/// Throws `Error` with `what` and the cause in `errno`.
[[noreturn]] void fail_with_errno(const std::string& what);

/// The folder in a batch's own that holds files until they are whole. Whatever a killed run left there goes with it.
std::filesystem::path unfinished_folder(const std::filesystem::path& batch_folder);

/// Makes `name` in the batch's folder, whole or not at all, and the folders that lead to it. Throws `Error`.
void write_into_batch(const std::filesystem::path& batch_folder, const std::string& name, std::string_view bytes);

}  // namespace sheer::cli
