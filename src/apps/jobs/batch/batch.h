#pragma once

#include <set>
#include <string>
#include <vector>

#include "apps/jobs/batch/folder.h"
#include "apps/jobs/batch/record.h"
#include "apps/jobs/batch/settings.h"
#include "apps/jobs/batch/used_files.h"

namespace sheer::jobs {

/// The state of one run: which pictures are still to make, and the report. It draws none itself, so it serves this
/// machine's processes and a cluster's alike. One thread at a time may use it.
class Batch {
 public:
  /// Settles the flags, makes and locks the folder, and reads the report of earlier runs. Throws `UsageError` or
  /// `Error`.
  Batch(BatchSettings& settings, std::vector<std::string> picture_words);

  /// One for each picture of this run.
  const std::vector<Record>& records() const { return records_; }
  /// The places in `records` of those that are not up to date.
  const std::vector<std::size_t>& pending() const { return pending_; }

  /// The files in the inputs' folders that look like models, in a format that is not read.
  const std::vector<std::string>& passed_over() const { return passed_over_; }

  /// Of the pictures that `finish` could not put in their place.
  const std::vector<std::string>& late_errors() const { return late_errors_; }

  /// The flags for `serve_jobs`.
  std::vector<std::string> worker_words(int threads) const;

  /// Adds the outcome to the report at once, so that a run that is killed loses none. Throws `Error`.
  void record(std::size_t place, Record outcome);

  /// Leaves the report with one line a picture, writes the contact sheet, and frees the folder. Throws `Error`.
  void finish();

 private:
  void take_folder();
  void read_report();
  void release_held_pictures(const UsedFiles& used);

  const BatchSettings& settings_;
  std::vector<std::string> picture_words_;
  std::vector<Record> records_;
  std::vector<std::size_t> pending_;
  std::vector<std::string> passed_over_, late_errors_;
  std::set<std::string> own_pictures_;  // the outputs that are as an earlier run left them
  std::vector<Record> other_records_;
  std::string other_lines_;  // of pictures that earlier runs made from other inputs
  os::Descriptor lock_, report_;
};

}  // namespace sheer::jobs
