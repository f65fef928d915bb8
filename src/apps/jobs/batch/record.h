#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "apps/jobs/batch/plan.h"

namespace sheer::jobs {

enum class Status { rendered, skipped, failed };

/// What became of one job: a line of the report.
struct Record {
  Job job;
  std::string source;  ///< The model's real path from the batch's folder, which holds in any working directory.
  Status status = Status::failed;
  std::string error;
  std::vector<std::string> warnings;
  double seconds = 0;
  std::uint64_t triangles = 0;
  std::vector<std::string> uses;                    ///< The other files that it names, from the input's folder.
  std::vector<std::array<std::string, 3>> lookups;  ///< The first three fields of each `FileLookup`, from that folder.
  std::string stamp;                                ///< Empty unless the line has files in the batch's folder.
  std::vector<std::string> other_outputs;           ///< Maps, variants, cameras and so on, under the batch's folder.
};

/// The picture, and then the other outputs.
std::vector<std::string> files_of(const Record& record);

std::string to_line(const Record& record);

/// Nothing for a line that is cut short, or not ours.
std::optional<Record> parse_record(std::string_view line);

}  // namespace sheer::jobs
