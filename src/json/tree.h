#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "sheer/limits.h"

namespace sheer::json {

enum class Kind : std::uint8_t { null, boolean, number, string, array, object };

/// Nodes lie in the file's order, so the children of node `i` start at `i + 1`, and each one's `end` is the next.
struct Node {
  Kind kind = Kind::null;
  std::uint32_t parent = 0, end = 0;
  std::uint32_t offset = 0, key_offset = 0;  // in the text
  std::uint32_t key = 0, string = 0;         // indices into `Tree::strings`
  double number = 0;                         // 0 or 1 for a boolean
};

struct Tree {
  std::string text;
  std::vector<Node> nodes;
  std::vector<std::string> strings{""};
};

/// `text` is UTF-8. Throws `Error` with the line and column.
Tree parse_tree(std::string text, const Limits& limits);

/// `line 3, column 14`, with columns counted in characters.
std::string line_and_column(const std::string& text, std::size_t offset);

}  // namespace sheer::json
