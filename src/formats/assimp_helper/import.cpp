#include "formats/assimp_helper/import.h"

#include <assimp/cfileio.h>
#include <assimp/cimport.h>
#include <assimp/config.h>
#include <algorithm>
#include <deque>
#include <utility>

#include "base/fail.h"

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

}  // namespace

const aiScene& import_with_assimp(const std::string& name, std::string_view content) {
  OneFile file(name, content);
  aiPropertyStore* settings = aiCreatePropertyStore();
  aiSetImportPropertyInteger(settings, AI_CONFIG_IMPORT_NO_SKELETON_MESHES, 1);
  const aiScene* scene = aiImportFileExWithProperties(name.c_str(), 0, &file, settings);
  aiReleasePropertyStore(settings);
  if (scene == nullptr || scene->mRootNode == nullptr) fail("Assimp cannot read it: {:.300}", aiGetErrorString());
  return *scene;
}

}  // namespace sheer::assimp_helper
