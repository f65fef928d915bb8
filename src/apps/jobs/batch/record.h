#pragma once

#include <cstdint>
#include <filesystem>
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
  Status status = Status::failed;
  std::string error;
  std::vector<std::string> warnings;
  double seconds = 0;
  std::uint64_t triangles = 0;
  std::vector<std::string> uses;  ///< The other files that were read or looked for, from the input's folder.
  std::string stamp;
  std::vector<std::string> other_outputs;  ///< Maps, variants, cameras and so on, under the batch's folder.
};

/// The picture, and then the other outputs.
std::vector<std::string> files_of(const Record& record);

std::string to_line(const Record& record);

/// Nothing for a line that is cut short, or not ours.
std::optional<Record> parse_record(std::string_view line);

/// Marks a picture with all that it was made from, by the files' sizes and times.
class Stamper {
 public:
  Stamper(const BatchSettings& settings, const std::vector<std::string>& picture_words);

  /// Of the version, the flags and the inputs. Taken before drawing, so that a change meanwhile shows next time.
  std::string of_inputs(const Job& job, const std::vector<std::string>& uses) const;
  std::string of_outputs(const std::vector<std::string>& outputs) const;

 private:
  std::filesystem::path folder_;
  std::string common_;
};

}  // namespace sheer::jobs
