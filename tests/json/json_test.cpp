#include <gmock/gmock.h>

#include <functional>

#include "formats/json/document.h"
#include "formats/models/json_values.h"

namespace sheer::json {
namespace {

using testing::ElementsAre;
using testing::EndsWith;
using testing::HasSubstr;

Document parse(std::string_view text) {
  return {{reinterpret_cast<const std::uint8_t*>(text.data()), text.size()}, {}};
}

std::string error_of(
    std::string_view text, const std::function<void(const Value&)>& read = [](const Value&) {}) {
  try {
    read(parse(text).root());
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

std::string as_utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8);
  }
  return bytes;
}

TEST(Json, ReadsWhatPeopleType) {
  const std::u16string wide = u"\uFEFF{\"name\": \"caf\u00E9\",\r\n\"at\": [1, 2.5]}";
  for (const std::string& text : {
           std::string("{\"name\": \"caf\u00E9\", \"at\": [1, 2.5]}"),
           std::string("\xEF\xBB\xBF{\"name\": \"caf\\u00e9\",\r\n \"at\": [1, 25e-1,],\r\n}\r\n"),
           std::string("// note\r{ /* a */ \"name\" /* b */ : \"caf\u00E9\", // c\r \"at\": [1, 2.5] } // end"),
           as_utf16(wide, false),
           as_utf16(wide, true),
       }) {
    const Document document = parse(text);
    EXPECT_EQ(document.root().at("name").string(), "caf\u00E9");
    EXPECT_THAT(document.root().at("at").numbers<2>(), ElementsAre(1, 2.5));
  }
}

TEST(Json, AnErrorGivesLineColumnAndPath) {
  const auto read = [](const Value& root) { root.at("objects").items()[1].at("scale").number(); };
  EXPECT_EQ(error_of("{\"objects\": [{\"a\": [1, {}]},\r\n  {\"\u00E9\": 1, \"scale\": /* x */ \"big\"}]}", read),
            "line 2, column 29: objects[1].scale: expected a number, but found the text \"big\"");
  EXPECT_EQ(error_of("{\"objects\": [0,\n {}]}", read), "line 2, column 2: objects[1]: the key \"scale\" is missing");
}

TEST(Json, SyntaxErrorsNameTheirCause) {
  EXPECT_EQ(error_of(""), "line 1, column 1: the file is empty");
  EXPECT_EQ(error_of("{\"a\": 1\n \"b\": 2}"), "line 2, column 2: expected , or }");
  EXPECT_EQ(error_of("{'a': 1}"), "line 1, column 2: text goes in straight double quotes");
  EXPECT_EQ(error_of("{\"a\": [1, 2"), "line 1, column 12: the file ends before its JSON does");
  EXPECT_THAT(error_of("[.5]"), EndsWith("a number needs a digit before its point"));
  EXPECT_THAT(error_of(R"(["C:\models"])"), EndsWith("in a path, use /"));
  EXPECT_THAT(error_of("{} {}"), EndsWith("more text after the end of the JSON"));
  EXPECT_THAT(error_of(std::string("{  }  \0 x", 9)), EndsWith("this is not text"));
  EXPECT_EQ(error_of("{\"a\": 1,\n\"a\": 2}"), "line 2, column 1: the key \"a\" stands twice in one object");
}

TEST(Json, EveryTruncationIsRefused) {
  const std::string text = R"({"a": [1.5e3, true, null], /* c */ "b": {"c": "d\u00e9"}})";
  for (std::size_t length = 0; length < text.size(); ++length) {
    EXPECT_THAT(error_of(text.substr(0, length)), HasSubstr("line 1, column")) << length;
  }
}

TEST(Json, NestingIsLimited) {
  EXPECT_EQ(error_of(std::string(512, '[') + std::string(512, ']')), "no error");
  EXPECT_EQ(error_of(std::string(100'000, '[')), "line 1, column 513: nested more than 512 deep, which is the limit");
}

TEST(Json, UnknownKeysAndWordsSuggestTheNearest) {
  const auto keys = [](const Value& root) { root.allow_keys({"color", "position", "look_at", "sorting_layer"}); };
  EXPECT_EQ(error_of(R"({"colour": 1})", keys), R"(line 1, column 2: unknown key "colour"; did you mean "color"?)");
  EXPECT_THAT(error_of(R"({"lookAt": 1})", keys), EndsWith(R"(did you mean "look_at"?)"));
  EXPECT_THAT(error_of(R"({"pos": 1})", keys), EndsWith(R"(did you mean "position"?)"));
  EXPECT_THAT(error_of(R"({"layer": 1})", keys), EndsWith(R"(did you mean "sorting_layer"?)"));
  EXPECT_THAT(error_of(R"({"zzz": 1})", keys), EndsWith("expected one of: color, position, look_at, sorting_layer"));

  EXPECT_EQ(models::read_color_space(parse(R"("sRGB")").root()), ColorSpace::srgb);
  EXPECT_EQ(error_of(R"("linaer")", models::read_color_space),
            R"(line 1, column 1: unknown colour space "linaer"; did you mean "linear"?)");
  EXPECT_EQ(parse_technique("Alpha_To_Coverage"), Technique::alpha_to_coverage);
  EXPECT_EQ(to_string(Technique::two_pass), "two-pass");
}

TEST(Json, NumbersStayInRange) {
  EXPECT_EQ(parse("3.0").root().integer(), 3);
  EXPECT_THAT(error_of("3.5", [](const Value& v) { v.integer(); }), EndsWith("a whole number, but found 3.5"));
  EXPECT_THAT(error_of("1e10", [](const Value& v) { v.integer(0, 9); }), HasSubstr("from 0 to 9"));
  EXPECT_THAT(error_of("1e39", [](const Value& v) { v.number(); }), HasSubstr("but found 1e+39"));
  EXPECT_THAT(error_of("0", [](const Value& v) { v.positive_number(); }), HasSubstr("above 0"));
  EXPECT_THAT(error_of("[1, 2]", [](const Value& v) { v.numbers<3>(); }), EndsWith("3 numbers, but found 2"));
  EXPECT_THAT(error_of("[20000, 20000]", [](const Value& v) { models::read_size(v, {}); }),
              HasSubstr("over the limit"));
}

TEST(Json, ColoursAreHexInSrgbOrNumbersInTheBlendingSpace) {
  EXPECT_NEAR(models::read_color(parse(R"("#808080")").root(), ColorSpace::linear).r, 0.21586, 1e-5);
  EXPECT_NEAR(models::read_color(parse(R"("#808080")").root(), ColorSpace::srgb).r, 128 / 255.0, 1e-5);
  EXPECT_EQ(models::read_color(parse("[0.5, 0, 2]").root(), ColorSpace::srgb), (StraightRgba{0.5, 0, 2, 1}));
  EXPECT_THAT(error_of("[1, 1, 1, 255]", [](const Value& v) { models::read_color(v, ColorSpace::linear); }),
              EndsWith("[3]: expected a number from 0 to 1, but found 255"));
}

TEST(Json, OnlyFormatOneIsRead) {
  EXPECT_EQ(error_of(R"({"sheer": 1})", models::check_version), "no error");
  EXPECT_THAT(error_of(R"({"sheer": 2})", models::check_version), HasSubstr("the file is of format 2"));
  EXPECT_THAT(error_of("{}", models::check_version), HasSubstr("the key \"sheer\" is missing"));
}

}  // namespace
}  // namespace sheer::json
