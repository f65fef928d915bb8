#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "formats/images/ktx2/basis.h"

namespace sheer::images::ktx2 {
namespace {

void require(bool holds, const char* what) {
  if (!holds) fail("the KTX2 is damaged: {}", what);
}

/// A canonical Huffman code, as in Deflate.
class Huffman {
 public:
  explicit Huffman(const std::vector<std::uint8_t>& lengths) {
    for (int length = 1; length <= kLongest; ++length) {
      for (std::size_t symbol = 0; symbol < lengths.size(); ++symbol) {
        if (lengths[symbol] == length) symbols_.push_back(symbol), ++counts_[length];
      }
    }
  }

  /// The lengths are in runs, under a small code of their own.
  static Huffman read(BitReader& bits) {
    constexpr std::array<int, 21> kOrder{17, 18, 19, 20, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15, 16};
    const std::size_t count = bits.take(14);
    std::vector<std::uint8_t> lengths, small_lengths(kOrder.size());
    if (count == 0) return Huffman(lengths);
    const std::size_t stored = bits.take(5);
    require(stored <= kOrder.size(), "a Huffman table has too many lengths");
    for (std::size_t i = 0; i < stored; ++i) small_lengths[kOrder[i]] = bits.take(3);
    const Huffman small(small_lengths);
    while (lengths.size() < count) {
      const std::uint32_t symbol = small.take(bits);
      require(symbol < 19 || !lengths.empty(), "a Huffman table starts with a repeat");
      const std::size_t run = symbol <= kLongest ? 1
                              : symbol == 17     ? 3 + bits.take(3)
                              : symbol == 18     ? 11 + bits.take(7)
                              : symbol == 19     ? 3 + bits.take(2)
                                                 : 7 + bits.take(7);
      lengths.resize(lengths.size() + run, symbol <= kLongest ? symbol : symbol < 19 ? 0 : lengths.back());
    }
    require(lengths.size() == count, "a Huffman table runs past its end");
    return Huffman(lengths);
  }

  std::uint32_t take(BitReader& bits) const {
    std::uint32_t rank = 0, skipped = 0;  // among the codes of this length, and the symbols of shorter ones
    for (int length = 1; length <= kLongest; ++length) {
      rank = rank << 1 | bits.take(1);
      if (rank < counts_[length]) return symbols_[skipped + rank];
      rank -= counts_[length], skipped += counts_[length];
    }
    fail("the KTX2 is damaged: a Huffman code is not in its table");
  }

 private:
  static constexpr int kLongest = 16;
  std::array<std::uint32_t, kLongest + 1> counts_{};
  std::vector<std::uint16_t> symbols_;
};

/// In pieces of `width` bits, each with one more that says whether another follows.
std::uint64_t take_long_count(BitReader& bits, int width) {
  std::uint64_t count = 0;
  for (int shift = 0; shift < 32; shift += width) {
    count |= std::uint64_t{bits.take(width)} << shift;
    if (bits.take(1) == 0) break;
  }
  return count;
}

/// The four colours among which a block's selectors choose.
using Palette = std::array<Texel, 4>;

std::vector<Palette> read_palettes(BitReader bits, std::size_t count) {
  constexpr int kSmall[] = {2, 5, 9, 13, 18, 24, 33, 47},
                kLarge[] = {8, 17, 29, 42, 60, 80, 106, 183};  // ETC1's modifiers
  const std::array color_codes{Huffman::read(bits), Huffman::read(bits), Huffman::read(bits)};
  const Huffman intensity_code = Huffman::read(bits);
  const bool is_grey = bits.take(1) != 0;
  std::vector<Palette> palettes(count);
  std::array<int, 3> color{16, 16, 16};
  std::uint32_t intensity = 0;
  for (Palette& palette : palettes) {
    intensity = (intensity + intensity_code.take(bits)) & 7;
    const std::array modifiers{-kLarge[intensity], -kSmall[intensity], kSmall[intensity], kLarge[intensity]};
    palette.fill({0, 0, 0, 255});
    for (int c = 0; c < 3; ++c) {
      color[c] =
          is_grey && c > 0 ? color[0] : static_cast<int>(color[c] + color_codes[(color[c] + 2) / 12].take(bits)) & 31;
      for (int i = 0; i < 4; ++i) palette[i][c] = std::clamp((color[c] << 3 | color[c] >> 2) + modifiers[i], 0, 255);
    }
  }
  return palettes;
}

/// Two bits for each texel, from the lowest.
std::vector<std::uint32_t> read_selectors(BitReader bits, std::size_t count) {
  require(bits.take(2) == 0, "its selectors are of an unknown kind");
  const std::optional<Huffman> code = bits.take(1) == 0 ? std::optional(Huffman::read(bits)) : std::nullopt;
  std::vector<std::uint32_t> selectors(count);
  for (std::size_t i = 0; i < count; ++i) {
    selectors[i] = code && i > 0 ? selectors[i - 1] : bits.take(32);
    for (int row = 0; row < 4 && code && i > 0; ++row) selectors[i] ^= (code->take(bits) & 255) << (8 * row);
  }
  return selectors;
}

struct Codebooks {
  std::vector<Palette> palettes;
  std::vector<std::uint32_t> selectors;
  Huffman prediction_code, palette_code, selector_code, run_code;
  std::size_t history_size;
};

class SliceReader {
 public:
  SliceReader(const Codebooks& books, ByteSpan slice, int columns)
      : books_(books),
        bits_(slice),
        predictions_((columns + 1) / 2),
        above_(columns),
        current_(columns),
        history_(books.history_size),
        next_in_history_(books.history_size / 2) {}

