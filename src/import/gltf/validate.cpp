#include "import/gltf/validate.h"

#include <rapidjson/document.h>
#include <rapidjson/error/en.h>

#include <algorithm>
#include <charconv>
#include <climits>
#include <cmath>
#include <map>

#include "core/fail.h"
#include "import/gltf/rules.h"

namespace sheer::importing::gltf {
namespace {

using Json = rapidjson::Value;

std::string_view text_of(const Json& value) { return {value.GetString(), value.GetStringLength()}; }

/// A null counts as missing.
const Json* find(const Json* object, std::string_view key) {
  if (object == nullptr || !object->IsObject()) return nullptr;
  for (const auto& member : object->GetObject()) {
    if (text_of(member.name) == key) return member.value.IsNull() ? nullptr : &member.value;
  }
  return nullptr;
}

std::span<const Json> items(const Json* list) {
  return list != nullptr && list->IsArray() ? std::span(list->Begin(), list->Size()) : std::span<const Json>();
}

void parse(std::string& text, rapidjson::Document& document) {
  if (text.starts_with("version https://git-lfs")) fail("this is a Git LFS pointer, not the model itself");
  // Exporters write NaN and Infinity, mostly in an accessor's bounds, which are not read.
  constexpr unsigned kFlags = rapidjson::kParseIterativeFlag | rapidjson::kParseNanAndInfFlag |
                              rapidjson::kParseCommentsFlag | rapidjson::kParseTrailingCommasFlag;
  document.ParseInsitu<kFlags>(text.data());
  if (document.HasParseError()) {
    const std::size_t offset = document.GetErrorOffset();
    if (offset >= text.size()) fail("the JSON is cut short: it ends early, at byte {}", text.size());
    fail("not valid JSON at byte {}: {}", offset, rapidjson::GetParseError_En(document.GetParseError()));
  }
}

/// Before parsing, which would take memory for each level. Strings are skipped by searching for their end.
void check_nesting(std::string_view text, const Limits& limits) {
  std::uint64_t depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '[' || text[i] == '{') {
      if (++depth > limits.nesting)
        fail("the JSON at byte {} is nested deeper than the limit of {} (--max-nesting)", i, limits.nesting);
    } else if (text[i] == ']' || text[i] == '}') {
      depth -= depth > 0 ? 1 : 0;
    } else if (text[i] == '"') {
      do {
        i = text.find('"', i + 1);
        if (i == std::string_view::npos) return;
      } while ((i - text.find_last_not_of('\\', i - 1)) % 2 == 0);
    }
  }
}

void check_version(const Json& root) {
  const Json* version = find(find(&root, "asset"), "version");
  if (version == nullptr) fail("not a glTF file: there is no asset.version");
  const std::string text = version->IsString()   ? std::string(text_of(*version))
                           : version->IsNumber() ? fmt::format("{}", version->GetDouble())
                                                 : "";
  if (text != "2" && !text.starts_with("2.")) fail("asset.version: glTF \"{:.20}\" is not supported, only 2.0", text);
}

void check_extensions(const Json& root, Loading& loading) {
  for (const Json& name : items(find(&root, "extensionsRequired"))) {
    if (name.IsString() && !is_supported(text_of(name)))
      fail("the required extension {:.100} is not supported", text_of(name));
  }
  for (const Json& name : items(find(&root, "extensionsUsed"))) {
    if (name.IsString() && !is_supported(text_of(name))) {
      loading.warn(fmt::format("the optional extension {:.100} is not supported", text_of(name)));
    }
  }
}

/// Checks values against their rules, and writes those that pass.
class Checker {
 public:
  explicit Checker(const Json& root) : root_(root) {}

  std::string run() && {
    one(root_, root_rule());
    return std::move(out_);
  }

 private:
  /// A key, or else an index.
  struct Step {
    std::string_view key;
    std::size_t index = 0;
  };

  [[noreturn]] void refuse(const std::string& cause) const {
    std::string place;
    for (const Step& step : path_) {
      place += step.key.empty() ? fmt::format("[{}]", step.index)
                                : fmt::format("{}{:.100}", place.empty() ? "" : ".", step.key);
    }
    fail("{}: {}", place, cause);
  }

  void expect(bool holds, const char* what) const {
    if (!holds) refuse(fmt::format("must be {}", what));
  }

  template <class Number>
  void write_number(Number number) {
    char digits[32];
    out_.append(digits, std::to_chars(std::begin(digits), std::end(digits), number).ptr);
  }

  void write_string(std::string_view text) {
    out_ += '"';
    for (const char c : text) {
      if (c == '"' || c == '\\') out_ += '\\';
      out_ += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
    }
    out_ += '"';
  }

  void write_key(std::string_view key) {
    write_string(key);
    out_ += ':';
  }

  /// Every value is followed by a comma; the last one gives way to the bracket.
  void close(char bracket) {
    if (out_.back() == ',') out_.pop_back();
    out_ += bracket;
  }

  void number(const Json& value) {
    constexpr double kLargest = 3e38;  // fits a float
    expect(value.IsNumber() && !std::isnan(value.GetDouble()), "a number");
    const double clamped = std::clamp(value.GetDouble(), -kLargest, kLargest);
    const std::size_t start = out_.size();
    write_number(std::abs(clamped) < 1e-100 ? 0.0 : clamped);
    // Or tinygltf would take it for an int, and wrap a large one.
    if (out_.find_first_of(".e", start) == std::string::npos) out_ += ".0";
  }

