#include "sheer/texture.h"

#include <fmt/format.h>

#include "apps/cli/registration.h"
#include "apps/cli/texture_check.h"
#include "apps/jobs/output_plan.h"
#include "apps/options/command.h"
#include "apps/options/render_flags.h"
#include "base/fail.h"
#include "base/text.h"
#include "formats/os/console.h"
#include "sheer/error.h"

namespace sheer::cli {
namespace {

namespace fs = std::filesystem;

struct Tool {
  const char* name;
  const char* suffix;                                      // of the output's name, when it goes beside the input
  Pixels (*change)(const Pixels&, const TextureOptions&);  // null for `mips`, which gives many
  const char* summary;
  const char* description;
};

constexpr Tool kTools[] = {
    {"premultiply", "_premultiplied", premultiply_texture, "Scale colour by alpha",
     "For blending with One OneMinusSrcAlpha. Writes 16 bits by default, since 8 merge the colours of faint texels."},
    {"unpremultiply", "_straight", unpremultiply_texture, "Divide colour by alpha",
     "Where colour is above alpha, as added light is, alpha is raised to it."},
    {"bleed", "_bled", bleed_texture, "Fill clear texels with the nearest visible colour",
     "Mends the fringe of an engine that filters straight alpha. No alpha and no visible texel changes."},
    {"from-additive", "_alpha", texture_from_additive, "Turn the brightness of an additive sprite into alpha",
     "The result, blended, looks the same on black as the sprite did, and leaves no dark box."},
    {"mips", "", nullptr, "Write mipmaps that keep their colour and their coverage",
     "Filters premultiplied, in linear light, and writes each level straight and bled, as NAME_mip0.png and so on, or "
     "all in one .ktx2 or .dds."}};

struct ToolSettings {
  std::vector<fs::path> inputs;
  fs::path output;
  std::string extension = ".png";  // where -o names no file
  bool overwrite = false, force = false, quiet = false;
  TextureOptions options;
  Limits limits;
};

bool has_extension(const fs::path& path, std::string_view extension) {
  return ascii_lower(path.extension().string()) == extension;
}

bool holds_mips(const fs::path& path) { return has_extension(path, ".ktx2") || has_extension(path, ".dds"); }

class ToolRun {
 public:
  ToolRun(const Tool& tool, const ToolSettings& settings) : tool_(tool), settings_(settings), plan_(settings.force) {
    for (const fs::path& input : settings.inputs) plan_.add_input(input, "it is another of the inputs");
  }

  /// A file that fails is reported, and the rest go on.
  int run() {
    check_output();
    int exit_code = options::kDone;
    for (const fs::path& input : settings_.inputs) {
      try {
        convert(input);
      } catch (const Error& error) {
        os::print_error(error.what());
        exit_code = options::kFailed;
      }
    }
    return exit_code;
  }

 private:
  bool output_is_file() const {
    std::error_code absent;
    return settings_.output.has_extension() && !fs::is_directory(settings_.output, absent);
  }

  /// Only the formats that keep alpha and colour apart can hold what a tool has done.
  bool can_write(const fs::path& path) const {
    const bool means_the_same_in_exr = tool_.change != bleed_texture && tool_.change != unpremultiply_texture;
    return (tool_.change == nullptr && holds_mips(path)) || has_extension(path, ".png") ||
           has_extension(path, ".webp") || (has_extension(path, ".exr") && means_the_same_in_exr);
  }

  void check_output() const {
    if (!output_is_file()) return;
    const std::string name = settings_.output.string();
    if (settings_.inputs.size() > 1)
      throw options::UsageError(fmt::format("-o {}: for many inputs, name a folder", name));
    if (can_write(settings_.output)) return;
    throw options::UsageError(fmt::format("-o {}: {} writes .png, .webp{}{}; end a folder's name with /", name,
                                          tool_.name, can_write("a.dds") ? ", .ktx2, .dds" : "",
                                          can_write("a.exr") ? " or .exr" : ""));
  }

  fs::path output_for(const fs::path& input) const {
    if (output_is_file()) return settings_.output;
    if (!settings_.output.empty()) return settings_.output / input.filename().replace_extension(settings_.extension);
    if (!settings_.overwrite || tool_.change == nullptr) {
      return input.parent_path() / (input.stem().string() + tool_.suffix + settings_.extension);
    }
    if (!can_write(input)) throw Error(input.string() + ": this format cannot hold the result: leave out --overwrite");
    return input;
  }

