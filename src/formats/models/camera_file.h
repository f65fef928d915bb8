#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "sheer/maps.h"

namespace sheer::models {

/// A NeRF `transforms.json`, with nerfstudio's names for what that lacks. Throws `Error` with the place and the cause.
CameraFile read_cameras(std::span<const std::uint8_t> bytes, Size size);
std::string write_cameras(const CameraFile& file);

}  // namespace sheer::models
