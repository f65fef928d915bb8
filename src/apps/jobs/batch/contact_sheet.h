#pragma once

#include <filesystem>
#include <vector>

#include "apps/jobs/batch/record.h"
#include "sheer/image.h"

namespace sheer::jobs {

/// Every picture in `folder`, small, on a chequerboard and over its name. One that failed is a red cell.
/// The cells shrink as their number grows, so that the sheet is about 4096 pixels wide at most.
Pixels contact_sheet(const std::vector<Record>& records, const std::filesystem::path& folder);

}  // namespace sheer::jobs
