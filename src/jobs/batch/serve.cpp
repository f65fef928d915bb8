#include <fmt/core.h>
#include <poll.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <thread>

#include "core/fail.h"
#include "core/text.h"
#include "jobs/batch/channel.h"
#include "jobs/batch/worker.h"
#include "options/program.h"
#include "os/machine.h"

namespace sheer::jobs {
namespace {

namespace fs = std::filesystem;

class JobRunner {
 public:
  JobRunner(const BatchSettings& settings, const std::vector<std::string>& words)
      : settings_(settings), stamper_(settings, words), maker_(settings.flags) {}

  Record run(const Job& job) {
    Record record;
    try {
      if (job.input != loaded_.job.input) load(job);
      record = loaded_;
      record.stamp = inputs_stamp_ + stamper_.of_output(write_picture(job, record));
      record.status = Status::rendered;
    } catch (const std::bad_alloc&) {
      record.error = job.input + ": " + kOutOfMemory;
    } catch (const std::exception& error) {
      const std::string message = error.what();
      record.error = message.starts_with(job.input) ? message : fmt::format("{}: {}", job.input, message);
    }
    return record;
  }

 private:
  void load(const Job& job) {
    loaded_ = {};
    scene_ = {};
    scene_ = Scene::load(job.input, settings_.flags.load);
    SceneInfo info = scene_.info();
    info.files.insert(info.files.end(), info.missing_files.begin(), info.missing_files.end());
    const fs::path folder = fs::absolute(job.input).parent_path();
    for (std::size_t i = 1; i < info.files.size(); ++i) loaded_.uses.push_back(fs::proximate(info.files[i], folder));
    inputs_stamp_ = stamper_.of_inputs(job, loaded_.uses);
    loaded_.warnings = scene_.warnings();
    loaded_.triangles = info.triangles;
    loaded_.job = job;
  }

  /// Returns where it is, from the batch's folder.
  std::string write_picture(const Job& job, Record& record) {
    refuse_to_overwrite_input(scene_, settings_.folder / job.output);
    const auto bytes = encode_image(maker_.draw(scene_, job.frame), image_format(job.output), settings_.flags.save);
    record.warnings.insert(record.warnings.end(), maker_.warnings().begin(), maker_.warnings().end());
    std::error_code absent;
    std::string name =
        fs::is_regular_file(settings_.folder / job.output, absent) ? held_name(job.output).native() : job.output;
    write_into_batch(settings_.folder, name, as_text(bytes));
    return name;
  }

  const BatchSettings& settings_;
  Stamper stamper_;
  PictureMaker maker_;

  // The last scene stays, for the next frame of it.
  Scene scene_;
  Record loaded_;
  std::string inputs_stamp_;
};

/// A worker must not go on drawing once its batch has been killed.
void end_with_the_batch() {
  pollfd batch{STDIN_FILENO, POLLRDHUP, 0};
  while (poll(&batch, 1, -1) <= 0) {
  }
  std::_Exit(options::kDone);
}

std::optional<Job> receive_job() {
  const auto input = receive_text(STDIN_FILENO), output = receive_text(STDIN_FILENO);
  const auto frame = receive_text(STDIN_FILENO);
  if (!input || !output || !frame) return std::nullopt;
  return Job{*input, *output, frame->empty() ? std::nullopt : std::optional(std::stoi(*frame))};
}

}  // namespace

void serve_jobs(const std::vector<std::string>& words) {
  options::Command command;
  auto& settings = command.settings<BatchSettings>();
  add_batch_flags(command, settings);
  options::read_options(command, words);
  os::limit_threads(settings.flags.render.threads);
  std::signal(SIGXFSZ, SIG_IGN);
  std::thread(end_with_the_batch).detach();

  JobRunner runner(settings, picture_words(command));
  send_text(STDIN_FILENO, "ready");
  while (const std::optional<Job> job = receive_job()) send_text(STDIN_FILENO, to_line(runner.run(*job)));
  std::_Exit(options::kDone);
}

}  // namespace sheer::jobs
