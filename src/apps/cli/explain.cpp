#include "apps/cli/registration.h"
#include "apps/jobs/inspection.h"
#include "apps/jobs/output_plan.h"
#include "apps/options/command.h"
#include "apps/options/render_flags.h"
#include "formats/json/writer.h"
#include "formats/os/console.h"
#include "sheer/inspect.h"
#include "sheer/passes.h"

namespace sheer::cli {
namespace {

/// What `explain --passes` adds to that command.
struct PassesFlags {
  bool wanted = false, force = false;
  Dialect dialect = Dialect::gl;
  std::filesystem::path shader_folder;
};

void add_passes_flags(options::Command& command, PassesFlags& flags) {
  command.flag("--passes", flags.wanted, "In place of a pixel, list the technique's targets and passes");
  command.choice<Dialect>("--as", "ENGINE", flags.dialect,
                          {{"gl", Dialect::gl}, {"d3d", Dialect::d3d}, {"unity", Dialect::unity}},
                          "In whose words to write the passes (default: gl)");
  command.option("--shaders", "DIR", flags.shader_folder, "Also write the passes' GLSL ES shaders here");
  jobs::add_force_flag(command, flags.force);
}

void check_pixel_or_passes(const options::Command& command) {
  if (command.has("--pixel") == command.has("--passes"))
    throw options::UsageError("give either --pixel X,Y or --passes");
  for (const std::string flag : {"--as", "--shaders", "--force"}) {
    if (command.has(flag) && !command.has("--passes")) throw options::UsageError(flag + " needs --passes");
  }
}

void print_passes(const Scene& scene, const RenderOptions& options, const PassesFlags& flags, bool as_json) {
  const PassListing listing = list_passes(scene, options, flags.dialect);
  if (!flags.shader_folder.empty()) {
    jobs::OutputPlan plan(flags.force);
    plan.add_inputs(scene, options);
    for (const PassListing::Shader& shader : listing.shaders) {
      for (const char* extension : {".vert", ".frag"})
        plan.add_output(flags.shader_folder / (shader.name + extension), jobs::NamedBy::sheer);
    }
    save_shaders(listing, flags.shader_folder);
  }
  if (!as_json) return os::print(listing.text);

  json::Writer json;
  json.begin_object().field("technique", to_string(listing.technique)).field("text", listing.text);
  json.key("shaders").begin_array();
  for (const PassListing::Shader& shader : listing.shaders) {
    json.begin_object().field("name", shader.name).field("vertex", shader.vertex);
    json.field("fragment", shader.fragment).end_object();
  }
  os::print(json.end_array().end_object().line());
}

struct ExplainSettings {
  std::filesystem::path file;
  std::optional<std::array<int, 2>> pixel;
  bool json = false;
  PassesFlags passes;
  options::RenderFlags flags;
};

int run_explain(const options::Command& command, const ExplainSettings& settings) {
  check_pixel_or_passes(command);
  const Scene scene = options::load_scene(settings.file, settings.flags.load);
  if (!settings.pixel) {
    print_passes(scene, settings.flags.render, settings.passes, settings.json);
    return options::kDone;
  }
  const auto [x, y] = *settings.pixel;
  const Explanation explanation = explain(scene, settings.flags.render, x, y);
  os::print(settings.json ? jobs::as_json(explanation) : to_string(explanation));
  return options::kDone;
}

void define_explain(options::Command& command) {
  auto& settings = command.settings<ExplainSettings>();
  command.summary = "Tell why one pixel came out as it did, or list a technique's passes";
  command.description =
      "Lists the pixel's fragments, each with its object, depth, coverage, alpha and share of the result. Under a "
      "technique other than exact, it also tells which key put each draw where it is, what the depth and alpha tests "
      "dropped, and where that differs from the right picture.\n"
      "Give the same flags as to render, so that it is the same picture.\n"
      "With --passes, it prints the state of each pass as it is typed for OpenGL ES, Direct3D or Unity.";
  command.examples = {
      {"What is in the middle of the picture", "sheer explain model.glb --pixel 512,512"},
      {"Why sorting gets a pixel wrong", "sheer explain scene.json --technique sorted --pixel 200,120"},
      {"A technique, for Unity", "sheer explain model.glb --technique two-pass --passes --as unity"},
  };
  command.argument("FILE", settings.file, "A model or a scene file");
  command.option("--pixel", "X,Y", settings.pixel, "Counted from 0,0 at the top left");
  add_passes_flags(command, settings.passes);
  command.flag("--json", settings.json, "Print JSON");
  options::add_render_flags(command, settings.flags);
  command.remove("--backend");
  command.remove("--channels");
  command.run = [&] { return run_explain(command, settings); };
}

const Registration explain_registration("explain", define_explain);

}  // namespace
}  // namespace sheer::cli
