#include <fmt/format.h>
#include <poll.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <thread>

#include "apps/jobs/batch/channel.h"
#include "apps/jobs/batch/worker.h"
#include "apps/jobs/outputs.h"
#include "apps/options/program.h"
#include "base/fail.h"
#include "base/text.h"
#include "formats/os/machine.h"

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
      record.stamp = inputs_stamp_ + stamper_.of_outputs(write_files(job, record));
      record.status = Status::rendered;
    } catch (const std::bad_alloc&) {
      record.error = job.input + ": " + out_of_memory();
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

  /// Returns where they are, from the batch's folder.
  std::vector<std::string> write_files(const Job& job, Record& record) {
    std::vector<std::string> places;
    const auto place = [&](const fs::path& name) {
      refuse_to_overwrite_input(scene_, settings_.folder / name);
      if (!places.empty()) record.other_outputs.push_back(name);
      std::error_code reported_on_saving;
      fs::path path = settings_.folder /
                      places.emplace_back(
                          fs::is_regular_file(settings_.folder / name, reported_on_saving) ? held_name(name) : name);
      fs::create_directories(path.parent_path(), reported_on_saving);
      return path;
    };
    const Destination destination{place, unfinished_folder(settings_.folder)};
    const PictureFlags& flags = settings_.flags;
    const std::string name = model_name(settings_, job);
    SceneWriter writer(scene_, flags, maker_, naming_of(settings_, name), destination);
    std::vector<SceneWriter::Variant> variants = writer.variants();
    if (flags.render.variant == kAllVariants && !variants[0].option.empty()) variants.emplace(variants.begin());
    maker_.take_warnings();
    for (const SceneWriter::Variant& variant : variants) {
      writer.write_picture(variant, job.frame);
      if (job.frame.value_or(0) != flags.sequence.frame.value_or(0)) continue;
      const auto ending_in = [&](const fs::path& end) {
        return Naming{"{name}." + end.string(), name}.of(flags, variant.in_name, {});
      };
      if (!flags.cameras.empty()) writer.write_cameras(variant, ending_in(flags.cameras));
      if (!flags.sheet.atlas.empty()) writer.write_atlas(variant, ending_in(flags.sheet.atlas));
    }
    std::ranges::copy(maker_.take_warnings(), std::back_inserter(record.warnings));
    return places;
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
  spell_settings_with(options::spell_as_flag);  // A report is the same whichever client began its batch.
  options::Command command;
  auto& settings = command.settings<BatchSettings>();
  add_batch_flags(command, settings);
  options::read_options(command, words);
  settle_flags(settings.flags);
  os::limit_threads(settings.flags.render.threads);
  std::signal(SIGXFSZ, SIG_IGN);
  std::thread(end_with_the_batch).detach();

  JobRunner runner(settings, picture_words(command));
  send_text(STDIN_FILENO, "ready");
  while (const std::optional<Job> job = receive_job()) send_text(STDIN_FILENO, to_line(runner.run(*job)));
  std::_Exit(options::kDone);
}

}  // namespace sheer::jobs