  void convert(const fs::path& input) {
    const fs::path output = output_for(input);
    TextureOptions options = settings_.options;
    if ((has_extension(output, ".webp") || holds_mips(output)) && !options.bit_depth) options.bit_depth = 8;
    const Pixels pixels = load_pixels(input, settings_.limits);
    if (tool_.change != nullptr) {
      claim(output, input);
      // Saving an EXR premultiplies.
      const bool done_by_saving = tool_.change == premultiply_texture && has_extension(output, ".exr");
      return write(done_by_saving ? pixels : tool_.change(pixels, options), output);
    }
    const std::vector<Pixels> levels = make_mips(pixels, options);
    if (holds_mips(output)) {
      claim(output, input);
      return write(output, [&] { save_mips(levels, output, options.color_space.value_or(ColorSpace::linear)); });
    }
    const auto level_path = [&](std::size_t level) {
      return output.parent_path() /
             fmt::format("{}_mip{}{}", output.stem().string(), level, output.extension().string());
    };
    for (std::size_t level = 0; level < levels.size(); ++level) claim(level_path(level), input);
    for (std::size_t level = 0; level < levels.size(); ++level) write(levels[level], level_path(level));
  }

  /// Only an input may be replaced by its own result, and only when the user says so.
  void claim(const fs::path& output, const fs::path& input) {
    std::error_code absent;
    if (!fs::equivalent(input, output, absent))
      return plan_.add_output(output, output == settings_.output ? jobs::NamedBy::user : jobs::NamedBy::sheer, input);
    if (!settings_.overwrite) fail("{}: this is the input: add --overwrite, or choose another -o", output.string());
    plan_.claim(output, input);
  }

  void write(const Pixels& pixels, const fs::path& output) {
    // A texture that is mended in place is still the user's, and maybe the only copy, so it gets no mark.
    const SaveOptions save{.bit_depth = settings_.options.bit_depth, .marked = !plan_.why_needed(output)};
    write(output, [&] { save_pixels(pixels, output, save); });
  }

  void write(const fs::path& output, const std::function<void()>& save) const {
    std::error_code reported_on_saving;
    if (!output_is_file()) fs::create_directories(settings_.output, reported_on_saving);
    save();
    if (!settings_.quiet) os::print(one_line(output.string()) + "\n");
  }

  const Tool& tool_;
  const ToolSettings& settings_;
  jobs::OutputPlan plan_;
};

void define_tool(const Tool& tool, options::Command& command) {
  auto& settings = command.settings<ToolSettings>();
  const bool mips = tool.change == nullptr;
  command.summary = tool.summary;
  command.description = tool.description;
  command.examples = {{fmt::format("Write leaf{}.png{}", mips ? "_mip0" : tool.suffix, mips ? " and the rest" : ""),
                       fmt::format("sheer texture {} leaf.png{}", tool.name, mips ? " --cutoff 0.5" : "")},
                      {"Many files, into a folder", fmt::format("sheer texture {} art/*.png -o out", tool.name)}};
  command.argument("IN", settings.inputs, "PNG, JPEG, WebP, TGA or EXR images");
  command.option("-o,--output", "OUT", settings.output, "A file or a folder (default: a new name beside each input)");
  if (!mips)
    command.flag("--overwrite", settings.overwrite, "Let a result replace its input, as it then does with no -o");
  if (mips) {
    command.choice<std::string>("--format", "NAME", settings.extension,
                                {{"png", ".png"}, {"ktx2", ".ktx2"}, {"dds", ".dds"}},
                                "Where -o names no file (default: png)");
  }
  jobs::add_force_flag(command, settings.force);
  command.flag("-q,--quiet", settings.quiet, "Do not list the files that are written");
  options::add_texture_flags(command, settings.options);
  command.find("--cutoff")->range(0.001, 1);
  if (!mips) command.remove("--cutoff");
  command.find("--color-space")->help =
      tool.change == bleed_texture ? "Changes nothing, since colours are only copied"
                                   : fmt::format("In which the engine blends (default: {})", mips ? "linear" : "srgb");
  command.find("--bit-depth")->help =
      fmt::format("Of a PNG's channels (default: {})", tool.change == premultiply_texture ? "16" : "the input's");
  command.option("--max-pixels", "N", settings.limits.pixels, "In one image (default: 16384 x 16384)");
  command.run = [&] { return ToolRun(tool, settings).run(); };
}

void define_texture(options::Command& command) {
  command.summary = "Check and repair the alpha of textures";
  command.description = "Each tool takes many files at once, and never replaces an input unless told to.";
  command.examples = {{"Find out what a texture needs", "sheer texture check leaf.png"}};
  for (const Tool& tool : kTools) define_tool(tool, command.subcommand(tool.name));
  define_texture_check(command.subcommand("check"));
}

const Registration texture_registration("texture", define_texture);

}  // namespace
}  // namespace sheer::cli
