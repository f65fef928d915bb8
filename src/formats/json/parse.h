#pragma once

#include <rapidjson/document.h>
#include <memory>
#include <string>
#include <vector>

#include "sheer/limits.h"

namespace sheer::json {

/// A file's values, and where in its text each stands.
struct Parsed {
  std::string text;
  rapidjson::Document root;
  std::vector<std::uint32_t> offsets;  // of every key and value, in the file's order
};

/// `text` is UTF-8. Throws `Error` with the line and column.
std::unique_ptr<const Parsed> parse(std::string text, const Limits& limits);

/// `line 3, column 14`, with columns counted in characters.
std::string line_and_column(const std::string& text, std::size_t offset);

}  // namespace sheer::json
