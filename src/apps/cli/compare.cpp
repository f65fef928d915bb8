#include <fmt/format.h>

#include "apps/cli/registration.h"
#include "apps/jobs/inspection.h"
#include "apps/jobs/output_plan.h"
#include "apps/options/command.h"
#include "apps/options/render_flags.h"
#include "base/text.h"
#include "formats/os/console.h"
#include "sheer/inspect.h"

namespace sheer::cli {
namespace {

struct CompareSettings {
  std::filesystem::path file, output;
  bool json = false, force = false;
  options::RenderFlags flags;
};

int run_compare(const options::Command& command, const CompareSettings& settings) {
  std::filesystem::path output = settings.output;
  if (output.empty() && !settings.json) output = settings.file.filename().replace_extension(".html");
  const std::string extension = ascii_lower(output.extension().string());
  if (!output.empty() && extension != ".html" && extension != ".htm") {
    throw options::UsageError(fmt::format("{}: the report is a page, so its name ends in .html", output.string()));
  }
  const Scene scene = options::load_scene(settings.file, settings.flags.load);
  jobs::OutputPlan plan(settings.force);
  plan.add_inputs(scene, settings.flags.render);
  if (!output.empty()) plan.add_output(output, output == settings.output ? jobs::NamedBy::user : jobs::NamedBy::sheer);
  const std::vector<TechniqueResult> results = compare(scene, settings.flags.render);
  const std::string explain = jobs::explain_start(settings.file, command);
  if (!output.empty()) save_report(results, settings.file.filename().string(), output, explain);
  os::print(settings.json ? jobs::as_json(settings.file, results, explain) : to_string(results, explain));
  return options::kDone;
}

void define_compare(options::Command& command) {
  auto& settings = command.settings<CompareSettings>();
  command.summary = "Rank the real-time techniques against the right picture, and recommend one";
  command.description =
      "Prints each technique's error, its causes, its popping and its cost, and writes one HTML page that needs no "
      "other file, with a wipe, a zoom and an error map for each. Without --aa they all have msaa4.\n"
      "With --technique, only that one is compared.";
  command.examples = {
      {"Write tree.html", "sheer compare tree.glb"},
      {"As an engine with no MSAA would draw it", "sheer compare scene.json --aa none -o report.html"},
      {"Only the numbers", "sheer compare scene.json --json"},
  };
  command.argument("FILE", settings.file, "A model or a scene file");
  command.option("-o,--output", "OUT", settings.output, "The page (default: FILE's name with .html; none with --json)");
  jobs::add_force_flag(command, settings.force);
  command.flag("--json", settings.json, "Print the table as JSON");
  options::add_render_flags(command, settings.flags);
  command.remove("--read-target");
  command.run = [&] { return run_compare(command, settings); };
}

const Registration compare_registration("compare", define_compare);

}  // namespace
}  // namespace sheer::cli
