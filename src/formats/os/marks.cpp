#include "formats/os/marks.h"

#include <algorithm>
#include <fstream>

namespace sheer::os {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kJsonMark = R"("generator": "sheer", )";

/// The bytes of a mark lie within the first `reach` bytes of a file or, if that is negative, within the last. The
/// reach is short, since an editor that saves the file again may keep the text but seldom keeps its place.
struct Mark {
  std::string_view signature, bytes;
  std::streamoff reach;
};

constexpr Mark kMarks[] = {
    {"\x89PNG", "tEXtSoftware\0sheer"sv, 55},            // the chunk after the header, also in an APNG
    {"\xFF\xD8", "\xFF\xFE\0\7sheer"sv, 29},             // a comment after the JFIF segment
    {"RIFF", "\x1A\0\0\0\0\0\0\0sheer\0"sv, -14},        // the Software tag of a WebP's EXIF chunk
    {"GIF89a", "\x21\xFE\5sheer\0"sv, 41},               // a comment before the first frame
    {"v/1\1", "Software\0string\0\5\0\0\0sheer"sv, 33},  // an EXR's first attribute
    {"\xABKTX", "KTXwriter\0sheer\0"sv, 1024},
    {"DDS ", "sheer", 37},                      // in the header's reserved words
    {"\x93NUMPY", "  }\n", 128},                // it has no metadata, so the padding goes inside the braces
    {"\0\0\0"sv, "\0\0\0\15freesheer"sv, -13},  // a free box at the end of an MP4
    {"\x1A\x45\xDF\xA3", "COMMENT\x44\x87\x85sheer", 1024},  // a WebM's tag
    {"<!DOCTYPE html>", R"(<meta name="generator" content="sheer">)", 256},
    {"{", kJsonMark, 1 + kJsonMark.size()},
    {"# ", kTextMark, kTextMark.size()},
    {"ply\n", kPlyMark, 64},
    {"#version", kShaderMark, -static_cast<std::streamoff>(kShaderMark.size())},
};

std::string bytes_within(std::ifstream& file, std::streamoff reach) {
  std::string bytes(std::abs(reach), '\0');
  file.clear();
  file.seekg(std::min<std::streamoff>(reach, 0), reach < 0 ? std::ios::end : std::ios::beg);
  bytes.resize(file.read(bytes.data(), std::abs(reach)).gcount());
  return bytes;
}

}  // namespace

bool has_mark(const std::filesystem::path& path) {
  if (std::error_code absent; !std::filesystem::is_regular_file(path, absent)) return false;
  std::ifstream file(path, std::ios::binary);
  const std::string start = bytes_within(file, 16);
  return std::ranges::any_of(kMarks, [&](const Mark& mark) {
    return start.starts_with(mark.signature) && bytes_within(file, mark.reach).find(mark.bytes) != std::string::npos;
  });
}

std::string marked_json(std::string object) { return std::move(object.insert(1, kJsonMark)); }

}  // namespace sheer::os
