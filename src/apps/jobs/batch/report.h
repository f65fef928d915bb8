#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "apps/jobs/batch/record.h"
#include "formats/os/descriptor.h"

namespace sheer::jobs {

/// The file report.jsonl of a batch's folder. Each member throws `Error`.
class Report {
 public:
  /// Reads what earlier runs wrote. Refuses another program's file of that name, unless `force` is set.
  Report(const std::filesystem::path& batch_folder, bool force);

  static std::filesystem::path path_in(const std::filesystem::path& batch_folder) {
    return batch_folder / "report.jsonl";
  }

  /// The last line about the picture that an earlier run left under that name, or null.
  const Record* earlier(const std::string& output) const;
  /// The same for any of the files of a line.
  const Record* maker_of(const std::string& file) const;

  /// Those about other pictures than these.
  std::vector<const Record*> earlier_lines_but(const std::vector<Record>& records) const;

  /// Writes the file anew: these lines, and then the earlier ones about other pictures.
  void rewrite(const std::vector<Record>& records);

  /// After a `rewrite`.
  void append(const Record& record) const;

 private:
  std::filesystem::path folder_;
  std::map<std::string, Record> earlier_;
  std::map<std::string, const Record*> makers_of_other_outputs_;
  os::Descriptor file_;
};

}  // namespace sheer::jobs
