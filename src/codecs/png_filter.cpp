#include "codecs/png_filter.h"

#include <hwy/highway.h>

#include <cstdlib>
#include <cstring>

// Compression takes far longer than this, so the baseline target does it all.
HWY_BEFORE_NAMESPACE();
namespace sheer::codecs {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

int paeth(int left, int above, int corner) {
  const int to_left = std::abs(above - corner), to_above = std::abs(left - corner);
  const int to_corner = std::abs(left + above - 2 * corner);
  const int other = to_above <= to_corner ? above : corner;
  return to_left <= to_above && to_left <= to_corner ? left : other;
}

template <class V>
HWY_INLINE V paeth_lanes(V left, V above, V corner) {
  const V rise = above - corner;
  const V to_left = hn::Abs(rise), to_above = hn::Abs(left - corner), to_corner = hn::Abs(left + (rise - corner));
  const V other = hn::IfThenElse(to_corner < to_above, corner, above);
  return hn::IfThenElse(hn::Min(to_above, to_corner) < to_left, other, left);
}

template <class D>
HWY_INLINE auto load_wide(D d, const std::uint8_t* bytes) {
  return hn::PromoteTo(d, hn::LoadU(hn::Rebind<std::uint8_t, D>(), bytes));
}

}  // namespace

void paeth_filter_row(const std::uint8_t* row, const std::uint8_t* above, std::size_t size, std::size_t pixel_bytes,
                      std::uint8_t* out) {
  const hn::FixedTag<std::int16_t, 8> d;
  const hn::FixedTag<std::uint8_t, 8> d8;
  std::size_t i = 0;
  for (; i < pixel_bytes; ++i) out[i] = row[i] - above[i];
  for (; i + 8 <= size; i += 8) {
    const auto guess = paeth_lanes(load_wide(d, row + i - pixel_bytes), load_wide(d, above + i),
                                   load_wide(d, above + i - pixel_bytes));
    hn::StoreU(hn::LoadU(d8, row + i) - hn::DemoteTo(d8, guess), d8, out + i);
  }
  for (; i < size; ++i) out[i] = row[i] - paeth(row[i - pixel_bytes], above[i], above[i - pixel_bytes]);
}

}  // namespace sheer::codecs
HWY_AFTER_NAMESPACE();
