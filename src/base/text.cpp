#include "base/text.h"

#include <algorithm>
#include <charconv>
#include <initializer_list>

namespace sheer {
namespace {

using Bytes = std::span<const std::uint8_t>;

struct Encoding {
  std::size_t unit_bytes = 1;
  bool big_endian = false;
  std::size_t mark_bytes = 0;
};

bool starts_with(Bytes bytes, std::initializer_list<std::uint8_t> start) {
  return bytes.size() >= start.size() && std::equal(start.begin(), start.end(), bytes.begin());
}

Encoding detect(Bytes bytes) {
  if (starts_with(bytes, {0xEF, 0xBB, 0xBF})) return {1, false, 3};
  if (starts_with(bytes, {0xFF, 0xFE, 0, 0})) return {4, false, 4};
  if (starts_with(bytes, {0, 0, 0xFE, 0xFF})) return {4, true, 4};
  if (starts_with(bytes, {0xFF, 0xFE})) return {2, false, 2};
  if (starts_with(bytes, {0xFE, 0xFF})) return {2, true, 2};
  if (bytes.size() < 4) return {};
  unsigned filled = 0;  // a bit for each of the first four bytes that is not zero
  for (const std::uint8_t byte : bytes.first(4)) filled = filled << 1 | (byte != 0 ? 1 : 0);
  if (filled == 0b1010 || filled == 0b0101) return {2, filled == 0b0101, 0};
  if (filled == 0b1000 || filled == 0b0001) return {4, filled == 0b0001, 0};
  return {};
}

void append_utf8(char32_t code, std::string& text) {
  if (code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) code = 0xFFFD;
  const int tail = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr unsigned kLead[] = {0, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(kLead[tail] | code >> (6 * tail));
  for (int i = tail - 1; i >= 0; --i) text += static_cast<char>(0x80 | (code >> (6 * i) & 0x3F));
}

}  // namespace

bool is_wide_text(Bytes start) { return detect(start).unit_bytes > 1; }

std::string to_utf8(Bytes bytes) {
  const Encoding encoding = detect(bytes);
  bytes = bytes.subspan(encoding.mark_bytes);
  const std::size_t width = encoding.unit_bytes;
  if (width == 1) return {bytes.begin(), bytes.end()};

  const auto unit = [&](std::size_t index) {
    char32_t code = 0;
    for (std::size_t i = 0; i < width; ++i)
      code = code << 8 | bytes[index * width + (encoding.big_endian ? i : width - 1 - i)];
    return code;
  };
  const std::size_t count = bytes.size() / width;
  std::string text;
  text.reserve(count);
  for (std::size_t i = 0; i < count; ++i) {
    char32_t code = unit(i);
    if (code >> 10 == 0xD800 >> 10 && i + 1 < count && unit(i + 1) >> 10 == 0xDC00 >> 10) {
      code = 0x10000 + ((code & 0x3FF) << 10 | (unit(++i) & 0x3FF));
    }
    append_utf8(code, text);
  }
  return text;
}

std::string one_line(std::string_view text) {
  std::string line(text);
  std::ranges::replace_if(
      line, [](unsigned char letter) { return letter < ' ' || letter == 0x7F; }, ' ');
  return line;
}

std::string ascii_lower(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

std::string percent_decoded(std::string_view text) {
  std::string decoded;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char* at = text.data() + i;
    unsigned byte = 0;
    const bool escape = *at == '%' && i + 2 < text.size() && std::from_chars(at + 1, at + 3, byte, 16).ptr == at + 3;
    decoded += escape ? static_cast<char>(byte) : *at;
    if (escape) i += 2;
  }
  return decoded;
}

std::string shell_quoted(std::string_view word) {
  constexpr std::string_view kPlain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+.,/:";
  if (!word.empty() && word.find_first_not_of(kPlain) == std::string_view::npos) return std::string(word);
  std::string quoted = "'";
  for (const char character : word) quoted += character == '\'' ? std::string("'\\''") : std::string(1, character);
  return quoted + "'";
}

}  // namespace sheer
