#include "apps/jobs/batch/report.h"

#include <fcntl.h>

#include <cstring>
#include <fstream>
#include <set>

#include "apps/jobs/batch/folder.h"
#include "base/fail.h"
#include "formats/os/files.h"

namespace sheer::jobs {
namespace {

namespace fs = std::filesystem;

/// Whether a run that was killed could have left this as the end of its report.
bool is_torn_line(const std::string& line) {
  constexpr std::string_view kStart = R"({"input": ")";
  return (kStart.starts_with(line) || line.starts_with(kStart)) && !line.ends_with('}');
}

}  // namespace

Report::Report(const fs::path& batch_folder, bool force) : folder_(batch_folder) {
  const fs::path path = path_in(folder_);
  bool has_record = false, has_other_line = false;
  std::error_code absent;
  std::ifstream file(fs::is_regular_file(path, absent) ? path : fs::path());
  for (std::string line; std::getline(file, line);) {
    std::optional<Record> record = parse_record(line);
    const bool is_record = record && line.find(R"("stamp")") != std::string::npos;
    has_record |= is_record;
    has_other_line |= !is_record && !(file.eof() && is_torn_line(line));
    if (is_record && !record->stamp.empty() && fs::is_regular_file(folder_ / record->job.output, absent))
      earlier_[record->job.output] = *record;
  }
  if (has_other_line && !has_record && !force)
    fail("{}: not overwritten, since it is no batch's report; choose another place with -o, or add `force`",
         path.string());
  for (const auto& [output, record] : earlier_) {
    for (const std::string& other : record.other_outputs) makers_of_other_outputs_.emplace(other, &record);
  }
}

const Record* Report::earlier(const std::string& output) const {
  const auto found = earlier_.find(output);
  return found == earlier_.end() ? nullptr : &found->second;
}

const Record* Report::maker_of(const std::string& file) const {
  if (const Record* record = earlier(file)) return record;
  const auto found = makers_of_other_outputs_.find(file);
  std::error_code absent;
  return found == makers_of_other_outputs_.end() || !fs::exists(folder_ / file, absent) ? nullptr : found->second;
}

std::vector<const Record*> Report::earlier_lines_but(const std::vector<Record>& records) const {
  std::set<std::string_view> outputs;
  for (const Record& record : records) outputs.insert(record.job.output);
  std::vector<const Record*> others;
  for (const auto& [output, record] : earlier_) {
    if (!outputs.contains(output)) others.push_back(&record);
  }
  return others;
}

void Report::rewrite(const std::vector<Record>& records) {
  std::string lines;
  for (const Record& record : records) lines += to_line(record);
  for (const Record* other : earlier_lines_but(records)) lines += to_line(*other);
  const fs::path path = path_in(folder_), draft = path_in(unfinished_folder(folder_));
  os::write_text(draft, lines);
  os::replace_file(path, draft);
  file_.reset(open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC));
  if (!file_.is_open()) fail("{}: {}", path.string(), std::strerror(errno));
}

void Report::append(const Record& record) const {
  if (!file_.write(to_line(record))) fail("{}: {}", path_in(folder_).string(), std::strerror(errno));
}

}  // namespace sheer::jobs
