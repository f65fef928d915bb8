#include "formats/json/parse.h"

#include <rapidjson/memorystream.h>
#include <rapidjson/reader.h>

#include <algorithm>
#include <charconv>
#include <limits>
#include <string_view>
#include <unordered_set>
#include <utility>

#include "base/fail.h"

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

/// Passes RapidJSON's events on to its document, and notes where each token starts. An event comes when the stream is
/// at the end of its token.
class TokenRecorder : public rapidjson::BaseReaderHandler<rapidjson::UTF8<>, TokenRecorder> {
 public:
  TokenRecorder(Parsed& parsed, const rapidjson::MemoryStream& stream, std::uint64_t nesting)
      : parsed_(parsed), stream_(stream), nesting_(nesting) {}

  bool Null() { return note().Null(); }
  bool Bool(bool value) { return note().Bool(value); }
  bool RawNumber(const char* text, rapidjson::SizeType length, bool /*copy*/) {
    // RapidJSON's own conversion misreads extreme exponents. What no double holds is left out of every range.
    double number = std::numeric_limits<double>::quiet_NaN();
    std::from_chars(text, text + length, number);
    return note().Double(number);
  }
  bool String(const char* text, rapidjson::SizeType length, bool /*copy*/) { return note().String(text, length, true); }
  bool Key(const char* text, rapidjson::SizeType length, bool /*copy*/) {
    note().Key(text, length, true);
    const auto [key, is_new] = keys_.back().emplace(text, length);
    if (!is_new) fail("{}: the key \"{:.80}\" stands twice in one object", place(), *key);
    return true;
  }
  bool StartObject() { return open().StartObject(); }
  bool StartArray() { return open().StartArray(); }
  bool EndObject(rapidjson::SizeType count) { return close().EndObject(count); }
  bool EndArray(rapidjson::SizeType count) { return close().EndArray(count); }

 private:
  std::string place() const { return line_and_column(parsed_.text, parsed_.offsets.back()); }
  rapidjson::Document& note() {
    parsed_.offsets.push_back(next_token(parsed_.text, std::exchange(token_end_, stream_.Tell())));
    return parsed_.root;
  }
  rapidjson::Document& open() {
    note();
    if (keys_.size() >= nesting_) fail("{}: nested more than {} deep, which is the limit", place(), nesting_);
    keys_.emplace_back();
    return parsed_.root;
  }
  rapidjson::Document& close() {
    token_end_ = stream_.Tell();
    keys_.pop_back();
    return parsed_.root;
  }

  Parsed& parsed_;
  const rapidjson::MemoryStream& stream_;
  std::uint64_t nesting_;
  std::vector<std::unordered_set<std::string>> keys_;  // of each object or list that is open
  std::size_t token_end_ = 0;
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

std::unique_ptr<const Parsed> parse(std::string text, const Limits& limits) {
  if (text.size() > std::numeric_limits<std::int32_t>::max()) fail("the file is over 2 GiB, too large for JSON");
  auto parsed = std::make_unique<Parsed>();
  parsed->text = std::move(text);
  unify_line_ends(parsed->text);
  // RapidJSON takes a zero for the end, and would drop the rest.
  if (const std::size_t zero = parsed->text.find('\0'); zero != std::string::npos) {
    fail("{}: this is not text", line_and_column(parsed->text, zero));
  }

  constexpr unsigned kFlags = rapidjson::kParseCommentsFlag | rapidjson::kParseTrailingCommasFlag |
                              rapidjson::kParseValidateEncodingFlag | rapidjson::kParseNumbersAsStringsFlag;
  rapidjson::MemoryStream stream(parsed->text.data(), parsed->text.size());
  TokenRecorder recorder(*parsed, stream, std::min(limits.nesting, kDeepestNesting));
  rapidjson::ParseResult result;
  const auto generate = [&](rapidjson::Document&) {
    return !(result = rapidjson::Reader().Parse<kFlags>(stream, recorder)).IsError();
  };
  parsed->root.Populate(generate);
  if (result.IsError()) {
    const std::size_t offset = std::min(result.Offset(), parsed->text.size());
    fail("{}: {}", line_and_column(parsed->text, offset),
         cause_of(result.Code(), std::string_view(parsed->text).substr(offset)));
  }
  return parsed;
}

}  // namespace sheer::json
