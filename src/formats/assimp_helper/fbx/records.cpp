#include "formats/assimp_helper/fbx/records.h"

#include <fmt/ranges.h>
#include <zlib.h>
#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstring>

#include "base/fail.h"
#include "base/text.h"
#include "formats/models/gltf/container.h"
#include "formats/models/input.h"

namespace sheer::assimp_helper::fbx {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kBinaryMark = "Kaydara FBX Binary  \0\x1A\0"sv;
constexpr std::uint32_t kFirstVersionRead = 7100, kFirstWideVersion = 7500;
constexpr int kMostNesting = 64;

void check_version(std::int64_t version) {
  if (version < kFirstVersionRead)
    fail("it is FBX {}, from before 2011, which is not read: export it again, as FBX 2011 or later", version);
}

// ---- The binary spelling. A value is a letter for its type, and then its bytes.

std::string_view take_bytes(std::string_view& bytes, std::uint64_t count) {
  if (count > bytes.size()) fail("the file is cut short or damaged");
  const std::string_view taken = bytes.substr(0, count);
  bytes.remove_prefix(count);
  return taken;
}

template <class Number>
Number take(std::string_view& bytes) {
  Number number{};
  std::memcpy(&number, take_bytes(bytes, sizeof number).data(), sizeof number);
  return number;
}

template <class Number>
std::string spelled(Number number) {
  return {reinterpret_cast<const char*>(&number), sizeof number};
}

/// An array's type is that of its items, in lower case.
std::size_t size_of_type(char type) {
  if ("CBZcb"sv.find(type) != std::string_view::npos) return 1;
  if ("IFif"sv.find(type) != std::string_view::npos) return 4;
  if ("LDld"sv.find(type) != std::string_view::npos) return 8;
  if (type != 'Y') fail("the file is damaged: a value has no known type");
  return 2;
}

double take_number_of_type(char type, std::string_view& bytes) {
  const bool is_real = "FDfd"sv.find(type) != std::string_view::npos;
  switch (size_of_type(type)) {
    case 1:
      return take<std::uint8_t>(bytes);
    case 2:
      return take<std::int16_t>(bytes);
    case 4:
      return is_real ? double{take<float>(bytes)} : take<std::int32_t>(bytes);
    default:
      return is_real ? take<double>(bytes) : static_cast<double>(take<std::int64_t>(bytes));
  }
}

bool is_array_type(char type) { return type >= 'a'; }
bool is_string_type(char type) { return type == 'S' || type == 'R'; }

Value take_binary_value(std::string_view& bytes) {
  std::string_view rest = bytes;
  const char type = take<char>(rest);
  if (is_array_type(type)) take_bytes(rest, 8);  // its count and its encoding
  take_bytes(rest, is_array_type(type) || is_string_type(type) ? take<std::uint32_t>(rest) : size_of_type(type));
  return {take_bytes(bytes, bytes.size() - rest.size()), true};
}

/// Reads records until `bytes` ends, or an empty record ends them. A record says where in `file` it ends.
void parse_binary(std::string_view file, std::string_view bytes, bool is_wide, int depth, Record& parent) {
  if (depth > kMostNesting) fail("its records are nested over {} deep", kMostNesting);
  const auto take_size = [&] { return is_wide ? take<std::uint64_t>(bytes) : take<std::uint32_t>(bytes); };
  while (!bytes.empty()) {
    const std::uint64_t end = take_size();
    if (end == 0) return;
    const std::uint64_t value_count = take_size(), value_bytes = take_size();
    Record& record = parent.children.emplace_back();
    record.name = take_bytes(bytes, take<std::uint8_t>(bytes));
    std::string_view values = take_bytes(bytes, value_bytes);
    while (record.values.size() < value_count) record.values.push_back(take_binary_value(values));
    const std::uint64_t position = bytes.data() - file.data();
    parse_binary(file, take_bytes(bytes, end - position), is_wide, depth + 1, record);
  }
}

void write_binary(const Record& parent, std::string& out) {
  for (const Record& record : parent.children) {
    const std::size_t start = out.size();
    std::uint64_t value_bytes = 0;
    for (const Value& value : record.values) value_bytes += value.spelling.size();
    out += spelled<std::uint64_t>(0) + spelled<std::uint64_t>(record.values.size()) + spelled(value_bytes);
    (out += static_cast<char>(record.name.size())) += record.name;
    for (const Value& value : record.values) out += value.spelling;
    if (!record.children.empty()) write_binary(record, out);
    out.replace(start, 8, spelled<std::uint64_t>(out.size()));
  }
  out.append(25, '\0');
}

// ---- The text spelling: `Name: value, "value" { children }`. An array is `Name: *3 { a: 1,2,3 }`.

/// A word, a name with its colon, a string with its quotes, or a brace. Empty at the end.
std::string_view take_token(std::string_view& text) {
  while (!text.empty() && (models::is_blank(text[0]) || text[0] == ',' || text[0] == ';'))
    text.remove_prefix(text[0] == ';' ? std::min(text.find_first_of("\r\n"), text.size()) : 1);
  if (text.empty()) return {};
  if (text[0] == '{' || text[0] == '}') return take_bytes(text, 1);
  if (text[0] == '"') return take_bytes(text, std::min(text.find('"', 1), text.size()) + 1);
  const std::size_t end = std::min(text.find_first_of(" \t\r\n,;{}\":"), text.size());
  return take_bytes(text, end < text.size() && text[end] == ':' ? end + 1 : end);
}

void parse_text(std::string_view& text, int depth, Record& parent) {
  if (depth > kMostNesting) fail("its records are nested over {} deep", kMostNesting);
  for (std::string_view token; (token = take_token(text)) != (depth > 0 ? "}" : "");) {
    if (token.empty()) fail("the file is cut short or damaged");
    if (token.ends_with(':')) {
      Record& record = parent.children.emplace_back(Record{token.substr(0, token.size() - 1)});
      if (token == "a:") record.values.push_back({take_bytes(text, text.find('}'))});
    } else if (parent.children.empty() || token == "}") {
      fail("the file is damaged, or not FBX: \"{:.40}\" is out of place", token);
    } else if (token == "{") {
      parse_text(text, depth + 1, parent.children.back());
    } else {
      parent.children.back().values.push_back({token});
    }
  }
}

void write_text(const Record& parent, std::string& out) {
  for (const Record& record : parent.children) {
    (out += record.name) += ": ";
    for (const Value& value : record.values) (out += &value == record.values.data() ? "" : ",") += value.spelling;
    if (!record.children.empty()) {
      write_text(record, out += " {\n");
      out += '}';
    }
    out += '\n';
  }
}

}  // namespace

