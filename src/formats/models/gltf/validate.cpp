#include "formats/models/gltf/validate.h"

#include <rapidjson/error/en.h>

#include <algorithm>
#include <climits>
#include <cmath>
#include <map>

#include "base/fail.h"
#include "formats/models/gltf/rules.h"

namespace sheer::models::gltf {
namespace {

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
        fail("the JSON at byte {} is nested deeper than the limit of {} (`max_nesting`)", i, limits.nesting);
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

void check_version(Field root) {
  const auto text_of = [](Field version) {
    return version->IsString() ? version.string() : version->IsNumber() ? fmt::format("{}", version->GetDouble()) : "";
  };
  if (!root["asset"]["version"]) fail("not a glTF file: there is no asset.version");
  // A later minor version can be read as 2.0, unless the file says that it needs more.
  if (const Field least = root["asset"]["minVersion"]) {
    const std::string text = text_of(least);
    if (text != "2" && text != "2.0" && !text.starts_with("2.0."))
      fail("asset.minVersion: glTF \"{:.20}\" is not supported, only 2.0", text);
  } else if (const std::string text = text_of(root["asset"]["version"]); text != "2" && !text.starts_with("2.")) {
    fail("asset.version: glTF \"{:.20}\" is not supported, only 2.0", text);
  }
}

void check_extensions(Field root, Loading& loading) {
  const auto is_unknown = [](Field name) { return name && name->IsString() && !is_supported(name.text()); };
  for (const Field name : root["extensionsRequired"].items()) {
    if (is_unknown(name)) fail("the required extension {:.100} is not supported", name.text());
  }
  for (const Field name : root["extensionsUsed"].items()) {
    if (is_unknown(name)) loading.warn(fmt::format("the optional extension {:.100} is not supported", name.text()));
  }
}

/// Checks values against their rules.
class Checker {
 public:
  explicit Checker(Field root) : root_(root) {}

  void run() { one(root_, root_rule()); }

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

  void number(Field value) const { expect(value && value->IsNumber() && !std::isnan(value->GetDouble()), "a number"); }

  std::uint64_t whole(Field value, double largest) const {
    expect(value && value->IsNumber(), "a whole number");
    const double found = value->GetDouble();
    if (!(found >= 0 && found <= largest) || found != std::floor(found)) {
      refuse(fmt::format("is {}, but must be a whole number from 0 to {:.0f}", found, largest));
    }

    return static_cast<std::uint64_t>(found);
  }

  std::size_t length_of(std::string_view path) const {
    Field list = root_;
    for (std::size_t start = 0; start < path.size();) {
      const std::size_t end = std::min(path.find('.', start), path.size());
      list = list[path.substr(start, end - start)];
      start = end + 1;
    }
    return list.size();
  }

  void index(Field value, std::string_view list) {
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
  void each_item(Field list, const Check& check) {
    expect(list && list->IsArray(), "a list");
    path_.emplace_back();
    for (const Field item : list.items()) {
      check(item);
      ++path_.back().index;
    }
    path_.pop_back();
  }

  void index_map(Field object, std::string_view list) {
    expect(object && object->IsObject(), "an object");
    for (const auto& member : object->GetObject()) {
      path_.push_back({Field(&member.name).text()});
      index(Field(&member.value), list);
      path_.pop_back();
    }
  }

  void members(Field object, std::span<const Rule> rules) {
    expect(object && object->IsObject(), "an object");
    for (const Rule& rule : rules) {
      const Field value = object[rule.key];
      if (!value && !rule.is_required) continue;
      path_.push_back({rule.key});
      if (!value) refuse("is missing");
      if (rule.is_list) {
        each_item(value, [&](Field item) { one(item, rule); });
      } else {
        one(value, rule);
      }

      path_.pop_back();
    }
  }

  void one(Field value, const Rule& rule) {
    constexpr double kLargestSize = 0x1p48;
    switch (rule.kind) {
      case Rule::Kind::boolean:
        return expect(value && value->IsBool(), "true or false");
      case Rule::Kind::string:
      case Rule::Kind::word:
        expect(value && value->IsString(), "a string");
        if (rule.kind == Rule::Kind::word) one_of(value.text(), rule.detail);

        return;
      case Rule::Kind::code:
        return one_of(std::to_string(whole(value, INT_MAX)), rule.detail);
      case Rule::Kind::number:
        return number(value);
      case Rule::Kind::numbers:
        if (value.size() != rule.length) refuse(fmt::format("must be a list of {} numbers", rule.length));
        return each_item(value, [&](Field item) { number(item); });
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

  Field root_;
  std::map<std::string_view, std::size_t> lengths_;
  std::vector<Step> path_;
};

}  // namespace

void parse_and_validate(std::string& text, Loading& loading, rapidjson::Document& json) {
  check_nesting(text, loading.options.limits);
  parse(text, json);
  const Field root(&json);
  check_version(root);
  check_extensions(root, loading);
  Checker(root).run();
}

}  // namespace sheer::models::gltf
