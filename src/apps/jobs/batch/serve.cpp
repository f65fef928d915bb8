#include <fmt/format.h>
#include <poll.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <thread>

#include "apps/jobs/batch/channel.h"
#include "apps/jobs/batch/folder.h"
#include "apps/jobs/batch/stamp.h"
#include "apps/jobs/batch/worker.h"
#include "apps/jobs/dataset.h"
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
      write_files(job, record);
      record.status = Status::rendered;
    } catch (const std::bad_alloc&) {
      record.error = job.input + ": " + out_of_memory();
    } catch (const std::exception& error) {
      // The user knows a file by its final name.
      std::string& line = record.error = error.what();
      const std::string staging = staging_folder("", job.output) / "";
      if (const std::size_t place = line.find(staging); place != std::string::npos) line.erase(place, staging.size());
      if (!line.starts_with(job.input)) line = fmt::format("{}: {}", job.input, line);
    }
    return record;
  }

 private:
  void load(const Job& job) {
    loaded_ = {};
    scene_ = {};
    scene_ = Scene::load(job.input, settings_.flags.load);
    const SceneInfo info = scene_.info();
    stamper_.stamp_inputs(job.input, info, loaded_);
    loaded_.warnings = scene_.warnings();
    loaded_.triangles = info.triangles;
    loaded_.job = job;
  }

  void write_files(const Job& job, Record& record) {
    std::vector<fs::path> files;
    const PictureFlags& flags = settings_.flags;
    const std::string name = model_name(settings_, job);
    SceneWriter writer(scene_, flags, maker_, naming_of(settings_, name), settings_.folder,
                       staging_folder(settings_.folder, job.output));
    std::vector<SceneWriter::Variant> variants = writer.variants();
    if (flags.render.variant == kAllVariants && !variants[0].option.empty()) variants.emplace(variants.begin());
    maker_.take_warnings(), maker_.take_why_blank();
    for (const SceneWriter::Variant& variant : variants) {
      std::ranges::copy(writer.files_of_picture(variant, job.frame), std::back_inserter(files));
      writer.write_picture(variant, job.frame);
      if (job.frame.value_or(0) != flags.sequence.frame.value_or(0)) continue;
      const auto ending_in = [&](const fs::path& end) {
        return files.emplace_back(Naming{"{name}." + end.string(), name}.of(flags, variant.in_name, {}));
      };
      if (!flags.cameras.empty()) writer.write_cameras(variant, ending_in(flags.cameras));
      if (!flags.sheet.atlas.empty()) writer.write_atlas(variant, ending_in(flags.sheet.atlas));
    }
    if (flags.dataset) {
      // The job's own picture shows the model, and the dataset is the folder of the same name.
      DatasetWriter dataset(scene_, flags, maker_, fs::path(job.output).replace_extension(), settings_.folder,
                            staging_folder(settings_.folder, job.output));
      std::ranges::copy(dataset.files(), std::back_inserter(files));
      dataset.write({});
    }
    // One frame of many may well be blank, as when a flat model is seen edge-on.
    if (const std::string why = maker_.take_why_blank(); !why.empty() && !job.frame)
      fail("the picture is blank: {}", why);
    std::ranges::copy(maker_.take_warnings(), std::back_inserter(record.warnings));
    record.other_outputs.assign(files.begin() + 1, files.end());
  }

  const BatchSettings& settings_;
  Stamper stamper_;
  PictureMaker maker_;

  // The last scene stays, for the next frame of it.
  Scene scene_;
  Record loaded_;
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