  /// Blocks must be asked for in order.
  Block next(int column, int row) {
    const Palette& palette = books_.palettes[next_palette(column, row)];
    const std::uint32_t selectors = books_.selectors[next_selector()];
    Block block;
    for (int i = 0; i < 16; ++i) block[i] = palette[selectors >> (2 * i) & 3];
    return block;
  }

 private:
  /// One symbol says, for each of 2x2 blocks, which neighbour's palette it has.
  std::uint32_t next_predictions() {
    constexpr std::uint32_t kRun = 256;
    if (prediction_run_ > 0) return --prediction_run_, last_predictions_;
    const std::uint32_t symbol = books_.prediction_code.take(bits_);
    if (symbol != kRun) return last_predictions_ = symbol;
    prediction_run_ = take_long_count(bits_, 4) + 2;
    return last_predictions_;
  }

  std::uint32_t next_palette(int column, int row) {
    enum Prediction { kLeft, kAbove, kAboveLeft };
    if (column == 0) above_.swap(current_);
    if (column % 2 == 0 && row % 2 == 0) predictions_[column / 2] = next_predictions();
    const std::uint32_t prediction = predictions_[column / 2] >> (4 * (row % 2) + 2 * (column % 2)) & 3;
    require(prediction != kAboveLeft || column > 0, "a block refers to one that is not there");
    if (prediction == kAbove || prediction == kAboveLeft) palette_ = above_[prediction == kAbove ? column : column - 1];
    if (prediction > kAboveLeft) palette_ = (palette_ + books_.palette_code.take(bits_)) % books_.palettes.size();
    return current_[column] = palette_;
  }

  /// A symbol is a selector, a place in a list of recent ones, or a run of the first in that list.
  std::uint32_t next_selector() {
    constexpr std::uint32_t kLongRun = 63;
    const std::size_t count = books_.selectors.size();
    std::uint32_t symbol = selector_run_ > 0 ? count : books_.selector_code.take(bits_);
    if (selector_run_ == 0 && symbol == count + history_.size()) {
      const std::uint32_t run = books_.run_code.take(bits_);
      selector_run_ = 3 + (run == kLongRun ? take_long_count(bits_, 7) : run);
      symbol = count;
    }
    if (selector_run_ > 0) --selector_run_;
    if (symbol >= count) {
      const std::size_t place = symbol - count;
      require(place < history_.size(), "a selector is out of range");
      std::swap(history_[place], history_[place / 2]);
      return history_[place / 2];
    }
    if (history_.empty()) return symbol;
    history_[next_in_history_++] = symbol;
    if (next_in_history_ == history_.size()) next_in_history_ /= 2;
    return symbol;
  }

  const Codebooks& books_;
  BitReader bits_;
  std::vector<std::uint32_t> predictions_, above_, current_, history_;
  std::size_t next_in_history_;
  std::uint32_t palette_ = 0, last_predictions_ = 0;
  std::uint64_t prediction_run_ = 0, selector_run_ = 0;
};

}  // namespace

void decode_etc1s(ByteSpan global_data, std::uint64_t image_count, std::size_t index, ByteSpan level,
                  BlockImage& image) {
  const auto number = [&](std::size_t offset) { return number_at(global_data, offset); };
  const std::size_t palette_count = number(0) & 0xFFFF, selector_count = number(0) >> 16;
  require(palette_count > 0 && selector_count > 0, "its codebooks are empty");
  const std::uint64_t start = 20 + 20 * image_count;
  BitReader tables(part_of(global_data, start + number(4) + number(8), number(12)));
  const Codebooks books{read_palettes(BitReader(part_of(global_data, start, number(4))), palette_count),
                        read_selectors(BitReader(part_of(global_data, start + number(4), number(8))), selector_count),
                        Huffman::read(tables),
                        Huffman::read(tables),
                        Huffman::read(tables),
                        Huffman::read(tables),
                        tables.take(13)};

  const auto of_image = [&](std::size_t offset) { return number(20 + 20 * index + offset); };
  SliceReader color(books, part_of(level, of_image(4), of_image(8)), image.columns());
  std::optional<SliceReader> alpha;
  if (of_image(16) > 0) alpha.emplace(books, part_of(level, of_image(12), of_image(16)), image.columns());
  for (int row = 0; row < image.rows(); ++row) {
    for (int column = 0; column < image.columns(); ++column) {
      Block block = color.next(column, row);
      if (alpha)
        std::ranges::transform(block, alpha->next(column, row), block.begin(), [](Texel rgb, Texel grey) {
          return Texel{rgb[0], rgb[1], rgb[2], grey[1]};
        });
      image.put(column, row, block);
    }
  }
}

}  // namespace sheer::images::ktx2
