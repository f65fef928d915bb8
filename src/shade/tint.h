#pragma once

namespace sheer::shade {

/// On a clear background, alpha lets through as much as a tint's weakest channel does, but at least this share of the
/// mean of its channels, so that no glass is saved as opaque.
inline constexpr float kLeastUntinted = 0.5F;

}  // namespace sheer::shade
