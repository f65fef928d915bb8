#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "formats/models/input.h"

namespace sheer::models::ply {

enum class Type { int8, uint8, int16, uint16, int32, uint32, int64, uint64, float32, float64 };

struct Property {
  std::string name;  // in lower case, as is an element's
  Type type = Type::float32;
  std::optional<Type> length_type;  // of a list
};

struct Element {
  /// The place of the first property that has one of these names and is, or is not, a list.
  std::optional<std::size_t> find(std::initializer_list<std::string_view> names, bool is_list = false) const;

  std::string name;
  std::uint64_t count = 0;
  std::vector<Property> properties;
};

/// One item of an element, by the places of its properties.
struct Row {
  std::vector<double> values;
  std::vector<std::vector<double>> lists;
};

/// A PLY of any encoding, whatever its elements mean. All of it throws `Error`.
class File {
 public:
  /// Reads the header, and checks that the file can hold what that claims.
  explicit File(Input& input);

  bool is_text() const { return is_text_; }
  const std::vector<Element>& elements() const { return elements_; }
  const std::vector<std::string>& comments() const { return comments_; }

  /// Calls `take(row)` for each item of `element`, which is the next in the file.
  template <class Take>
  void read(const Element& element, const Take& take) {
    Row row{std::vector<double>(element.properties.size()),
            std::vector<std::vector<double>>(element.properties.size())};
    const bool is_floats = has_only_floats(element);
    for (std::uint64_t i = 0; i < element.count && !element.properties.empty(); ++i) {
      if (!(is_floats ? read_floats(row) : is_text_ ? read_text(element, row) : read_binary(element, row)))
        fail_as_cut(element, i);
      take(row);
    }
    if (&element == &elements_.back()) expect_end();
  }

 private:
  void read_header();
  void expect_end();
  bool read_text(const Element& element, Row& row);
  bool read_binary(const Element& element, Row& row);

  // What nearly all large files hold, with no choice to make for each number.
  bool has_only_floats(const Element& element) const;
  bool read_floats(Row& row);
  [[noreturn]] static void fail_as_cut(const Element& element, std::uint64_t held);

  Input& input_;
  bool is_text_ = true, is_big_endian_ = false;
  std::vector<Element> elements_;
  std::vector<std::string> comments_;
  std::string_view line_;  // what is left of it
};

}  // namespace sheer::models::ply