  std::uint64_t whole(const Json& value, double largest) {
    expect(value.IsNumber(), "a whole number");
    const double found = value.GetDouble();
    if (!(found >= 0 && found <= largest) || found != std::floor(found)) {
      refuse(fmt::format("is {}, but must be a whole number from 0 to {:.0f}", found, largest));
    }
    write_number(static_cast<std::uint64_t>(found));
    return static_cast<std::uint64_t>(found);
  }

  std::size_t length_of(std::string_view path) const {
    const Json* list = &root_;
    for (std::size_t start = 0; start < path.size();) {
      const std::size_t end = std::min(path.find('.', start), path.size());
      list = find(list, path.substr(start, end - start));
      start = end + 1;
    }
    return items(list).size();
  }

  void index(const Json& value, std::string_view list) {
    const std::uint64_t found = whole(value, INT_MAX);
    if (list.empty()) return;
    const auto [known, is_new] = lengths_.try_emplace(list);
    if (is_new) known->second = length_of(list);
    if (found >= known->second) {
      refuse(fmt::format("index {} is out of range: there are {} {}", found, known->second,
                         list.substr(list.rfind('.') + 1)));
    }
  }

  void one_of(std::string_view found, std::string_view choices) const {
    if (found.find(' ') != std::string_view::npos ||
        choices.find(fmt::format(" {} ", found)) == std::string_view::npos) {
      refuse(fmt::format("is \"{:.100}\", but must be one of:{}", found, choices));
    }
  }

  template <class Check>
  void each_item(const Json& list, const Check& check) {
    expect(list.IsArray(), "a list");
    out_ += '[';
    path_.emplace_back();
    for (const Json& item : list.GetArray()) {
      check(item);
      out_ += ',';
      ++path_.back().index;
    }
    path_.pop_back();
    close(']');
  }

  void index_map(const Json& object, std::string_view list) {
    expect(object.IsObject(), "an object");
    out_ += '{';
    for (const auto& member : object.GetObject()) {
      path_.push_back({text_of(member.name)});
      write_key(text_of(member.name));
      index(member.value, list);
      out_ += ',';
      path_.pop_back();
    }
    close('}');
  }

  void members(const Json& object, std::span<const Rule> rules) {
    expect(object.IsObject(), "an object");
    out_ += '{';
    for (const Rule& rule : rules) {
      const Json* value = find(&object, rule.key);
      if (value == nullptr && !rule.is_required) continue;
      path_.push_back({rule.key});
      if (value == nullptr) refuse("is missing");
      const std::size_t start = out_.size();
      write_key(rule.passed_as.empty() ? rule.key : rule.passed_as);
      withholding_ = withholding_ || rule.is_withheld;
      if (rule.is_list) {
        each_item(*value, [&](const Json& item) { one(item, rule); });
      } else {
        one(*value, rule);
      }
      out_ += ',';
      if (rule.is_withheld) {
        out_.resize(start);
        withholding_ = false;
      }
      path_.pop_back();
    }
    close('}');
  }

  void one(const Json& value, const Rule& rule) {
    constexpr double kLargestSize = 0x1p48;
    switch (rule.kind) {
      case Rule::Kind::boolean:
        expect(value.IsBool(), "true or false");
        out_ += value.GetBool() ? "true" : "false";
        return;
      case Rule::Kind::string:
      case Rule::Kind::word:
        expect(value.IsString(), "a string");
        if (rule.kind == Rule::Kind::word) one_of(text_of(value), rule.detail);
        if (!withholding_) write_string(text_of(value));  // a data URI is long
        return;
      case Rule::Kind::code:
        return one_of(std::to_string(whole(value, INT_MAX)), rule.detail);
      case Rule::Kind::number:
        return number(value);
      case Rule::Kind::numbers:
        if (items(&value).size() != rule.length) refuse(fmt::format("must be a list of {} numbers", rule.length));
        return each_item(value, [&](const Json& item) { number(item); });
      case Rule::Kind::size:
      case Rule::Kind::small_size:
        whole(value, rule.kind == Rule::Kind::size ? kLargestSize : INT_MAX);
        return;
      case Rule::Kind::index:
        return index(value, rule.detail);
      case Rule::Kind::index_map:
        return index_map(value, rule.detail);
      case Rule::Kind::object:
        return members(value, {rule.members, rule.length});
    }
  }

  const Json& root_;
  std::map<std::string_view, std::size_t> lengths_;
  std::vector<Step> path_;
  std::string out_;
  bool withholding_ = false;
};

std::optional<std::string_view> uri_of(const Json& object) {
  const Json* uri = find(&object, "uri");
  return uri != nullptr && uri->GetStringLength() > 0 ? std::optional(text_of(*uri)) : std::nullopt;
}

std::optional<std::size_t> size_at(const Json& object, std::string_view key) {
  const Json* size = find(&object, key);
  return size != nullptr ? std::optional(static_cast<std::size_t>(size->GetDouble())) : std::nullopt;
}

}  // namespace

Validated validate(std::string& text, Loading& loading) {
  check_nesting(text, loading.options.limits);
  rapidjson::Document root;
  parse(text, root);
  check_version(root);
  check_extensions(root, loading);

  Validated validated;
  validated.json = Checker(root).run();
  for (const Json& buffer : items(find(&root, "buffers"))) {
    validated.buffers.push_back({uri_of(buffer), size_at(buffer, "byteLength").value_or(0)});
  }
  for (const Json& image : items(find(&root, "images")))
    validated.images.push_back({uri_of(image), size_at(image, "bufferView")});
  return validated;
}

}  // namespace sheer::importing::gltf
