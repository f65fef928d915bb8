#pragma once

#include "renderer/trace/effort.h"
#include "sheer/render.h"

namespace sheer::api {

/// Loads Embree on first use. Throws `Error` if it is not there.
void* find_in_embree(const char* function);

/// Open Image Denoise, or nothing if it is not wanted or, under `automatic`, not there. Throws `Error`.
trace::Denoiser find_denoiser(Denoise when);

}  // namespace sheer::api
