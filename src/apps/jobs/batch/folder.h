#pragma once

#include <filesystem>
#include <string>

namespace sheer::jobs {

/// The folder in a batch's own that holds files until they get their names. Whatever a killed run left goes with it.
std::filesystem::path unfinished_folder(const std::filesystem::path& batch_folder);

/// Where a worker writes the files of the job with that output. Only the batch, which knows all the jobs, moves them
/// into its folder.
std::filesystem::path staging_folder(const std::filesystem::path& batch_folder, const std::string& output);

}  // namespace sheer::jobs