double Value::number() const {
  double number = 0;
  std::string_view rest = spelling;
  if (!is_binary) {
    models::take_number(rest, number);
  } else if (const char type = take<char>(rest); !is_array_type(type) && !is_string_type(type)) {
    number = take_number_of_type(type, rest);
  }
  return std::isfinite(number) ? number : 0;
}

std::int64_t Value::integer() const {
  std::int64_t number = 0;
  std::string_view rest = spelling;
  if (!is_binary) {
    std::from_chars(rest.data(), rest.data() + rest.size(), number);
  } else if (const char type = take<char>(rest); type == 'L' || type == 'I') {
    number = type == 'L' ? take<std::int64_t>(rest) : take<std::int32_t>(rest);
  }
  return number;
}

std::string_view Value::text() const {
  if (is_binary) return is_string_type(spelling[0]) ? spelling.substr(5) : "";
  return spelling.starts_with('"') ? spelling.substr(1, spelling.size() - 2) : "";
}

const Record& Record::operator[](std::string_view child) const {
  static const Record none;
  const auto found = std::ranges::find(children, child, &Record::name);
  return found != children.end() ? *found : none;
}

std::vector<double> Record::numbers() const {
  std::vector<double> numbers;
  if (!value().is_binary) {
    std::string_view text = (*this)["a"].value().spelling;
    for (std::string_view token; !(token = take_token(text)).empty();) numbers.push_back(Value{token}.number());
    return numbers;
  }
  std::string_view bytes = value().spelling;
  const char type = take<char>(bytes);
  if (!is_array_type(type)) return {};
  const std::size_t count = take<std::uint32_t>(bytes);
  const bool is_deflated = take<std::uint32_t>(bytes) == 1;
  take<std::uint32_t>(bytes);
  std::string inflated;
  if (is_deflated) {
    constexpr std::size_t kGreatestRatio = 1032;  // of deflate
    uLongf size = std::min(count * size_of_type(type), kGreatestRatio * bytes.size());
    inflated.resize(size);
    if (uncompress(reinterpret_cast<Bytef*>(inflated.data()), &size, as_bytes(bytes).data(), bytes.size()) != Z_OK)
      fail("the file is damaged: the array {} cannot be unpacked", name);
    bytes = std::string_view(inflated).substr(0, size);
  }
  while (numbers.size() < count) numbers.push_back(take_number_of_type(type, bytes));
  return numbers;
}

