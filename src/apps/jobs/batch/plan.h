#pragma once

#include <filesystem>
#include <optional>
#include <string_view>
#include <vector>

#include "apps/jobs/batch/settings.h"

namespace sheer::jobs {

/// One picture to make.
struct Job {
  std::string input;
  std::string output;  ///< Under the batch's folder. Empty if the input is not there.
  std::optional<int> frame;
};

/// Every picture of the batch, in a fixed order. The outputs mirror the tree under the deepest folder that holds all
/// the inputs, and no two are the same. Throws `UsageError`, or `Error` if there is no model.
/// `passed_over` gets the files in the folders that look like models, in a format that is not read.
std::vector<Job> plan_jobs(const BatchSettings& settings, std::vector<std::string>& passed_over);

/// What stands for {name} in the job's output.
std::string model_name(const BatchSettings& settings, const Job& job);

/// One path a line or, if there is a NUL, between NULs as `find -print0` writes them.
std::vector<std::filesystem::path> paths_in_list(std::string_view list);

}  // namespace sheer::jobs
