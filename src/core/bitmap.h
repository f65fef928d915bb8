#pragma once

#include "sheer/image.h"

namespace sheer {

/// An image as a file holds it, with no conversion of colour or alpha.
using Bitmap = Pixels;

}  // namespace sheer
