#include "apps/jobs/batch/settings.h"

#include <fmt/format.h>

#include <span>

namespace sheer::jobs {
namespace {

std::string one_spelling(const options::Option& option, const options::Value& given) {
  if (given.as<options::Value::Picture>() != nullptr)
    throw options::UsageError(option.keyword() + ": a batch's workers need a file, not an array");
  if (option.is_switch()) return option.name;
  if (!option.choices.empty()) return option.name + "=" + option.choices[options::find_word(given, option.choices)];
  if (option.name != "--size") return option.name + "=" + given.text();
  Size size;
  options::read_value(given, size);
  return fmt::format("--size={}x{}", size.width, size.height);
}

}  // namespace

void add_batch_flags(options::Command& command, BatchSettings& settings) {
  command
      .argument("INPUT", settings.inputs, "A model, a scene file, a folder of them, or - for a list on standard input")
      .required(false);
  command.option("-o,--output", "DIR", settings.folder, "Where the pictures and report.jsonl go").required();
  command.choice<std::string>("--format", "NAME", settings.extension,
                              {{"png", ".png"},
                               {"webp", ".webp"},
                               {"jpg", ".jpg"},
                               {"exr", ".exr"},
                               {"gif", ".gif"},
                               {"apng", ".apng"},
                               {"mp4", ".mp4"},
                               {"webm", ".webm"}},
                              "Of the pictures or movies (default: png)");
  command.option("--names", "PATTERN", settings.names, "Of the pictures: {name}, with {variant}, {view} or {frame}");
  command.option("--contact-sheet", "OUT", settings.contact_sheet, "Also write one picture of them all, with names");
  command.option("--timeout", "SECONDS", settings.timeout_seconds, "For one picture; 0 for none (default: 600)")
      .range(0, 1e6);
  command.option("-j,--jobs", "N", settings.jobs, "Pictures at a time (default: 0, one a core)").range(0, 1024);
  command.flag("--force", settings.force, "Redo what is up to date, and replace any file but an input");
  command.flag("-q,--quiet", settings.quiet, "Show no progress and no summary");
  add_picture_flags(command, settings.flags);
  command.find("--threads")->help = "For each picture (default: 0, its share of the cores)";
}

std::vector<std::string> picture_words(const options::Command& command) {
  options::Command of_pictures;
  add_picture_flags(of_pictures, of_pictures.settings<PictureFlags>());
  of_pictures.remove("--threads");
  of_pictures.remove("--frame");
  std::vector<std::string> words;
  for (const options::Option& option : command.options) {
    if (option.given.empty() || of_pictures.find(option.name) == nullptr) continue;
    for (const options::Value& given : std::span(option.given).last(option.repeats ? option.given.size() : 1)) {
      const std::string word = one_spelling(option, given);
      if (word != option.name + "=") words.push_back(word);  // An empty name is the default.
    }
  }
  return words;
}

}  // namespace sheer::jobs
