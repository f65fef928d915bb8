#include "apps/cli/texture_check.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <optional>

#include "apps/jobs/output_plan.h"
#include "apps/options/render_flags.h"
#include "base/text.h"
#include "formats/json/writer.h"
#include "formats/os/console.h"
#include "sheer/error.h"
#include "sheer/texture.h"

namespace sheer::cli {
namespace {

namespace fs = std::filesystem;

struct CheckSettings {
  std::vector<fs::path> inputs;
  fs::path folder;
  bool json = false, force = false;
  TextureOptions options;
  LoadOptions load;
};

/// `path` as one word of a shell's, which no command takes for a flag.
std::string shell_word(const fs::path& path) {
  std::string text = (path.native().starts_with('-') ? "./" : "") + path.string();
  const auto plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || std::string_view("_-./+").find(c) != std::string_view::npos;
  };
  if (std::ranges::all_of(text, plain)) return text;
  std::string quoted = "'";
  for (const char c : text) quoted += c == '\'' ? "'\\''" : std::string(1, c);
  return quoted + "'";
}

class Checker {
 public:
  explicit Checker(const CheckSettings& settings) : settings_(settings) {
    json_.begin_object().key("textures").begin_array();
  }

  int run() {
    bool failed = false;
    for (const fs::path& input : settings_.inputs) {
      try {
        check(input);
      } catch (const Error& error) {
        os::print_error(error.what());
        failed = true;
      }
    }
    if (settings_.json) os::print(json_.end_array().end_object().line());
    return failed || (found_ && settings_.load.strict) ? options::kFailed : options::kDone;
  }

 private:
  void check(const fs::path& input) {
    const TextureCheck check = check_textures(input, settings_.options, settings_.load);
    for (const std::string& warning : check.warnings) os::warn(warning);
    if (check.textures.empty() && !settings_.json) os::print(one_line(input.string()) + ": no textures\n");
    for (std::size_t i = 0; i < check.textures.size(); ++i) {
      const TextureReport& texture = check.textures[i];
      found_ |= !texture.findings.empty();
      const std::vector<std::string> commands = mending_commands(input, i, texture);
      if (settings_.json) {
        add_json(input, texture, commands);
      } else {
        print_text(input, texture, commands);
      }
    }
  }

  /// One for each finding. A texture inside a model has to be written out first: now, if there is a folder for it.
  std::vector<std::string> mending_commands(const fs::path& input, std::size_t index, const TextureReport& texture) {
    fs::path file = texture.file;
    std::string first;
    if (file.empty() && !texture.findings.empty()) {
      const fs::path folder = settings_.folder.empty() ? "textures" : settings_.folder;
      file = folder / fmt::format("{}_{}.png", input.stem().string(), index);
      if (settings_.folder.empty()) {
        first = fmt::format("sheer texture check {}{} -o textures && ", shell_word(input), repeated_flags());
      } else {
        write_out(texture.pixels, file, input);
      }
    }
    std::vector<std::string> commands;
    for (const TextureFinding& finding : texture.findings) {
      commands.push_back(fmt::format("{}sheer texture {} {}", first, finding.remedy, shell_word(file)));
    }
    return commands;
  }

  /// Those without which a second check would not read the model, or not find the same.
  std::string repeated_flags() const {
    std::string flags;
    if (settings_.load.root) flags += " --root " + shell_word(*settings_.load.root);
    if (settings_.options.cutoff) flags += fmt::format(" --cutoff {}", *settings_.options.cutoff);
    return flags;
  }

  void write_out(const Pixels& pixels, const fs::path& file, const fs::path& input) {
    if (!plan_) plan_inputs(plan_.emplace(settings_.force));
    plan_->add_output(file, jobs::NamedBy::sheer, input);
    save_pixels(pixels, jobs::with_its_folder(file));
  }

  void plan_inputs(jobs::OutputPlan& plan) const {
    for (const fs::path& input : settings_.inputs) {
      plan.add_input(input, "it is one of the inputs");
      try {
        plan.add_inputs(Scene::load(input, {.root = settings_.load.root, .limits = settings_.load.limits}));
      } catch (const Error&) {
        continue;  // An image names no files, and a broken model is reported when its turn comes.
      }
    }
  }

  static void print_text(const fs::path& input, const TextureReport& texture,
                         const std::vector<std::string>& commands) {
    std::string title = input.string();
    if (!texture.use.empty())
      title += ": " + texture.use + (texture.file.empty() ? "" : ", " + texture.file.filename().string());
    os::print(fmt::format("{} ({}x{}):{}\n", one_line(title), texture.size.width, texture.size.height,
                          commands.empty() ? " ok" : ""));
    for (std::size_t i = 0; i < commands.size(); ++i) {
      const TextureFinding& finding = texture.findings[i];
      os::print(fmt::format("  {}: {}\n    {}\n", to_string(finding.kind), finding.problem, one_line(commands[i])));
    }
  }

  void add_json(const fs::path& input, const TextureReport& texture, const std::vector<std::string>& commands) {
    json_.begin_object().field("input", input);
    json_.field("use", texture.use.empty() ? std::nullopt : std::optional(texture.use));
    json_.field("file", texture.file.empty() ? std::nullopt : std::optional(texture.file));
    json_.field("size", std::array{texture.size.width, texture.size.height}).key("findings").begin_array();
    for (std::size_t i = 0; i < commands.size(); ++i) {
      const TextureFinding& finding = texture.findings[i];
      json_.begin_object().field("kind", to_string(finding.kind)).field("problem", finding.problem);
      json_.field("command", commands[i]).end_object();
    }
    json_.end_array().end_object();
  }

  const CheckSettings& settings_;
  json::Writer json_;
  std::optional<jobs::OutputPlan> plan_;  // made for the first file to write
  bool found_ = false;
};

}  // namespace

void define_texture_check(options::Command& command) {
  auto& settings = command.settings<CheckSettings>();
  command.summary = "Say what will go wrong with textures, and what mends it";
  command.description =
      "Looks for colour that will seep into edges, premultiplied colour, light on black that has no alpha, and "
      "cut-outs that thin out with distance. The textures of a model are checked for the way its materials use them.\n"
      "Findings do not change the exit code, unless --strict is given.";
  command.examples = {{"Check some sprites", "sheer texture check sprites/*.png"},
                      {"Check a model, and write out its faulty textures", "sheer texture check tree.glb -o textures"}};
  command.argument("IN", settings.inputs, "Images, models or scene files");
  command.option("-o,--output", "DIR", settings.folder, "Write the faulty textures that lie inside models here");
  command
      .option("--cutoff", "ALPHA", settings.options.cutoff,
              "Of the alpha test (default: the material's, or 0.5 for a cut-out)")
      .range(0.001, 1);
  command.choice("--color-space", "NAME", settings.options.color_space, options::color_space_choices(),
                 "In which the engine blends (default: srgb for images, linear for models)");
  jobs::add_force_flag(command, settings.force);
  command.flag("--json", settings.json, "Print JSON");
  options::add_threads_flag(command, settings.options.threads);
  options::add_load_flags(command, settings.load);
  command.find("--strict")->help = "Exit with 1 on any finding or warning";
  command.run = [&] { return Checker(settings).run(); };
}

}  // namespace sheer::cli
