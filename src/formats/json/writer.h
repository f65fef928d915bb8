#pragma once

#include <concepts>
#include <filesystem>
#include <optional>
#include <ranges>
#include <string>
#include <string_view>

#include <rapidjson/writer.h>

namespace sheer::json {

/// Builds one line of JSON:
///
///     JsonWriter json;
///     json.begin_object().field("size", std::array{640, 360}).key("rows").begin_array();
///     for (const Row& row : rows) json.begin_object().field("name", row.name).end_object();
///     print(json.end_array().end_object().line());
///
/// A byte that is not UTF-8 becomes U+FFFD and two hexadecimal digits, so that names that differ stay apart.
/// A number that is not finite, and an empty optional, become null.
class Writer {
 public:
  Writer& begin_object() { return after(writer_.StartObject()); }
  Writer& end_object() { return after(writer_.EndObject()); }
  Writer& begin_array() { return after(writer_.StartArray()); }
  Writer& end_array() { return after(writer_.EndArray()); }
  Writer& key(std::string_view name) { return value(name); }

  Writer& value(std::string_view text);
  Writer& value(const std::string& text) { return value(std::string_view(text)); }
  Writer& value(const char* text) { return value(std::string_view(text)); }
  Writer& value(const std::filesystem::path& path) { return value(path.native()); }
  Writer& value(bool yes) { return raw(yes ? "true" : "false"); }
  Writer& value(float number);
  Writer& value(double number);
  Writer& value(std::integral auto number) { return raw(std::to_string(number)); }

  template <class T>
  Writer& value(const std::optional<T>& maybe) {
    return maybe ? value(*maybe) : raw("null");
  }

  template <std::ranges::range Items>
  requires(!std::convertible_to<Items, std::string_view>) Writer& value(const Items& items) {
    begin_array();
    for (const auto& item : items) value(item);
    return end_array();
  }

  template <class T>
  Writer& field(std::string_view name, const T& content) {
    return key(name).value(content);
  }

  /// What was written, and a line break.
  std::string line() const { return line_.text + '\n'; }

 private:
  /// RapidJSON's output stream. It adds a space after each comma and colon between values.
  struct Line {
    using Ch = char;
    void Put(char c);
    static void Flush() {}

    std::string text;
    bool quoted = false, escaped = false;
  };

  Writer& after(bool /*written*/) { return *this; }
  Writer& raw(std::string_view json) {
    return after(writer_.RawValue(json.data(), json.size(), rapidjson::kNumberType));
  }

  Line line_;
  rapidjson::Writer<Line> writer_{line_};
};

/// What `Writer` was given, from the text of a string that it wrote.
std::string original_bytes(std::string_view text);

}  // namespace sheer::json
