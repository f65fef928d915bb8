// The painting of a triangle is a tree, written depth first as hexadecimal digits and read from the last digit. The low
// two bits of a node are the number of sides that it halves. Its high two bits are the corner that the split is counted
// from or, in a leaf, the filament. A filament of 3 or more goes on in further digits.
#include "formats/models/three_mf/paint.h"

#include <charconv>
#include <optional>
#include <vector>

namespace sheer::models::three_mf {
namespace {

constexpr int kDeepestSplit = 32;  // A brush stops at a fraction of a millimetre, long before this.

std::optional<unsigned> take_digit(std::string_view& code) {
  unsigned digit = 0;
  if (code.empty() || std::from_chars(&code.back(), &code.back() + 1, digit, 16).ec != std::errc()) return {};
  code.remove_suffix(1);
  return digit;
}

/// In the order of the code. One side is that opposite the corner `first`; two are those that meet there.
std::vector<Piece> split(const Piece& piece, unsigned sides, unsigned first) {
  const glm::vec3 a = piece[first % 3], b = piece[(first + 1) % 3], c = piece[(first + 2) % 3];
  const glm::vec3 ab = (a + b) / 2.0F, bc = (b + c) / 2.0F, ca = (c + a) / 2.0F;
  if (sides == 1) return {{bc, c, a}, {a, b, bc}};
  if (sides == 2) return {{b, c, ca}, {ab, b, ca}, {a, ab, ca}};
  return {{ab, bc, ca}, {bc, c, ca}, {ab, b, bc}, {a, ab, ca}};
}

bool read_node(std::string_view& code, const Piece& piece, int depth,
               const std::function<void(const Piece&, unsigned)>& take) {
  const std::optional<unsigned> node = take_digit(code);
  if (!node || depth > kDeepestSplit) return false;
  if (const unsigned sides = *node & 3; sides > 0) {
    for (const Piece& child : split(piece, sides, *node >> 2)) {
      if (!read_node(code, child, depth + 1, take)) return false;
    }
    return true;
  }
  unsigned filament = *node >> 2;
  for (bool goes_on = filament == 3; goes_on;) {
    const std::optional<unsigned> more = take_digit(code);
    if (!more) return false;
    filament += *more;
    goes_on = *more == 15;
  }
  take(piece, filament);
  return true;
}

}  // namespace

bool for_each_painted_piece(std::string_view code, const std::function<void(const Piece&, unsigned)>& take) {
  return read_node(code, kWholeTriangle, 0, take) && code.empty();
}

}  // namespace sheer::models::three_mf
