#include "json/tree.h"

#include <rapidjson/memorystream.h>
#include <rapidjson/reader.h>

#include <algorithm>
#include <charconv>
#include <limits>
#include <string_view>
#include <unordered_set>
#include <utility>

#include "core/fail.h"

namespace sheer::json {
namespace {

// The parser and the readers of its tree recurse, so no limit that a user sets may pass what a stack holds.
constexpr std::uint64_t kDeepestNesting = 2048;

/// Where the next token starts, after the punctuation and comments that follow `offset`.
std::size_t next_token(std::string_view text, std::size_t offset) {
  while ((offset = text.find_first_not_of(" \t\n,:", offset)) < text.size() && text[offset] == '/') {
    const std::string_view closer = text.substr(offset, 2) == "//" ? "\n" : "*/";
    offset = std::min(text.find(closer, offset + 2), text.size()) + closer.size();
  }
  return std::min(offset, text.size());
}

/// CRLF and a lone CR become LF, so that each ends a `//` comment and counts as one line.
void unify_line_ends(std::string& text) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '\r') {
      text[kept++] = text[i];
    } else if (text[i + 1] != '\n') {
      text[kept++] = '\n';
    }
  }
  text.resize(kept);
}

/// Takes RapidJSON's events, each of which comes when the stream is at the end of its token.
class Builder : public rapidjson::BaseReaderHandler<rapidjson::UTF8<>, Builder> {
 public:
  Builder(Tree& tree, const rapidjson::MemoryStream& stream, std::uint64_t nesting)
      : tree_(tree), stream_(stream), nesting_(nesting) {}

  bool Null() { return add({.kind = Kind::null}); }
  bool Bool(bool value) { return add({.kind = Kind::boolean, .number = value ? 1.0 : 0.0}); }
  bool RawNumber(const char* text, rapidjson::SizeType length, bool /*copy*/) {
    // RapidJSON's own conversion misreads extreme exponents. What no double holds is left out of every range.
    double number = std::numeric_limits<double>::quiet_NaN();
    std::from_chars(text, text + length, number);
    return add({.kind = Kind::number, .number = number});
  }
  bool String(const char* text, rapidjson::SizeType length, bool /*copy*/) {
    return add({.kind = Kind::string, .string = keep(text, length)});
  }
  bool Key(const char* text, rapidjson::SizeType length, bool /*copy*/) {
    key_offset_ = take_token();
    key_ = keep(text, length);
    if (!open_.back().keys.emplace(text, length).second) {
      fail("{}: the key \"{:.80}\" stands twice in one object", line_and_column(tree_.text, key_offset_),
           tree_.strings[key_]);
    }
    return true;
  }
  bool StartObject() { return open(Kind::object); }
  bool StartArray() { return open(Kind::array); }
  bool EndObject(rapidjson::SizeType /*count*/) { return close(); }
  bool EndArray(rapidjson::SizeType /*count*/) { return close(); }

 private:
  struct Open {
    std::uint32_t node;
    std::unordered_set<std::string> keys;
  };

  std::uint32_t node_count() const { return static_cast<std::uint32_t>(tree_.nodes.size()); }

  std::uint32_t take_token() {
    return static_cast<std::uint32_t>(next_token(tree_.text, std::exchange(token_end_, stream_.Tell())));
  }

  std::uint32_t keep(const char* text, std::size_t length) {
    tree_.strings.emplace_back(text, length);
    return static_cast<std::uint32_t>(tree_.strings.size() - 1);
  }

  bool add(Node node) {
    node.parent = open_.empty() ? 0 : open_.back().node;
    node.end = node_count() + 1;
    node.offset = take_token();
    node.key = std::exchange(key_, 0);
    node.key_offset = key_offset_;
    tree_.nodes.push_back(node);
    return true;
  }

  bool open(Kind kind) {
    add({.kind = kind});
    if (open_.size() >= nesting_) {
      fail("{}: nested more than {} deep, which is the limit", line_and_column(tree_.text, tree_.nodes.back().offset),
           nesting_);
    }
    open_.push_back({node_count() - 1, {}});
    return true;
  }

  bool close() {
    take_token();
    tree_.nodes[open_.back().node].end = node_count();
    open_.pop_back();
    return true;
  }

