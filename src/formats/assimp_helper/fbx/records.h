#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

/// An FBX file, text or binary, is a tree of records. Each has a name and some values.
namespace sheer::assimp_helper::fbx {

/// A value as the file spells it, which is decoded only on demand. One of another type gives 0, or no text.
struct Value {
  double number() const;
  std::int64_t integer() const;
  std::string_view text() const;

  std::string_view spelling;
  bool is_binary = false;
};

struct Record {
  /// The first child of that name, or else an empty record.
  const Record& operator[](std::string_view child) const;
  Value value(std::size_t index = 0) const { return index < values.size() ? values[index] : Value{}; }

  /// Its array. Throws `Error` if that is damaged.
  std::vector<double> numbers() const;
  /// The same for floats that a text file gives by their bits, as it does the tangents of a curve.
  std::vector<float> floats_by_their_bits() const;
  /// The file that is embedded in it.
  std::vector<std::uint8_t> embedded_file() const;

  std::string_view name{};
  std::vector<Value> values{};
  std::vector<Record> children{};
};

bool is_binary(std::string_view content);

/// The result points into `content`. Throws `Error`.
Record parse_records(std::string_view content);

/// Writes records back in the spelling that they came in, and makes new values in that spelling.
class RecordWriter {
 public:
  explicit RecordWriter(bool binary) : is_binary_(binary) {}

  Value text(std::string_view text);
  Value id(std::int64_t number);
  Value integer(std::int32_t number);
  Record array(std::string_view name, const std::vector<double>& numbers);

  std::string write(const Record& root) const;

 private:
  Value keep(std::string spelling) { return {spellings_.emplace_back(std::move(spelling)), is_binary_}; }

  bool is_binary_;
  std::deque<std::string> spellings_;
};

}  // namespace sheer::assimp_helper::fbx
