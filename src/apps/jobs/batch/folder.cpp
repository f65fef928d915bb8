#include "apps/jobs/batch/folder.h"

#include "apps/jobs/batch/stamp.h"

namespace sheer::jobs {

std::filesystem::path unfinished_folder(const std::filesystem::path& batch_folder) {
  return batch_folder / ".sheer-unfinished";
}

std::filesystem::path staging_folder(const std::filesystem::path& batch_folder, const std::string& output) {
  return unfinished_folder(batch_folder) / digest(output);
}

}  // namespace sheer::jobs
