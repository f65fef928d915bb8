#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "apps/jobs/names.h"
#include "apps/options/command.h"

namespace sheer::jobs {

struct BatchSettings {
  std::vector<std::filesystem::path> inputs;
  std::filesystem::path folder;
  std::string extension = ".png";
  std::string names = "{name}";
  std::filesystem::path contact_sheet;
  double timeout_seconds = 600;
  int jobs = 0;
  bool force = false;
  bool quiet = false;
  PictureFlags flags;
};

/// For the pictures of the model of that name, under the batch's folder.
inline Naming naming_of(const BatchSettings& settings, const std::string& name) {
  return {settings.names + settings.extension, name};
}

void add_batch_flags(options::Command& command, BatchSettings& settings);

/// The flags given to `command` that decide what a picture holds, as "--name=value", in one order and one spelling.
std::vector<std::string> picture_words(const options::Command& command);

}  // namespace sheer::jobs
