#include "apps/jobs/batch/batch.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <exception>
#include <mutex>
#include <thread>

#include "apps/cli/registration.h"
#include "apps/jobs/batch/worker.h"
#include "formats/os/console.h"
#include "formats/os/machine.h"

namespace sheer::cli {
namespace {

std::string read_standard_input() {
  std::string text;
  std::array<char, 4096> buffer{};
  while (const std::size_t count = std::fread(buffer.data(), 1, buffer.size(), stdin))
    text.append(buffer.data(), count);
  return text;
}

void add_listed_inputs(std::vector<std::filesystem::path>& inputs) {
  if (inputs.empty() && isatty(STDIN_FILENO) != 0) throw options::UsageError("INPUT is missing");
  const bool none_given = inputs.empty();
  if (!none_given && std::erase(inputs, "-") == 0) return;
  for (std::filesystem::path& path : jobs::paths_in_list(read_standard_input())) inputs.push_back(std::move(path));
  if (none_given && inputs.empty()) throw options::UsageError("INPUT is missing");
}

/// Hands one round of a batch's jobs to worker processes on this machine, with a thread to wait on each.
class LocalRun {
 public:
  LocalRun(jobs::Batch& batch, const jobs::BatchSettings& settings, std::vector<std::size_t> places)
      : batch_(batch),
        settings_(settings),
        places_(std::move(places)),
        progress_(places_.size(), "pictures", !settings.quiet) {}

  void run() {
    const int wanted_threads = settings_.flags.render.threads;
    const int wanted =
        settings_.jobs > 0 ? settings_.jobs : std::max(1, os::core_count() / std::max(1, wanted_threads));
    const int workers = static_cast<int>(std::min<std::size_t>(wanted, places_.size()));
    std::vector<std::string> command =
        batch_.worker_words(wanted_threads > 0 ? wanted_threads : (os::core_count() + workers - 1) / workers);
    command.insert(command.begin(), {os::own_executable(), "batch-worker", "--"});

    std::vector<std::jthread> threads(workers);
    for (std::jthread& thread : threads) thread = std::jthread([&] { feed_one_worker(command); });
    threads.clear();
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  void feed_one_worker(const std::vector<std::string>& command) {
    std::unique_lock lock(mutex_);
    try {
      jobs::Worker worker(command, settings_.timeout_seconds);
      while (!failure_ && next_ < places_.size()) {
        const std::size_t place = places_[next_++];
        const jobs::Job job = batch_.records()[place].job;
        lock.unlock();
        const jobs::Record record = worker.run(job);
        lock.lock();
        tell(record);
        const std::string& error = batch_.record(place, record).error;
        if (record.status != jobs::Status::failed && !error.empty()) os::print_error(error);
      }
    } catch (...) {
      if (!lock) lock.lock();
      failure_ = std::current_exception();
    }
  }

  /// The frames of one model would all say the same.
  void tell(const jobs::Record& record) {
    if (record.job.frame.value_or(0) == 0) std::ranges::for_each(record.warnings, os::warn);
    if (record.status == jobs::Status::failed && std::exchange(last_error_, record.error) != record.error) {
      os::print_error(record.error);
    }
    progress_.step();
  }

  jobs::Batch& batch_;
  const jobs::BatchSettings& settings_;
  std::vector<std::size_t> places_;
  std::mutex mutex_;  // for the batch, and all that follows
  os::Progress progress_;
  std::size_t next_ = 0;
  std::string last_error_;
  std::exception_ptr failure_;
};

int run_batch(const options::Command& command, jobs::BatchSettings& settings) {
  const auto start = std::chrono::steady_clock::now();
  add_listed_inputs(settings.inputs);
  jobs::Batch batch(settings, jobs::picture_words(command));
  for (const std::string& file : batch.passed_over()) os::warn(file + ": not a format that can be read");
  for (std::vector<std::size_t> places; !(places = batch.next_round()).empty();)
    LocalRun(batch, settings, places).run();
  const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  batch.finish();
  std::ranges::for_each(batch.other_errors(), os::print_error);

  const auto count = [&](jobs::Status status) {
    return std::ranges::count(batch.records(), status, &jobs::Record::status);
  };
  if (!settings.quiet) {
    os::print(
        fmt::format("{} rendered, {} up to date, {} failed{}, in {:.1f} s ({:.1f} a second)\n",
                    count(jobs::Status::rendered), count(jobs::Status::skipped), count(jobs::Status::failed),
                    batch.passed_over().empty() ? "" : fmt::format(", {} in other formats", batch.passed_over().size()),
                    seconds, static_cast<double>(count(jobs::Status::rendered)) / seconds));
  }
  return count(jobs::Status::failed) == 0 ? options::kDone : options::kFailed;
}

void define_batch(options::Command& command) {
  auto& settings = command.settings<jobs::BatchSettings>();
  command.summary = "Render many models on all cores, and resume where a run stopped";
  command.description =
      "The pictures in DIR mirror the inputs' folders, and DIR/report.jsonl has a line for each. A model that fails, "
      "crashes its reader or takes too long is reported, the rest go on, and the exit code is 1.\n"
      "A second run skips each picture whose inputs and flags are unchanged. A picture has its name only once it is "
      "whole, so a run may be killed at any time.";
  command.examples = {{"Thumbnails of a folder, and a sheet of them",
                       "sheer batch models -o thumbnails --size 256 --contact-sheet all.png"},
                      {"From a list", "find models -name '*.glb' | sheer batch - -o pictures --size 512 --format webp"},
                      {"Twelve views of each", "sheer batch models -o views --size 128 --turntable 12"}};
  jobs::add_batch_flags(command, settings);
  command.run = [&] { return run_batch(command, settings); };
}

void define_batch_worker(options::Command& command) {
  auto& words = command.settings<std::vector<std::string>>();
  command.is_hidden = true;
  command.summary = "One of the processes of 'sheer batch'";
  command.argument("WORD", words, "The batch's flags");
  command.run = [&]() -> int { jobs::serve_jobs(words); };
}

const Registration batch_registration("batch", define_batch);
const Registration batch_worker_registration("batch-worker", define_batch_worker);

}  // namespace
}  // namespace sheer::cli
