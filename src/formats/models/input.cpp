#include "formats/models/input.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.h"
#include "formats/text/utf8.h"

namespace sheer::models {

void Input::refill(std::size_t count) {
  constexpr std::size_t kPiece = 1 << 17;
  if (unread_ == 0) return;
  std::memmove(buffer_.data(), buffer_.data() + next_, end_ - next_);
  end_ -= std::exchange(next_, 0);
  const std::size_t wanted = std::min<std::uint64_t>(std::max(count - end_, kPiece), unread_);
  buffer_.resize(std::max(buffer_.size(), end_ + wanted));
  const std::size_t got = source_.read({reinterpret_cast<std::uint8_t*>(buffer_.data()) + end_, wanted});
  end_ += got;
  unread_ = got == wanted ? unread_ - got : 0;
}

void Input::expect_text() {
  // What needs no change is streamed, since it may be gigabytes.
  const std::string_view start = peek(4);
  if (to_utf8(as_bytes(start)) == start) return;
  buffer_ = to_utf8(take_rest());
  next_ = 0, end_ = buffer_.size();
}

bool Input::take_line(std::string_view& line) {
  for (std::size_t wanted = 256;; wanted *= 2) {
    const std::string_view ahead = peek(wanted);
    if (ahead.empty()) return false;
    line = ahead.substr(0, ahead.find('\n'));
    line = line.substr(0, line.find('\r'));
    if (line.size() + 2 > ahead.size() && ahead.size() == wanted) continue;
    const std::string_view rest = ahead.substr(line.size());
    line_end_ = rest.empty() ? "" : rest[0] == '\n' ? "\n" : rest.starts_with("\r\n") ? "\r\n" : "\r";
    next_ += line.size() + line_end_.size();
    ++line_number_;
    return true;
  }
}

std::vector<std::uint8_t> Input::take_rest() {
  std::vector<std::uint8_t> bytes;
  reserve_in_huge_pages(bytes, bytes_left());
  bytes.assign(buffer_.data() + next_, buffer_.data() + end_);
  const std::size_t buffered = bytes.size();
  bytes.resize(bytes_left());
  bytes.resize(buffered + source_.read(std::span(bytes).subspan(buffered)));
  next_ = end_, unread_ = 0;
  return bytes;
}

bool take_unusual_number(std::string_view& text, double& number) {
  std::string_view rest = text;
  std::string word = ascii_lower(take_word(rest).substr(0, 400));
  if (word.starts_with('+')) word.erase(0, 1);
  if (word.starts_with("\u2212")) word.replace(0, 3, "-");
  if (word.find(".#") != std::string::npos) word = "nan";
  if (word.ends_with(',') || word.ends_with(';') || (word.ends_with('f') && !word.ends_with("inf"))) word.pop_back();
  std::ranges::replace(word, ',', '.');
  std::ranges::replace(word, 'd', 'e');
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number);
  if (error == std::errc::invalid_argument || end != word.data() + word.size()) return false;
  if (error == std::errc::result_out_of_range) number = word.find("e-") != std::string::npos ? 0 : HUGE_VAL;
  text = rest;
  return true;
}

}  // namespace sheer::models
