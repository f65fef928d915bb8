#include "formats/json/document.h"

#include <algorithm>
#include <cmath>

#include "base/text.h"
#include "formats/json/parse.h"
#include "formats/text/utf8.h"

namespace sheer::json {
namespace {

using Node = rapidjson::Value;

std::string_view text_of(const Node& string) { return {string.GetString(), string.GetStringLength()}; }

/// Looks for `wanted`, a key or a value, in `node`. Counts the tokens before it, and spells the way to it, or to the
/// object of which it is a key: `.objects[2].scale`.
bool search(const Node& node, const Node* wanted, std::size_t& tokens, std::string& path) {
  if (&node == wanted) return true;
  ++tokens;
  for (rapidjson::SizeType i = 0; node.IsArray() && i < node.Size(); ++i) {
    if (!search(node[i], wanted, tokens, path)) continue;
    path.insert(0, fmt::format("[{}]", i));
    return true;
  }
  if (!node.IsObject()) return false;
  for (const auto& [key, value] : node.GetObject()) {
    if (search(key, wanted, tokens, path)) return true;
    if (!search(value, wanted, tokens, path)) continue;
    path.insert(0, fmt::format(".{:.80}", text_of(key)));
    return true;
  }
  return false;
}

std::string place_of(const Parsed& parsed, const Node* node) {
  std::size_t tokens = 0;
  std::string path;
  search(parsed.root, node, tokens, path);
  return line_and_column(parsed.text, parsed.offsets[tokens]) +
         (path.empty() ? "" : ": " + path.substr(path[0] == '.' ? 1 : 0));
}

std::string describe(const Node& node) {
  if (node.IsBool()) return node.GetBool() ? "true" : "false";
  if (node.IsNumber())
    return std::isnan(node.GetDouble()) ? "a number out of all range" : fmt::format("{}", node.GetDouble());
  if (node.IsString()) return fmt::format("the text \"{:.40}\"", text_of(node));
  return node.IsNull() ? "null" : node.IsArray() ? "a list" : "an object";
}

}  // namespace

bool Value::is_boolean() const { return node_->IsBool(); }
bool Value::is_number() const { return node_->IsNumber(); }
bool Value::is_string() const { return node_->IsString(); }
bool Value::is_array() const { return node_->IsArray(); }
bool Value::is_object() const { return node_->IsObject(); }

bool Value::boolean() const {
  if (!is_boolean()) expected("true or false");
  return node_->GetBool();
}

double Value::number(double min, double max) const {
  if (!is_number()) expected("a number");
  const double value = node_->GetDouble();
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
  const double value = is_number() ? node_->GetDouble() : NAN;
  if (value != std::floor(value)) expected("a whole number");
  if (value >= min && value <= max) return static_cast<int>(value);
  if (value < min && max == std::numeric_limits<int>::max())
    expected(fmt::format("a whole number of at least {}", min));
  expected(fmt::format("a whole number from {} to {}", min, max));
}

std::string Value::string() const {
  if (!is_string()) expected("text in double quotes");
  return std::string(text_of(*node_));
}

std::vector<Value> Value::items() const {
  if (!is_array()) expected("a list in [ ]");
  std::vector<Value> found;
  for (const Node& item : node_->GetArray()) found.push_back({parsed_, &item});
  return found;
}

std::vector<double> Value::numbers(std::size_t min, std::size_t max) const {
  const auto wanted = [&] {
    return min == max ? fmt::format("a list of {} numbers", min)
                      : fmt::format("a list of {} {} {} numbers", min, max == min + 1 ? "or" : "to", max);
  };
  if (!is_array()) expected(wanted());
  std::vector<double> found;
  for (const Value& item : items()) found.push_back(item.number());
  if (found.size() < min || found.size() > max) fail("expected {}, but found {}", wanted(), found.size());
  return found;
}

std::vector<Value> Value::members() const {
  if (!is_object()) expected("an object in { }");
  std::vector<Value> found;
  for (const auto& [key, value] : node_->GetObject()) found.push_back({parsed_, &value, &key});
  return found;
}

std::string Value::key() const { return key_ != nullptr ? std::string(text_of(*key_)) : ""; }

void Value::allow_keys(std::span<const std::string_view> known) const {
  for (const Value& member : members()) {
    if (std::ranges::find(known, member.key()) != known.end()) continue;
    sheer::fail("{}: unknown key \"{:.80}\"; {}", place_of(*parsed_, member.key_), member.key(),
                suggest_word(member.key(), known));
  }
}

std::optional<Value> Value::find(std::string_view key) const {
  if (!is_object()) expected("an object in { }");
  for (const auto& [name, value] : node_->GetObject()) {
    if (text_of(name) == key && !value.IsNull()) return Value(parsed_, &value, &name);
  }
  return std::nullopt;
}

Value Value::at(std::string_view key) const {
  const std::optional<Value> found = find(key);
  if (!found) fail("the key \"{}\" is missing", key);
  return *found;
}

std::string Value::place() const { return place_of(*parsed_, node_); }

void Value::expected(std::string_view what) const { fail("expected {}, but found {}", what, describe(*node_)); }

Document::Document(std::span<const std::uint8_t> bytes, const Limits& limits)
    : parsed_(parse(to_utf8(bytes), limits)) {}
Document::Document(Document&&) noexcept = default;
Document::~Document() = default;

Value Document::root() const { return {parsed_.get(), &parsed_->root}; }

}  // namespace sheer::json
