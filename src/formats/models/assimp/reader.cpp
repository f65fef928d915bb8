#include "formats/models/assimp/reader.h"

#include <chrono>
#include <cstdint>
#include <string>
#include <system_error>
#include <utility>
#include <vector>

#include "base/fail.h"
#include "formats/models/assimp/message.h"
#include "formats/os/machine.h"
#include "formats/os/process.h"

namespace sheer::models::assimp {
namespace {

std::string find_helper() {
  if (const auto helper = os::find_own_file("sheer-assimp")) return *helper;
  fail("FBX and Collada need the program sheer-assimp, which this sheer was built or installed without");
}

}  // namespace

std::vector<std::uint8_t> ask_helper(std::vector<std::string> helper, Bytes bytes, const Allowance& allowance) try {
  os::Process process(std::move(helper), os::Process::Answer::output);
  process.send(bytes);
  os::Process::Outcome outcome = process.finish(std::chrono::seconds(allowance.seconds));
  constexpr int kNoLibrary = 127;
  if (outcome.timed_out) fail("the file is damaged or too large: reading it took over {} seconds", allowance.seconds);
  if (outcome.exit_code == kHelperOutOfMemory)
    fail("the file is damaged or too large: reading it ran out of memory (it may take {} MiB)", allowance.mebibytes);
  if (outcome.exit_code == kNoLibrary) fail("this format needs the Assimp library, which cannot be loaded");
  if (outcome.exit_code != 0 || outcome.signal != 0 || outcome.answer.empty())
    fail("the file is damaged: Assimp crashed on it");
  return std::move(outcome.answer);
} catch (const std::system_error& error) {
  fail("cannot start the program that reads this format: {}", error.what());
}

Imported read(Bytes bytes, ModelFormat format, Loading& loading) {
  // Many times what a sound file of that size needs.
  const Allowance allowance{1024 + 200 * (bytes.size() >> 20), 20 + 4 * (bytes.size() >> 20)};
  Imported imported = unpack(
      ask_helper({find_helper(), format == ModelFormat::fbx ? "fbx" : "dae", std::to_string(allowance.mebibytes)},
                 bytes, allowance));
  if (!imported.error.empty()) throw_error(imported.error);
  for (const std::string& warning : imported.warnings) loading.warn(warning);
  return imported;
}

}  // namespace sheer::models::assimp
