#include "apps/jobs/batch/batch.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>

#include <algorithm>
#include <cerrno>
#include <utility>

#include "apps/jobs/batch/contact_sheet.h"
#include "apps/jobs/batch/folder.h"
#include "apps/jobs/outputs.h"
#include "base/fail.h"
#include "base/text.h"
#include "formats/os/files.h"
#include "formats/os/marks.h"

namespace sheer::jobs {
namespace {

namespace fs = std::filesystem;

fs::path folder_of(const Record& record) { return fs::absolute(record.job.input).parent_path(); }

bool is_taken(const fs::path& path) {
  std::error_code absent;
  return fs::exists(fs::symlink_status(path, absent));
}

}  // namespace

Batch::Batch(BatchSettings& settings, std::vector<std::string> picture_words)
    : settings_(settings), picture_words_(std::move(picture_words)), plan_(settings.force) {
  settle_flags(settings.flags);
  stamper_.emplace(settings, picture_words_);
  const fs::path real_folder = os::real_path(settings.folder);
  for (Job& job : plan_jobs(settings, passed_over_)) {
    Record& record = records_.emplace_back();
    if (!job.output.empty()) record.source = os::real_path(job.input).lexically_relative(real_folder);
    record.job = std::move(job);
  }
  plan_known_files();
  take_folder();
  Report& report = report_.emplace(settings.folder, settings.force);
  for (std::size_t place = 0; place < records_.size(); ++place) skip_or_queue(place, report);

  std::error_code reported_on_saving;
  fs::remove_all(unfinished_folder(settings.folder), reported_on_saving);
  fs::create_directory(unfinished_folder(settings.folder), reported_on_saving);
  // Written anew, so that nothing is added to the end of a line that a killed run cut short.
  report.rewrite({});
}

void Batch::plan_known_files() {
  add_inputs_of_flags(settings_.flags, plan_);
  for (const Record& record : records_) plan_.add_input(record.job.input, "it is one of the inputs");
  plan_.add_output(Report::path_in(settings_.folder), NamedBy::user, "the report");
  for (const Record& record : records_) {
    if (!record.job.output.empty()) plan_.claim(settings_.folder / record.job.output, record.job.input);
  }
  if (!settings_.contact_sheet.empty()) plan_.add_output(settings_.contact_sheet, NamedBy::user, "the contact sheet");
}

void Batch::take_folder() {
  const fs::path& folder = settings_.folder;
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) fail("{}: {}", folder.string(), error.message());
  lock_.reset(open(folder.c_str(), O_RDONLY | O_CLOEXEC));
  // Some network file systems cannot lock a folder; a batch runs there all the same.
  if (flock(lock_.number(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    fail("{}: another batch is writing into this folder", folder.string());
}

void Batch::skip_or_queue(std::size_t place, const Report& report) {
  Record& record = records_[place];
  try {
    check_maker(record, record.job.output, report);
  } catch (const Error& error) {
    record.job.output.clear();  // The name and its line stay the other model's.
    record.error = other_errors_.emplace_back(fmt::format("{}: {}", record.job.input, error.what()));
    return;
  }
  const Record* earlier = report.earlier(record.job.output);
  if (earlier == nullptr || earlier->status == Status::failed || settings_.force ||
      !stamper_->is_up_to_date(record.job, *earlier)) {
    queued_.insert(place);
    return;
  }
  Record kept = *earlier;
  kept.job = record.job, kept.source = record.source, kept.status = Status::skipped;
  try {
    claim_other_outputs(kept);
    add_inputs_of(record = std::move(kept));
  } catch (const Error&) {
    queued_.insert(place);  // It fails there, unless its names have changed.
  }
}

void Batch::add_inputs_of(const Record& record) {
  const fs::path folder = folder_of(record);
  for (const std::string& name : record.uses) plan_.add_input(folder / name, record.job.input + " uses it");
  if (record.status == Status::failed && record.triangles == 0 && !record.job.output.empty())
    unread_.try_emplace(os::real_path(folder), record.job.input);
}

void Batch::claim_other_outputs(const Record& record) {
  for (const std::string& name : record.other_outputs) {
    // A second round claims them again.
    if (claimed_.contains({record.job.output, name})) continue;
    plan_.claim(settings_.folder / name, record.job.input);
    claimed_.emplace(record.job.output, name);
  }
}

/// Throws `Error` if an earlier run made that file from another model.
void Batch::check_maker(const Record& record, const std::string& name, const Report& report) const {
  const Record* maker = report.maker_of(name);
  if (maker == nullptr || settings_.force || maker->source == record.source) return;
  // A report of 1.1.0 has no source, and one that leads nowhere shows that the batch's folder was moved. Then the input
  // as it was given has to tell, or just its file's name if it was given from another working directory.
  std::error_code absent;
  const fs::path given = maker->job.input, input = record.job.input;
  if (maker->source.empty() || !fs::exists(settings_.folder / maker->source, absent)) {
    if (fs::equivalent(given, input, absent)) return;
    if (maker->source.empty() && !fs::exists(given, absent) && given.filename() == input.filename()) return;
  }
  fail("{}: not overwritten, since it was made from {}; choose another place with -o, or add `force`",
       (settings_.folder / name).string(), maker->job.input);
}

void Batch::check_file(const Record& record, const std::string& name) {
  const fs::path path = settings_.folder / name;
  // The report vouches for the files that it lists, which may be older than the mark.
  const bool is_listed = report_->maker_of(name) != nullptr;
  plan_.check(path, is_listed ? NamedBy::user : NamedBy::sheer);
  check_maker(record, name, *report_);
  if (unread_.empty() || is_listed || !is_taken(path) || os::has_mark(path)) return;
  for (fs::path folder = os::real_path(path); folder.has_relative_path();) {
    folder = folder.parent_path();
    if (const auto input = unread_.find(folder); input != unread_.end())
      fail("{}: not overwritten, since {} could not be read and may use it", path.string(), input->second);
  }
}

void Batch::move_into_place(Record& record) {
  const fs::path staging = staging_folder(settings_.folder, record.job.output);
  const std::vector<std::string> names = files_of(record);
  for (const std::string& name : names) check_file(record, name);
  // The picture comes last, so whoever sees it finds its maps too.
  for (auto name = names.rbegin(); name != names.rend(); ++name)
    os::replace_file(with_its_folder(settings_.folder / *name), staging / *name);
  record.stamp += stamper_->of_outputs(names);
  std::error_code left_for_the_end;
  fs::remove_all(staging, left_for_the_end);
}

void Batch::set_failed(Record& record, const std::string& error) {
  record.status = Status::failed;
  record.error = error.starts_with(record.job.input) ? error : fmt::format("{}: {}", record.job.input, error);
  // What an earlier run made is still there, and the line goes on vouching for it.
  const Record* earlier = report_->earlier(record.job.output);
  record.stamp = earlier ? earlier->stamp : "";
  record.other_outputs = earlier ? earlier->other_outputs : std::vector<std::string>();
}

const Record& Batch::record(std::size_t place, Record outcome) {
  Record& record = records_.at(place);
  outcome.job = std::move(record.job), outcome.source = std::move(record.source);
  record = std::move(outcome);
  add_inputs_of(record);
  try {
    if (record.status == Status::failed) throw Error(record.error);
    claim_other_outputs(record);
    if (std::ranges::any_of(files_of(record),
                            [&](const std::string& name) { return is_taken(settings_.folder / name); })) {
      waiting_.insert(place);
      Record unplaced = record;
      unplaced.stamp.clear();
      report_->append(unplaced);
      return record;
    }
    move_into_place(record);
    placed_.insert(place);
  } catch (const Error& error) {
    set_failed(record, error.what());
  }
  report_->append(record);
  return record;
}

/// A picture went under a free name, and a model that was read later names that file. Without it the result is the
/// same as if that model had been read first.
void Batch::withdraw_pictures_that_are_inputs() {
  std::set<std::string> withdrawn;
  for (const std::size_t place : std::exchange(placed_, {})) {
    Record& record = records_[place];
    const std::vector<std::string> names = files_of(record);
    try {
      for (const std::string& name : names) plan_.check(settings_.folder / name, NamedBy::user);
    } catch (const Error& error) {
      for (const std::string& name : names) {
        withdrawn.insert(ascii_lower(os::real_path(settings_.folder / name).native()));
        std::error_code absent;
        fs::remove(settings_.folder / name, absent);
      }
      set_failed(record, error.what());
      other_errors_.push_back(record.error);
    }
  }
  for (std::size_t place = 0; place < records_.size() && !withdrawn.empty(); ++place) {
    const Record& record = records_[place];
    const auto is_withdrawn = [&](const std::string& name) {
      return withdrawn.contains(ascii_lower(os::real_path(folder_of(record) / name).native()));
    };
    if (record.status != Status::rendered || std::ranges::none_of(record.uses, is_withdrawn)) continue;
    waiting_.erase(place);
    queued_.insert(place);
  }
}

std::vector<std::size_t> Batch::next_round() {
  withdraw_pictures_that_are_inputs();
  const std::set<std::size_t> round = std::exchange(queued_, {});
  return {round.begin(), round.end()};
}

std::vector<std::string> Batch::worker_words(int threads) const {
  std::vector<std::string> words = picture_words_;
  words.push_back("--output=" + settings_.folder.native());
  words.push_back("--format=" + settings_.extension.substr(1));
  words.push_back("--names=" + settings_.names);
  words.push_back(fmt::format("--threads={}", threads));
  return words;
}

void Batch::finish() {
  for (const Record* other : report_->earlier_lines_but(records_)) add_inputs_of(*other);
  for (const std::size_t place : std::exchange(waiting_, {})) {
    Record& record = records_[place];
    try {
      move_into_place(record);
    } catch (const Error& error) {
      set_failed(record, error.what());
      other_errors_.push_back(record.error);
    }
  }
  report_->rewrite(records_);
  report_.reset();
  std::error_code left_for_the_next_run;
  fs::remove_all(unfinished_folder(settings_.folder), left_for_the_next_run);
  lock_.close();
  if (settings_.contact_sheet.empty()) return;
  plan_.check(settings_.contact_sheet, NamedBy::user);
  save_pixels(contact_sheet(records_, settings_.folder), with_its_folder(settings_.contact_sheet));
}

}  // namespace sheer::jobs
