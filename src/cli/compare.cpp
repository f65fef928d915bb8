#include <fmt/core.h>

#include "cli/registration.h"
#include "core/text.h"
#include "jobs/inspection.h"
#include "options/command.h"
#include "options/render_flags.h"
#include "os/console.h"
#include "sheer/inspect.h"

namespace sheer::cli {
namespace {

struct CompareSettings {
  std::filesystem::path file, output;
  bool json = false;
  options::RenderFlags flags;
};

std::optional<std::string_view> aa_name(const TechniqueResult& result) {
  return result.aa ? std::optional(to_string(*result.aa)) : std::nullopt;
}

std::string as_table(const std::vector<TechniqueResult>& results) {
  std::string text = "technique          aa       RMS error  largest  wrong pixels       frame\n";
  for (const TechniqueResult& result : results) {
    text += fmt::format("{:<19}{:<8}{:>10.2f}{:>9.0f}{:>13.2f}%{:>9.2f} ms\n", to_string(result.technique),
                        aa_name(result).value_or("-"), result.error.rms, result.error.max,
                        100 * result.error.wrong_share, result.milliseconds);
  }
  return text;
}

int run_compare(const CompareSettings& settings) {
  std::filesystem::path output = settings.output;
  if (output.empty() && !settings.json) output = settings.file.filename().replace_extension(".html");
  const std::string extension = ascii_lower(output.extension().string());
  if (!output.empty() && extension != ".html" && extension != ".htm") {
    throw options::UsageError(fmt::format("{}: the report is a page, so its name ends in .html", output.string()));
  }
  const Scene scene = options::load_scene(settings.file, settings.flags.load);
  const std::vector<TechniqueResult> results = compare(scene, settings.flags.render);
  if (!output.empty()) save_report(results, settings.file.filename().string(), output);
  os::print(settings.json ? jobs::as_json(settings.file, results) : as_table(results));
  return options::kDone;
}

void define_compare(options::Command& command) {
  auto& settings = command.settings<CompareSettings>();
  command.summary = "Show every real-time technique beside the right picture";
  command.description =
      "Writes one HTML page that needs no other file, with a wipe, a zoom and an error map for each technique, and "
      "prints the table of error and time. Errors are in 255ths of linear premultiplied colour and alpha.\n"
      "With --technique, only that one is compared.";
  command.examples = {
      {"Write tree.html", "sheer compare tree.glb"},
      {"As an engine with MSAA would draw it", "sheer compare scene.json --aa msaa4 -o report.html"},
      {"Only the numbers", "sheer compare scene.json --json"},
  };
  command.argument("FILE", settings.file, "A model or a scene file");
  command.option("-o,--output", "OUT", settings.output, "The page (default: FILE's name with .html; none with --json)");
  command.flag("--json", settings.json, "Print the table as JSON");
  options::add_render_flags(command, settings.flags);
  command.remove("--read-target");
  command.run = [&settings] { return run_compare(settings); };
}

const Registration compare_registration("compare", define_compare);

}  // namespace
}  // namespace sheer::cli
