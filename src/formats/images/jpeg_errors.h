#pragma once

// clang-format off: libjpeg's headers need these before them, in this order.
#include <jerror.h>
#include <jpeglib.h>
#include <cstdio>
// clang-format on

#include <array>
#include <csetjmp>
#include <new>

#include "base/fail.h"

namespace sheer::images {

/// Turns libjpeg's errors, and those of its warnings that mean lost pixels, into `Error`.
class JpegErrors : public jpeg_error_mgr {
 public:
  /// `what` starts the message of an error.
  explicit JpegErrors(const char* what) : jpeg_error_mgr(), what_(what) {
    jpeg_std_error(this);
    error_exit = [](j_common_ptr codec) { std::longjmp(static_cast<JpegErrors*>(codec->err)->escape_, 1); };
    emit_message = [](j_common_ptr codec, int level) {
      JpegErrors& self = *static_cast<JpegErrors*>(codec->err);
      const int code = self.msg_code;
      // Some writers leave the end marker out. If more is missing, another warning follows.
      self.ran_out_ = self.ran_out_ || code == JWRN_JPEG_EOF;
      const bool is_harmless = code == JWRN_JPEG_EOF || code == JWRN_EXTRANEOUS_DATA || code == JWRN_JFIF_MAJOR ||
                               code == JWRN_ADOBE_XFORM || code == JWRN_NOT_SEQUENTIAL;
      if (level < 0 && !is_harmless) self.error_exit(codec);
    };
  }

  /// Whether the decoder has met the end of the file.
  bool ran_out() const { return ran_out_; }

  /// Runs `work`, which calls libjpeg. An error leaves it by a long jump, so it may hold nothing with a destructor.
  template <class Codec, class Work>
  void guarded(Codec& codec, const Work& work) {
    if (setjmp(escape_) == 0) return work();
    if (msg_code == JERR_OUT_OF_MEMORY) throw std::bad_alloc();
    if (ran_out_ || msg_code == JWRN_HIT_MARKER) fail("the JPEG is cut short");
    std::array<char, JMSG_LENGTH_MAX> cause{};
    format_message(reinterpret_cast<j_common_ptr>(&codec), cause.data());
    fail("{}: {}", what_, cause.data());
  }

 private:
  const char* what_;
  std::jmp_buf escape_{};
  bool ran_out_ = false;
};

}  // namespace sheer::images
