#include "apps/viewer/file_watch.h"

#include <utility>

namespace sheer::viewer {

FileWatch::Stamp FileWatch::stamp_of(const std::filesystem::path& file) {
  std::error_code missing;  // then both calls return fixed values, which serve as a stamp
  return {std::filesystem::last_write_time(file, missing), std::filesystem::file_size(file, missing)};
}

void FileWatch::watch(const std::vector<std::filesystem::path>& files) {
  const auto before = std::exchange(stamps_, {});
  for (const std::filesystem::path& file : files) {
    const auto known = before.find(file);
    stamps_[file] = known != before.end() ? known->second : stamp_of(file);
  }
}

bool FileWatch::changed() {
  bool still_changing = false;
  for (auto& [file, stamp] : stamps_) {
    const Stamp now = stamp_of(file);
    if (std::exchange(stamp, now) != now) still_changing = true;
  }
  return std::exchange(unreported_, still_changing) && !still_changing;
}

}  // namespace sheer::viewer