std::vector<float> Record::floats_by_their_bits() const {
  const bool are_bits = !value().is_binary && (*this)["a"].value().spelling.find('.') == std::string_view::npos;
  std::vector<float> floats;
  for (const double number : numbers()) {
    const bool fits = std::abs(number) < 0x1p32;
    floats.push_back(are_bits ? std::bit_cast<float>(static_cast<std::uint32_t>(fits ? std::llround(number) : 0))
                              : static_cast<float>(number));
  }
  return floats;
}

std::vector<std::uint8_t> Record::embedded_file() const {
  std::vector<std::uint8_t> bytes;
  for (const Value& piece : values) {
    if (piece.is_binary) return {piece.text().begin(), piece.text().end()};
    std::ranges::copy(models::gltf::decode_data_uri(fmt::format("data:;base64,{}", piece.text())),
                      std::back_inserter(bytes));
  }
  return bytes;
}

bool is_binary(std::string_view content) { return content.starts_with("Kaydara FBX Binary"); }

Record parse_records(std::string_view content) {
  Record root;
  std::string_view rest = content;
  if (is_binary(content)) {
    if (take_bytes(rest, kBinaryMark.size()).back() != 0) fail("it is a big-endian FBX, which is not read");
    const auto version = take<std::uint32_t>(rest);
    check_version(version);
    parse_binary(content, rest, version >= kFirstWideVersion, 0, root);
  } else {
    parse_text(rest, 0, root);
    const Record& version = root["FBXHeaderExtension"]["FBXVersion"];
    if (version.values.empty()) fail("it is not FBX: it has no header");
    check_version(version.value().integer());
  }
  return root;
}

Value RecordWriter::text(std::string_view text) {
  return keep(is_binary_ ? 'S' + spelled<std::uint32_t>(text.size()) + std::string(text) : fmt::format("\"{}\"", text));
}

Value RecordWriter::id(std::int64_t number) {
  return keep(is_binary_ ? 'L' + spelled(number) : std::to_string(number));
}

Value RecordWriter::integer(std::int32_t number) {
  return keep(is_binary_ ? 'I' + spelled(number) : std::to_string(number));
}

Record RecordWriter::array(std::string_view name, const std::vector<double>& numbers) {
  const auto count = static_cast<std::uint32_t>(numbers.size());
  if (!is_binary_)
    return {name, {keep(fmt::format("*{}", count))}, {{"a", {keep(fmt::format("{}", fmt::join(numbers, ",")))}}}};
  std::string spelling = 'd' + spelled(count) + spelled<std::uint32_t>(0) + spelled(8 * count);
  for (const double number : numbers) spelling += spelled(number);
  return {name, {keep(std::move(spelling))}};
}

std::string RecordWriter::write(const Record& root) const {
  std::string out = is_binary_ ? std::string(kBinaryMark) + spelled(kFirstWideVersion) : "; FBX 7.5.0\n";
  is_binary_ ? write_binary(root, out) : write_text(root, out);
  return out;
}

}  // namespace sheer::assimp_helper::fbx
