#include "formats/models/helper/reader.h"

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <string>
#include <system_error>
#include <utility>
#include <vector>

#include "base/fail.h"
#include "formats/models/helper/message.h"
#include "formats/os/machine.h"
#include "formats/os/process.h"

namespace sheer::models::helper {
namespace {

struct Program {
  const char *name, *library, *if_absent;
  Allowance least, per_mebibyte;  // many times what a sound file needs
};

constexpr Program kAssimp{
    "sheer-assimp", "Assimp", "which this sheer was built or installed without", {1024, 20}, {200, 4}};
constexpr Program kOpenCascade{"sheer-cad",
                               "Open CASCADE",
                               "an optional part: install the package sheer-cad, or the wheel's extra sheer[cad]",
                               {1024, 30},
                               {100, 15}};
constexpr Allowance kMostAllowed{16384, 900};

}  // namespace

std::vector<std::uint8_t> ask(std::vector<std::string> command, const std::string& library, Bytes bytes,
                              const Allowance& allowance) try {
  os::Process process(std::move(command), os::Process::Answer::output);
  process.send(bytes);
  os::Process::Outcome outcome = process.finish(std::chrono::seconds(allowance.seconds));
  constexpr int kNoLibrary = 127;
  if (outcome.timed_out) fail("the file is damaged or too large: reading it took over {} seconds", allowance.seconds);
  if (outcome.exit_code == kHelperOutOfMemory)
    fail("the file is damaged or too large: reading it ran out of memory (it may take {} MiB)", allowance.mebibytes);
  if (outcome.exit_code == kNoLibrary) fail("this format needs the {} library, which cannot be loaded", library);
  if (outcome.exit_code != 0 || outcome.signal != 0 || outcome.answer.empty())
    fail("the file is damaged: {} crashed on it", library);
  return std::move(outcome.answer);
} catch (const std::system_error& error) {
  fail("cannot start the program that reads this format: {}", error.what());
}

Imported read(Bytes bytes, ModelFormat format, Loading& loading) {
  const Program& program = format == ModelFormat::step || format == ModelFormat::iges ? kOpenCascade : kAssimp;
#ifdef __EMSCRIPTEN__
  fail("{} files are not in the WebAssembly build of sheer: convert it to glTF, or use the native sheer",
       &program == &kAssimp ? "FBX and Collada" : "STEP and IGES");
#endif
  const auto path = os::find_own_file(program.name);
  if (!path) fail("this format needs the program {}, {}", program.name, program.if_absent);

  const std::uint64_t size = bytes.size() >> 20;
  const Allowance allowance{
      std::min(program.least.mebibytes + size * program.per_mebibyte.mebibytes, kMostAllowed.mebibytes),
      std::min(program.least.seconds + size * program.per_mebibyte.seconds, kMostAllowed.seconds)};
  const std::string extension(std::ranges::find(kFormatExtensions, format, &Word<ModelFormat>::value)->name);
  Imported imported =
      unpack(ask({*path, extension, std::to_string(allowance.mebibytes), std::to_string(loading.options.detail)},
                 program.library, bytes, allowance));
  if (!imported.error.empty()) throw_error(imported.error);
  for (const std::string& warning : imported.warnings) loading.warn(warning);
  return imported;
}

}  // namespace sheer::models::helper
