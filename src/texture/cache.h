#pragma once

namespace sheer::texture {

/// What is derived from a scene's bitmaps alone, kept between frames. Any thread may use it.
class Cache {};

}  // namespace sheer::texture
