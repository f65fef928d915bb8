#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "apps/jobs/batch/report.h"
#include "apps/jobs/batch/settings.h"
#include "apps/jobs/batch/stamp.h"
#include "apps/jobs/output_plan.h"

namespace sheer::jobs {

/// The state of one run: which pictures are still to make, the plan of all their files, and the report. It draws none
/// itself, so it serves this machine's processes and a cluster's alike. One thread at a time may use it.
///
/// A model's textures and variants are known only once a worker has read it. So a worker leaves its files in a staging
/// folder, and the batch moves them into place as its plan allows: at once if their names are free, and else when all
/// the models have been read.
class Batch {
 public:
  /// Settles the flags, makes and locks the folder, and reads the report of earlier runs. Throws `UsageError` or
  /// `Error`.
  Batch(BatchSettings& settings, std::vector<std::string> picture_words);

  /// One for each picture of this run.
  const std::vector<Record>& records() const { return records_; }

  /// The places in `records` of the pictures to make now, with new workers. Call it again once all are recorded, until
  /// it gives none: a model that took one of this run's pictures for a missing texture is drawn again without it.
  std::vector<std::size_t> next_round();

  /// The files in the inputs' folders that look like models, in a format that is not read.
  const std::vector<std::string>& passed_over() const { return passed_over_; }

  /// The errors of the pictures that failed elsewhere than in `record`.
  const std::vector<std::string>& other_errors() const { return other_errors_; }

  /// The flags for `serve_jobs`.
  std::vector<std::string> worker_words(int threads) const;

  /// Takes a worker's outcome, and adds it to the report at once, so that a run that is killed loses none. Returns it,
  /// as a failure if the plan refuses its files. Throws `Error`.
  const Record& record(std::size_t place, Record outcome);

  /// Leaves the report with one line a picture, writes the contact sheet, and frees the folder. Throws `Error`.
  void finish();

 private:
  void plan_known_files();
  void take_folder();
  void skip_or_queue(std::size_t place, const Report& report);
  void add_inputs_of(const Record& record);
  void claim_other_outputs(const Record& record);
  void check_file(const Record& record, const std::string& name);
  void check_maker(const Record& record, const std::string& name, const Report& report) const;
  void move_into_place(Record& record);
  void withdraw_pictures_that_are_inputs();
  void set_failed(Record& record, const std::string& error);

  const BatchSettings& settings_;
  std::vector<std::string> picture_words_;
  std::optional<Stamper> stamper_;
  OutputPlan plan_;
  std::optional<Report> report_;
  std::vector<Record> records_;
  std::set<std::size_t> queued_, waiting_, placed_;        // The last two are rendered; `placed_` under free names.
  std::map<std::filesystem::path, std::string> unread_;    // the inputs that could not be read, by their real folder
  std::set<std::pair<std::string, std::string>> claimed_;  // a job's output, and one of its other outputs
  std::vector<std::string> passed_over_, other_errors_;
  os::Descriptor lock_;
};

}  // namespace sheer::jobs
