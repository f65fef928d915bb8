// sheer-assimp fbx|dae MEBIBYTES: reads a model from standard input, and writes what Assimp makes of it.
#include <assimp/cfileio.h>
#include <assimp/cimport.h>
#include <assimp/config.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <algorithm>
#include <csignal>
#include <cstdint>
#include <deque>
#include <fstream>
#include <string>
#include <string_view>
#include <utility>

#include "base/fail.h"
#include "base/text.h"
#include "formats/assimp_helper/collada.h"
#include "formats/assimp_helper/convert.h"
#include "formats/models/assimp/message.h"
#include "formats/os/descriptor.h"

namespace sheer::assimp_helper {
namespace {

/// Content in memory, as Assimp reads a file.
struct Stream : aiFile {
  explicit Stream(std::string_view text) : aiFile{}, content(text) {
    ReadProc = [](aiFile* file, char* out, std::size_t size, std::size_t count) {
      Stream& stream = *static_cast<Stream*>(file);
      count = size > 0 ? std::min(count, (stream.content.size() - stream.position) / size) : 0;
      stream.position += stream.content.copy(out, size * count, stream.position);
      return count;
    };
    SeekProc = [](aiFile* file, std::size_t offset, aiOrigin origin) {
      Stream& stream = *static_cast<Stream*>(file);
      const std::size_t target = offset + (origin == aiOrigin_SET   ? 0
                                           : origin == aiOrigin_CUR ? stream.position
                                                                    : stream.content.size());
      if (target > stream.content.size()) return aiReturn_FAILURE;
      stream.position = target;
      return aiReturn_SUCCESS;
    };
    TellProc = [](aiFile* file) { return static_cast<Stream*>(file)->position; };
    FileSizeProc = [](aiFile* file) { return static_cast<Stream*>(file)->content.size(); };
    WriteProc = [](aiFile*, const char*, std::size_t, std::size_t) { return std::size_t{0}; };
    FlushProc = [](aiFile*) {};
  }

  std::string_view content;
  std::size_t position = 0;
};

void confine(std::uint64_t mebibytes) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  std::uint64_t mapped_pages = 0;
  std::ifstream("/proc/self/statm") >> mapped_pages;
  for (const auto& [resource, most] : {std::pair<int, rlim_t>{RLIMIT_CORE, 0},
                                       {RLIMIT_AS, mapped_pages * sysconf(_SC_PAGESIZE) + (mebibytes << 20)}}) {
    rlimit limit{};
    getrlimit(resource, &limit);
    limit.rlim_cur = std::min(limit.rlim_cur, most);
    setrlimit(resource, &limit);
  }
  std::set_new_handler([] { _exit(models::assimp::kHelperOutOfMemory); });
}

/// The model is the one file that Assimp can open.
struct OneFile : aiFileIO {
  OneFile(std::string its_name, std::string_view text) : aiFileIO{}, name(std::move(its_name)), content(text) {
    OpenProc = [](aiFileIO* files, const char* wanted, const char*) -> aiFile* {
      OneFile& file = *static_cast<OneFile*>(files);
      return wanted == file.name ? &file.streams.emplace_back(file.content) : nullptr;
    };
    CloseProc = [](aiFileIO*, aiFile*) {};
  }

  std::string name;
  std::string_view content;
  std::deque<Stream> streams;
};

Imported run_assimp(std::string content, const std::string& extension) try {
  const ModelFormat format = extension == "fbx" ? ModelFormat::fbx : ModelFormat::collada;
  content = to_utf8(as_bytes(content));
  FbxFacts facts;
  if (format == ModelFormat::fbx) facts = prepare_fbx(content);
  if (format == ModelFormat::collada) prepare_collada(content);

  OneFile file("model." + extension, content);
  aiPropertyStore* settings = aiCreatePropertyStore();
  aiSetImportPropertyInteger(settings, AI_CONFIG_IMPORT_NO_SKELETON_MESHES, 1);
  const aiScene* scene =
      aiImportFileExWithProperties(file.name.c_str(), 0, &file, settings);  // it goes with the process
  if (scene == nullptr) fail("Assimp cannot read it: {:.300}", aiGetErrorString());
  return convert(*scene, format, facts);
} catch (const Error& error) {
  Imported failed;
  failed.error = error.what();
  return failed;
}

}  // namespace

}  // namespace sheer::assimp_helper

int main(int argc, char** argv) try {
  using namespace sheer;
  if (argc != 3) return 1;
  assimp_helper::confine(std::strtoull(argv[2], nullptr, 10));
  // Whatever Assimp prints must not get into the answer.
  const os::Descriptor input(STDIN_FILENO), output(dup(STDOUT_FILENO));
  dup2(STDERR_FILENO, STDOUT_FILENO);

  std::string content;
  std::vector<std::uint8_t> piece(1 << 16);
  for (std::ptrdiff_t count = 0; (count = input.read(piece)) > 0;) content += as_text(std::span(piece).first(count));
  _exit(output.write(models::assimp::pack(assimp_helper::run_assimp(std::move(content), argv[1]))) ? 0 : 1);
} catch (...) {
  return 1;
}
