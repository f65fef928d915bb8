#include "api/optional_libraries.h"

#include <cstdlib>
#include <filesystem>
#include <memory>
#include <string>
#include <utility>

#include "base/parallel.h"
#include "formats/os/machine.h"
#include "formats/os/shared_library.h"

namespace sheer::api {
namespace {

/// The part of Open Image Denoise 2's C interface that is used. Debian has no package with its header.
struct Oidn : os::SharedLibrary {
  using SharedLibrary::SharedLibrary;

  static constexpr int kCpu = 1, kFloat3 = 3, kBalancedQuality = 5;

  void* (*new_device)(int) = find<void*(int)>("oidnNewDevice");
  void (*commit_device)(void*) = find<void(void*)>("oidnCommitDevice");
  void (*release_device)(void*) = find<void(void*)>("oidnReleaseDevice");
  void (*set_device_int)(void*, const char*, int) = find<void(void*, const char*, int)>("oidnSetDeviceInt");
  int (*device_error)(void*, const char**) = find<int(void*, const char**)>("oidnGetDeviceError");
  void* (*new_filter)(void*, const char*) = find<void*(void*, const char*)>("oidnNewFilter");
  void (*release_filter)(void*) = find<void(void*)>("oidnReleaseFilter");
  void (*commit_filter)(void*) = find<void(void*)>("oidnCommitFilter");
  void (*execute_filter)(void*) = find<void(void*)>("oidnExecuteFilter");
  void (*set_bool)(void*, const char*, bool) = find<void(void*, const char*, bool)>("oidnSetFilterBool");
  void (*set_int)(void*, const char*, int) = find<void(void*, const char*, int)>("oidnSetFilterInt");
  void (*set_float)(void*, const char*, float) = find<void(void*, const char*, float)>("oidnSetFilterFloat");
  using SetImage = void(void*, const char*, void*, int, std::size_t, std::size_t, std::size_t, std::size_t,
                        std::size_t);
  SetImage* set_image = find<SetImage>("oidnSetSharedFilterImage");

  void run(int width, int height, trace::Plane3& color, trace::Plane3& albedo, trace::Plane3& normal) const {
    const std::shared_ptr<void> device(new_device(kCpu), release_device);
    check(device.get());
    set_device_int(device.get(), "numThreads", worker_count());
    set_device_int(device.get(), "setAffinity", 0);
    commit_device(device.get());
    const std::shared_ptr<void> filter(new_filter(device.get(), "RT"), release_filter);
    for (const auto& [name, plane] :
         {std::pair{"color", &color}, {"albedo", &albedo}, {"normal", &normal}, {"output", &color}})
      set_image(filter.get(), name, plane->data(), kFloat3, width, height, 0, 0, 0);
    set_bool(filter.get(), "hdr", true);
    set_bool(filter.get(), "cleanAux", true);
    set_int(filter.get(), "quality", kBalancedQuality);
    set_float(filter.get(), "inputScale", 1);  // its own guess would change from frame to frame
    commit_filter(filter.get());
    execute_filter(filter.get());
    check(device.get());
  }

  void check(void* device) const {
    if (const char* cause = nullptr; device_error(device, &cause) != 0)
      fail("Open Image Denoise failed: {}", cause != nullptr ? cause : "");
  }
};

/// What SHEER_DENOISER names, or else the one that came with sheer, or else the system's.
std::string denoiser_file() {
  constexpr const char* kName = "libOpenImageDenoise.so.2";
  if constexpr (SHEER_WITH_DENOISER == 0) fail("`denoise=on`: this sheer was built without it (SHEER_WITH_DENOISER)");
  if (const char* named = std::getenv("SHEER_DENOISER")) return named;
  return os::find_own_file(std::filesystem::path("denoiser/lib") / kName).value_or(kName);
}

}  // namespace

void* find_in_embree(const char* function) {
  static const os::SharedLibrary embree(fmt::format("libembree{0}.so.{0}", SHEER_EMBREE).c_str(),
                                        message("`light=traced`").c_str());
  return embree.find<void>(function);
}

trace::Denoiser find_denoiser(Denoise when) try {
  if (when == Denoise::off) return {};
  static const Oidn oidn(denoiser_file().c_str(), message("`denoise=on`").c_str());
  return std::bind_front(&Oidn::run, &oidn);
} catch (const Error&) {
  if (when == Denoise::on) throw;
  return {};
}

}  // namespace sheer::api
