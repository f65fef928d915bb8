#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <vector>

namespace sheer::viewer {

/// Notices that files have been saved, replaced or removed.
class FileWatch {
 public:
  /// Files that were watched before keep their history, so that a change made during a load is not missed.
  void watch(const std::vector<std::filesystem::path>& files);

  /// True once for each change, when the files are as they were at the call before: the writer has had time to finish.
  bool changed();

 private:
  struct Stamp {
    std::filesystem::file_time_type written;
    std::uintmax_t bytes = 0;
    bool operator==(const Stamp&) const = default;
  };
  static Stamp stamp_of(const std::filesystem::path& file);

  std::map<std::filesystem::path, Stamp> stamps_;
  bool unreported_ = false;
};

}  // namespace sheer::viewer