  Tree& tree_;
  const rapidjson::MemoryStream& stream_;
  std::uint64_t nesting_;
  std::vector<Open> open_;
  std::size_t token_end_ = 0;
  std::uint32_t key_ = 0, key_offset_ = 0;
};

/// `rest` is the text from the place of the error on.
std::string_view cause_of(rapidjson::ParseErrorCode code, std::string_view rest) {
  using namespace rapidjson;
  if (code == kParseErrorDocumentEmpty) return "the file is empty";
  if (rest.empty()) return "the file ends before its JSON does";
  const bool wants_a_value = code == kParseErrorValueInvalid || code == kParseErrorObjectMissName;
  const bool other_quote = rest.starts_with('\'') || rest.starts_with("\u201C") || rest.starts_with("\u2018");
  if (wants_a_value && other_quote) return "text goes in straight double quotes";
  if (code == kParseErrorValueInvalid && rest.starts_with('.')) return "a number needs a digit before its point";
  switch (code) {
    case kParseErrorDocumentRootNotSingular:
      return "there is more text after the end of the JSON";
    case kParseErrorValueInvalid:
      return "expected a number, text in double quotes, true, false, null, [ or {";
    case kParseErrorObjectMissName:
      return "expected a key in double quotes";
    case kParseErrorObjectMissColon:
      return "expected : after the key";
    case kParseErrorObjectMissCommaOrCurlyBracket:
      return "expected , or }";
    case kParseErrorArrayMissCommaOrSquareBracket:
      return "expected , or ]";
    case kParseErrorStringEscapeInvalid:
      return rest.starts_with('\\') ? "a backslash in text must be doubled; in a path, use /"
                                    : "text must end on its line, and hold no tab";
    case kParseErrorStringUnicodeEscapeInvalidHex:
    case kParseErrorStringUnicodeSurrogateInvalid:
      return "\\u must start the code of a character; in a path, use /";
    case kParseErrorStringMissQuotationMark:
      return "the text has no closing quote";
    case kParseErrorStringInvalidEncoding:
      return "the text is not UTF-8 or UTF-16; save the file as UTF-8";
    case kParseErrorNumberTooBig:
      return "the number is too large";
    case kParseErrorNumberMissFraction:
    case kParseErrorNumberMissExponent:
      return "expected a digit";
    default:
      return "this is not JSON";
  }
}

}  // namespace

std::string line_and_column(const std::string& text, std::size_t offset) {
  const std::string_view before = std::string_view(text).substr(0, offset);
  const std::string_view line = before.substr(before.rfind('\n') + 1);
  const auto starts_a_character = [](char c) { return (c & 0xC0) != 0x80; };
  return fmt::format("line {}, column {}", 1 + std::ranges::count(before, '\n'),
                     1 + std::ranges::count_if(line, starts_a_character));
}

Tree parse_tree(std::string text, const Limits& limits) {
  if (text.size() > std::numeric_limits<std::int32_t>::max()) fail("the file is over 2 GiB, too large for JSON");
  Tree tree;
  tree.text = std::move(text);
  unify_line_ends(tree.text);
  // RapidJSON takes a zero for the end, and would drop the rest.
  if (const std::size_t zero = tree.text.find('\0'); zero != std::string::npos) {
    fail("{}: this is not text", line_and_column(tree.text, zero));
  }

  constexpr unsigned kFlags = rapidjson::kParseCommentsFlag | rapidjson::kParseTrailingCommasFlag |
                              rapidjson::kParseValidateEncodingFlag | rapidjson::kParseNumbersAsStringsFlag;
  rapidjson::MemoryStream stream(tree.text.data(), tree.text.size());
  Builder builder(tree, stream, std::min(limits.nesting, kDeepestNesting));
  const rapidjson::ParseResult result = rapidjson::Reader().Parse<kFlags>(stream, builder);
  if (result.IsError()) {
    const std::size_t offset = std::min(result.Offset(), tree.text.size());
    fail("{}: {}", line_and_column(tree.text, offset),
         cause_of(result.Code(), std::string_view(tree.text).substr(offset)));
  }
  return tree;
}

}  // namespace sheer::json
