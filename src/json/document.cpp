#include "json/document.h"

#include <algorithm>
#include <cmath>

#include "core/text.h"
#include "json/tree.h"

namespace sheer::json {
namespace {

/// `objects[2].scale`, or nothing for the root.
std::string path_to(const Tree& tree, std::uint32_t index) {
  std::string path;
  for (; index != 0; index = tree.nodes[index].parent) {
    const std::uint32_t parent = tree.nodes[index].parent;
    if (tree.nodes[parent].kind == Kind::object) {
      path.insert(0, fmt::format("{}{:.80}", parent == 0 ? "" : ".", tree.strings[tree.nodes[index].key]));
    } else {
      int position = 0;
      for (std::uint32_t sibling = parent + 1; sibling != index; sibling = tree.nodes[sibling].end) ++position;
      path.insert(0, fmt::format("[{}]", position));
    }
  }
  return path;
}

std::string place_of(const Tree& tree, std::size_t offset, std::uint32_t index) {
  return line_and_column(tree.text, offset) + (index == 0 ? "" : ": ") + path_to(tree, index);
}

std::string describe(const Tree& tree, const Node& node) {
  switch (node.kind) {
    case Kind::null:
      return "null";
    case Kind::boolean:
      return node.number != 0 ? "true" : "false";
    case Kind::number:
      return std::isnan(node.number) ? "a number out of all range" : fmt::format("{}", node.number);
    case Kind::string:
      return fmt::format("the text \"{:.40}\"", tree.strings[node.string]);
    case Kind::array:
      return "a list";
    case Kind::object:
      break;
  }
  return "an object";
}

}  // namespace

bool Value::is_null() const { return tree_->nodes[index_].kind == Kind::null; }
bool Value::is_boolean() const { return tree_->nodes[index_].kind == Kind::boolean; }
bool Value::is_number() const { return tree_->nodes[index_].kind == Kind::number; }
bool Value::is_string() const { return tree_->nodes[index_].kind == Kind::string; }
bool Value::is_array() const { return tree_->nodes[index_].kind == Kind::array; }
bool Value::is_object() const { return tree_->nodes[index_].kind == Kind::object; }

bool Value::boolean() const {
  if (!is_boolean()) expected("true or false");
  return tree_->nodes[index_].number != 0;
}

double Value::number(double min, double max) const {
  if (!is_number()) expected("a number");
  const double value = tree_->nodes[index_].number;
  if (value >= min && value <= max) return value;
  if (value < min && max == kLargest) expected(fmt::format("a number of at least {}", min));
  expected(fmt::format("a number from {} to {}", min, max));
}

double Value::positive_number() const {
  const double value = number();
  if (value < 1 / kLargest) expected("a number above 0");
  return value;
}

int Value::integer(int min, int max) const {
  const double value = tree_->nodes[index_].number;
  if (!is_number() || value != std::floor(value)) expected("a whole number");
  if (value >= min && value <= max) return static_cast<int>(value);
  if (value < min && max == std::numeric_limits<int>::max())
    expected(fmt::format("a whole number of at least {}", min));
  expected(fmt::format("a whole number from {} to {}", min, max));
}

const std::string& Value::string() const {
  if (!is_string()) expected("text in double quotes");
  return tree_->strings[tree_->nodes[index_].string];
}

std::vector<Value> Value::children() const {
  std::vector<Value> found;
  for (std::uint32_t i = index_ + 1; i < tree_->nodes[index_].end; i = tree_->nodes[i].end) found.push_back({tree_, i});
  return found;
}

std::vector<Value> Value::items() const {
  if (!is_array()) expected("a list in [ ]");
  return children();
}

std::vector<double> Value::numbers(std::size_t min, std::size_t max) const {
  const auto wanted = [&] {
    return min == max ? fmt::format("a list of {} numbers", min)
                      : fmt::format("a list of {} {} {} numbers", min, max == min + 1 ? "or" : "to", max);
  };
  if (!is_array()) expected(wanted());
  std::vector<double> found;
  for (const Value& item : children()) found.push_back(item.number());
  if (found.size() < min || found.size() > max) fail("expected {}, but found {}", wanted(), found.size());
  return found;
}

std::vector<Value> Value::members() const {
  if (!is_object()) expected("an object in { }");
  return children();
}

const std::string& Value::key() const { return tree_->strings[tree_->nodes[index_].key]; }

void Value::allow_keys(std::span<const std::string_view> known) const {
  for (const Value& member : members()) {
    if (std::ranges::find(known, member.key()) != known.end()) continue;
    sheer::fail("{}: unknown key \"{:.80}\"; {}", place_of(*tree_, tree_->nodes[member.index_].key_offset, index_),
                member.key(), suggest_word(member.key(), known));
  }
}

std::optional<Value> Value::find(std::string_view key) const {
  if (!is_object()) expected("an object in { }");
  for (std::uint32_t i = index_ + 1; i < tree_->nodes[index_].end; i = tree_->nodes[i].end) {
    const Value member(tree_, i);
    if (member.key() == key && !member.is_null()) return member;
  }
  return std::nullopt;
}

Value Value::at(std::string_view key) const {
  const std::optional<Value> found = find(key);
  if (!found) fail("the key \"{}\" is missing", key);
  return *found;
}

std::string Value::place() const { return place_of(*tree_, tree_->nodes[index_].offset, index_); }

void Value::expected(std::string_view what) const {
  fail("expected {}, but found {}", what, describe(*tree_, tree_->nodes[index_]));
}

Document::Document(std::span<const std::uint8_t> bytes, const Limits& limits)
    : tree_(std::make_unique<Tree>(parse_tree(to_utf8(bytes), limits))) {}
Document::Document(Document&&) noexcept = default;
Document::~Document() = default;

}  // namespace sheer::json
