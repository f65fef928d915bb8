#include "apps/jobs/batch/batch.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>

#include <cerrno>
#include <fstream>
#include <map>
#include <utility>

#include "apps/jobs/batch/contact_sheet.h"
#include "formats/os/files.h"
#include "sheer/error.h"

namespace sheer::jobs {
namespace {

namespace fs = std::filesystem;

constexpr const char* kReportName = "report.jsonl";

/// The last line about each picture.
std::map<std::string, Record> read_records(const fs::path& report) {
  std::map<std::string, Record> records;
  std::ifstream file(report);
  for (std::string line; std::getline(file, line);) {
    if (const std::optional<Record> record = parse_record(line)) records[record->job.output] = *record;
  }
  return records;
}

}  // namespace

Batch::Batch(BatchSettings& settings, std::vector<std::string> picture_words)
    : settings_(settings), picture_words_(std::move(picture_words)) {
  settle_flags(settings.flags);
  std::vector<Job> jobs = plan_jobs(settings, passed_over_);
  records_.resize(jobs.size());
  for (std::size_t i = 0; i < jobs.size(); ++i) records_[i].job = std::move(jobs[i]);
  take_folder();
  read_report();
}

void Batch::take_folder() {
  const fs::path& folder = settings_.folder;
  std::error_code error;
  fs::create_directories(unfinished_folder(folder), error);
  if (error) throw Error(fmt::format("{}: {}", folder.string(), error.message()));
  lock_.reset(open(folder.c_str(), O_RDONLY | O_CLOEXEC));
  // Some network file systems cannot lock a folder; a batch runs there all the same.
  if (flock(lock_.number(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    throw Error(fmt::format("{}: another batch is writing into this folder", folder.string()));
  }
  fs::remove_all(folder / held_name(""), error);  // of a run that was killed
}

void Batch::read_report() {
  const fs::path report = settings_.folder / kReportName;
  std::map<std::string, Record> earlier = read_records(report);
  const Stamper stamper(settings_, picture_words_);
  std::string kept_lines;
  for (std::size_t i = 0; i < records_.size(); ++i) {
    const Job job = records_[i].job;
    const auto found = earlier.extract(job.output);
    const std::string outputs = found ? stamper.of_outputs(files_of(found.mapped())) : "";
    if (found && found.mapped().stamp.ends_with(outputs)) own_pictures_.insert(job.output);
    if (found && !settings_.force && found.mapped().stamp == stamper.of_inputs(job, found.mapped().uses) + outputs) {
      records_[i] = std::move(found.mapped());
      records_[i].job = job;
      records_[i].status = Status::skipped;
      kept_lines += to_line(records_[i]);
    } else {
      pending_.push_back(i);
    }
  }
  for (const auto& [key, record] : earlier) {
    std::error_code absent;
    if (record.status != Status::failed && fs::exists(settings_.folder / record.job.output, absent)) {
      other_lines_ += to_line(record);
      other_records_.push_back(record);
    }
  }
  // Written anew, so that nothing is added to the end of a line that a killed run cut short.
  write_into_batch(settings_.folder, kReportName, kept_lines + other_lines_);
  report_.reset(open(report.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC));
  if (!report_.is_open()) fail_with_errno(report);
}

std::vector<std::string> Batch::worker_words(int threads) const {
  std::vector<std::string> words = picture_words_;
  words.push_back("--output=" + settings_.folder.native());
  words.push_back("--format=" + settings_.extension.substr(1));
  words.push_back("--names=" + settings_.names);
  words.push_back(fmt::format("--threads={}", threads));
  return words;
}

void Batch::record(std::size_t place, Record outcome) {
  outcome.job = records_.at(place).job;
  records_[place] = std::move(outcome);
  if (!report_.write(to_line(records_[place]))) fail_with_errno(settings_.folder / kReportName);
}

void Batch::release_held_pictures(const UsedFiles& used) {
  for (Record& record : records_) {
    if (record.status != Status::rendered) continue;
    try {
      for (const std::string& name : files_of(record)) {
        const fs::path held = settings_.folder / held_name(name), path = settings_.folder / name;
        if (std::error_code absent; !fs::exists(held, absent)) continue;
        used.refuse_to_overwrite(path, own_pictures_.contains(record.job.output));
        os::replace_file(path, held);
        record.stamp.replace(record.stamp.size() / 2, std::string::npos,
                             Stamper(settings_, picture_words_).of_outputs(files_of(record)));
      }
    } catch (const Error& error) {
      record.status = Status::failed;
      record.error = late_errors_.emplace_back(fmt::format("{}: {}", record.job.input, error.what()));
      record.stamp.clear();
    }
  }
}

void Batch::finish() {
  report_.close();
  UsedFiles used;
  for (const Record& record : records_) used.add(record);
  for (const Record& record : other_records_) used.add(record);
  release_held_pictures(used);
  std::string lines;
  for (const Record& record : records_) lines += to_line(record);
  write_into_batch(settings_.folder, kReportName, lines + other_lines_);
  std::error_code left_for_the_next_run;
  fs::remove_all(unfinished_folder(settings_.folder), left_for_the_next_run);
  lock_.close();
  if (settings_.contact_sheet.empty()) return;
  used.refuse_to_overwrite(settings_.contact_sheet, true);
  save_pixels(contact_sheet(records_, settings_.folder), settings_.contact_sheet);
}

}  // namespace sheer::jobs
