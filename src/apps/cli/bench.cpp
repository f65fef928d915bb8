#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#include "apps/cli/registration.h"
#include "apps/jobs/output_plan.h"
#include "apps/jobs/pictures.h"
#include "apps/options/command.h"
#include "formats/json/writer.h"
#include "formats/os/console.h"
#include "formats/os/machine.h"

namespace sheer::cli {
namespace {

struct BenchSettings {
  std::filesystem::path file, output;
  int frames = 10;
  bool json = false;
  options::RenderFlags flags;
  SaveOptions save;
};

struct Series {
  std::string name;
  std::vector<double> milliseconds;

  double least() const { return *std::ranges::min_element(milliseconds); }
  double most() const { return *std::ranges::max_element(milliseconds); }
  double median() const {
    std::vector<double> sorted = milliseconds;
    std::ranges::sort(sorted);
    return (sorted[(sorted.size() - 1) / 2] + sorted[sorted.size() / 2]) / 2;
  }
};

struct Timings {
  double load_ms = 0, first_frame_ms = 0;
  Series frames;
  std::vector<Series> stages;
};

double milliseconds_of(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count();
}

/// A stage may run several times in a frame, once for each camera.
void add_stage_times(const std::vector<StageTime>& times, int frame, std::vector<Series>& stages) {
  for (const StageTime& time : times) {
    auto stage = std::ranges::find(stages, time.name, &Series::name);
    if (stage == stages.end()) stage = stages.insert(stage, {time.name, {}});
    stage->milliseconds.resize(frame + 1);
    stage->milliseconds[frame] += time.milliseconds;
  }
}

std::string as_json(const Timings& timings, const Image& image) {
  json::Writer json;
  json.begin_object().field("median_ms", timings.frames.median());
  json.field("min_ms", timings.frames.least()).field("max_ms", timings.frames.most());
  json.field("frames", timings.frames.milliseconds.size()).field("size", std::array{image.width(), image.height()});
  json.field("load_ms", timings.load_ms).field("first_frame_ms", timings.first_frame_ms);
  json.field("peak_memory_bytes", os::peak_memory_bytes()).key("stages_ms").begin_object();
  for (const Series& stage : timings.stages) json.field(stage.name, stage.median());
  return json.end_object().end_object().line();
}

std::string as_text(const Timings& timings, const Image& image) {
  const Series& frames = timings.frames;
  std::string text =
      fmt::format("{:<16}{:9.2f} ms  median of {} at {}x{}, from {:.2f} to {:.2f}\n", "frame", frames.median(),
                  frames.milliseconds.size(), image.width(), image.height(), frames.least(), frames.most());
  for (const Series& stage : timings.stages) text += fmt::format("  {:<14}{:9.2f} ms\n", stage.name, stage.median());
  text += fmt::format("{:<16}{:9.2f} ms\n{:<16}{:9.2f} ms\n", "load", timings.load_ms, "first frame",
                      timings.first_frame_ms);
  return text + fmt::format("{:<16}{:9} MB\n", "peak memory", os::peak_memory_bytes() / 1'000'000);
}

int run_bench(const BenchSettings& settings) {
  if (!settings.output.empty()) jobs::check_output_format(settings.output, settings.save);
  Timings timings;
  Scene scene;
  timings.load_ms = milliseconds_of([&] { scene = options::load_scene(settings.file, settings.flags.load); });
  jobs::OutputPlan plan;
  plan.add_inputs(scene, settings.flags.render);
  if (!settings.output.empty()) plan.add_output(settings.output, jobs::NamedBy::user);

  Renderer renderer;
  Image image;
  const auto draw = [&] { renderer.render(scene, settings.flags.render, image); };
  timings.first_frame_ms = milliseconds_of(draw);
  for (int frame = 0; frame < settings.frames; ++frame) {
    timings.frames.milliseconds.push_back(milliseconds_of(draw));
    add_stage_times(renderer.stage_times(), frame, timings.stages);
  }

  if (!settings.output.empty()) save_image(image, settings.output, settings.save);
  os::print(settings.json ? as_json(timings, image) : as_text(timings, image));
  return options::kDone;
}

void define_bench(options::Command& command) {
  auto& settings = command.settings<BenchSettings>();
  command.summary = "Time the frames of a scene, and each stage of them";
  command.description =
      "A timed frame does all the work from transforming the vertices to the finished image. Loading, and a first "
      "frame that prepares the textures, are timed apart.";
  command.examples = {{"The time of a 1080p frame", "sheer bench model.glb --size 1920x1080"},
                      {"On one thread, for a script", "sheer bench model.glb --threads 1 --frames 5 --json"}};
  command.argument("FILE", settings.file, "A model or a scene file");
  command.option("--frames", "N", settings.frames, "How many frames to time (default: 10)").range(1, 1e6);
  command.flag("--json", settings.json, "Print one JSON object");
  command.option("-o,--output", "OUT", settings.output, "Also write the last frame");
  options::add_save_flags(command, settings.save);
  options::add_render_flags(command, settings.flags);
  command.run = [&] { return run_bench(settings); };
}

const Registration bench_registration("bench", define_bench);

}  // namespace
}  // namespace sheer::cli
