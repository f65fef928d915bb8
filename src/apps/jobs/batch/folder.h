#pragma once

#include <filesystem>
#include <string_view>

#include "formats/os/descriptor.h"

namespace sheer::jobs {

/// Throws `Error` with `what` and the cause in `errno`.
[[noreturn]] void fail_with_errno(const std::string& what);

/// The folder in a batch's own that holds files until they are whole. Whatever a killed run left there goes with it.
std::filesystem::path unfinished_folder(const std::filesystem::path& batch_folder);

/// Where a picture waits, from the batch's folder, if a file has its name already: that file may turn out to be the
/// texture of an input that is still to be read.
std::filesystem::path held_name(const std::string& output);

/// Makes `name` in the batch's folder, whole or not at all, and the folders that lead to it. Throws `Error`.
void write_into_batch(const std::filesystem::path& batch_folder, const std::string& name, std::string_view bytes);

}  // namespace sheer::jobs
