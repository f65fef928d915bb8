#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <utility>

#include "apps/jobs/batch/record.h"

namespace sheer::jobs {

/// The files that a batch's inputs are made of, under whatever name or link.
class UsedFiles {
 public:
  void add(const Record& record);

  /// Throws `Error` if an input uses `path` or, unless it is a picture of ours, if one that could not be read might.
  void refuse_to_overwrite(const std::filesystem::path& path, bool is_ours) const;

 private:
  std::map<std::pair<std::uint64_t, std::uint64_t>, std::string> users_;  // by device and inode
  std::map<std::filesystem::path, std::string> unread_;                   // by their folder
  std::string last_input_;
};

}  // namespace sheer::jobs
