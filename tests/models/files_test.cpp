#include "formats/os/files.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <csignal>

#include "base/text.h"
#include "fixture.h"
#include "formats/models/common/named_images.h"
#include "formats/models/sandbox.h"
#include "formats/os/descriptor.h"
#include "formats/text/utf8.h"

namespace sheer::test {
namespace {

namespace fs = std::filesystem;
using Files = ModelTest;
using Sandboxes = ModelTest;

std::string utf8_of(std::string_view bytes) {
  return to_utf8({reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size()});
}

TEST(Text, BecomesUtf8) {
  using namespace std::string_view_literals;
  EXPECT_EQ(utf8_of("\xFF\xFE\xE9\0\x64\x27\x3D\xD8\x00\xDE\x3D\xD8"sv), "é❤😀�");
  EXPECT_EQ(utf8_of("\0\0\xFE\xFF\0\x01\xF6\0"sv), "😀");
  EXPECT_EQ(utf8_of("\0{\0}"sv), "{}");
  EXPECT_EQ(utf8_of("\xEF\xBB\xBFé"), "é");
  EXPECT_EQ(escape_invalid_utf8("é\xE9z\xE2\x82"), "é\\xE9z\\xE2\\x82");
  EXPECT_EQ(percent_decoded("a%20b%zz%4 100%"), "a b%zz%4 100%");
}

TEST_F(Files, AreWrittenThroughLinksAndKeepTheirMode) {
  const fs::path real = write("real", "old");
  fs::permissions(real, fs::perms::owner_read | fs::perms::owner_write);
  fs::create_symlink("real", folder / "link");
  write("link", "new");
  EXPECT_TRUE(fs::is_symlink(folder / "link"));
  EXPECT_EQ(bytes_of(os::read_file(real)), "new");
  EXPECT_EQ(fs::status(real).permissions(), fs::perms::owner_read | fs::perms::owner_write);
  EXPECT_EQ(fs::file_size(write(std::string(255, 'n'), "x")), 1U);
}

TEST_F(Files, AFailedWriteLeavesTheOldFileAndNothingElse) {
  const fs::path path = write("out", "old");
  rlimit before{};
  getrlimit(RLIMIT_FSIZE, &before);
  const rlimit small{10, before.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &small);
  const std::string message = error_of([&] { write("out", std::string(100, 'x')); });
  setrlimit(RLIMIT_FSIZE, &before);
  std::signal(SIGXFSZ, handler);
  EXPECT_TRUE(contains(message, "out: cannot write: File too large"));
  EXPECT_EQ(bytes_of(os::read_file(path)), "old");
  EXPECT_EQ(std::distance(fs::directory_iterator(folder), {}), 1);
}

TEST_F(Files, APipeIsWrittenToAndNeverWaitedOn) {
  const fs::path pipe = folder / "pipe";
  ASSERT_EQ(mkfifo(pipe.c_str(), 0600), 0);
  EXPECT_TRUE(contains(error_of([&] { os::read_file(pipe); }), "not a regular file"));
  const os::Descriptor reader(open(pipe.c_str(), O_RDONLY | O_NONBLOCK));
  write("pipe", "abc");
  std::vector<std::uint8_t> got(8);
  EXPECT_EQ(reader.read(got), 3);
  EXPECT_TRUE(fs::is_fifo(pipe));
  EXPECT_TRUE(contains(error_of([&] { os::read_file(folder); }), "is a folder"));
}

TEST_F(Sandboxes, ForgiveHowAPathWasWritten) {
  const fs::path texture = write("m/Maps/Old Wood.png", ""), beside = write("m/leaf.png", ""),
                 percent = write("m/50%25.png", "");
  const models::Sandbox sandbox = models::Sandbox().for_file(folder / "m/model.glb");
  const auto found = [&](const std::string& reference) {
    return sandbox.find(reference, folder / "m").value_or("").lexically_normal();
  };
  for (const char* reference : {"Maps/Old Wood.png", "Maps/Old%20Wood.png", ".\\Maps\\Old Wood.png",
                                "maps/OLD%20wood.PNG", "Maps%5COld Wood.png", "\\Maps\\Old Wood.png"}) {
    EXPECT_EQ(found(reference), texture) << reference;
  }
  for (const char* reference : {"C:\\Users\\me\\Leaf.png", "/no/such/folder/leaf.png", "file:///D:/art/leaf.png",
                                "https://example.invalid/leaf.png?v=2", "../gone/leaf.png"}) {
    EXPECT_EQ(found(reference), beside) << reference;
  }
  EXPECT_EQ(found("50%25.png"), percent);
  EXPECT_EQ(found("file://" + texture.string()), texture);
  EXPECT_TRUE(sandbox.missing_files().empty());
  EXPECT_EQ(found("Maps/new.png"), "");
  EXPECT_EQ(sandbox.missing_files(), (std::vector{folder / "m/Maps/new.png", folder / "m/new.png"}));
  for (const char* reference : {"", "Maps", "leaf.png%00.txt"}) EXPECT_EQ(found(reference), "") << reference;
}

TEST_F(Sandboxes, KeepAFileInItsFolderUnlessThereIsARoot) {
  const fs::path outside = write("m2/a.png", ""), inside = write("m/b.png", ""), here = folder / "m";
  fs::create_symlink(outside, here / "link.png");
  fs::create_directory_symlink(folder, here / "up");
  for (const std::string& name :
       std::vector<std::string>{"../m2/a.png", "..%2Fm2\\A.PNG", outside, "file://" + outside.string(), "link.png",
                                "LINK.png", "D:/x/link.png", "up/m2/a.png"}) {
    EXPECT_FALSE(models::Sandbox().for_file(here / "model.glb").find(name, here)) << name;
    EXPECT_TRUE(models::Sandbox(folder).for_file(here / "model.glb").find(name, here)) << name;
  }
  EXPECT_TRUE(models::Sandbox().for_file(here / "model.glb").find("../m/b.png", here));
  EXPECT_FALSE(models::Sandbox(folder / "m2").for_file(here / "model.glb").find("b.png", here));
  EXPECT_TRUE(contains(error_of([&] { models::Sandbox{inside}; }), "not a folder"));
}

TEST_F(Sandboxes, ListAFolderOnceForAllTheNamesInTheWrongCase) {
  write("a.png", ""), write("b.png", "");
  const models::Sandbox sandbox = models::Sandbox().for_file(folder / "model.glb");
  EXPECT_TRUE(sandbox.find("A.png", folder));
  write("c.png", "");
  EXPECT_TRUE(sandbox.find("B.png", folder));
  EXPECT_FALSE(sandbox.find("C.png", folder));  // It came after the listing.
}

TEST_F(Sandboxes, ListEveryFileThatIsNamedByItsRealPath) {
  const auto named = [&](const std::string& name, const std::string& content) {
    const std::vector<fs::path> paths = Scene::load(write(name, content)).info().named_files;
    std::set<std::string> names;
    for (const fs::path& path : paths) names.insert(path.lexically_relative(fs::canonical(folder)));
    return names;
  };
  write("real/gloss.png", "");
  fs::create_symlink("real/gloss.png", folder / "link.png");
  fs::create_symlink("real/gone.png", folder / "dangling.png");
  write("m.mtl", "newmtl used\nmap_Ks -s 2 2 link.png\ndisp dangling.png\nnewmtl unused\nmap_Kd lost.png\n");
  EXPECT_EQ(named("m.obj", "mtllib m.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl used\nf 1 2 3"),
            (std::set<std::string>{"m.obj", "m.mtl", "real/gloss.png", "real/gone.png", "lost.png"}));
  EXPECT_EQ(named("m.glb", triangle().glb(one_mesh() + ",'images':[{'uri':'a%20b.png'},{'uri':'data:,'}]")),
            (std::set<std::string>{"m.glb", "a b.png", "a%20b.png"}));
}

TEST(NamedImages, AreThoseOfFbxAndColladaThatNoMaterialUsesToo) {
  using namespace std::string_view_literals;
  const auto named = [](std::string_view text, ModelFormat format) {
    return models::named_images(as_bytes(text), format, {});
  };
  EXPECT_EQ(named("RelativeFilename: \"a\\b.png\"\n\x10RelativeFilenameS\x05\0\0\0t.tga\0"sv, ModelFormat::fbx),
            (std::vector<std::string>{"a\\b.png", "t.tga"}));
  EXPECT_EQ(
      named("<image id='a'><init_from> a&amp;b.png </init_from></image><surface><init_from>a</init_from></surface>"
            "<image><init_from><ref>c.png</ref></init_from></image>",
            ModelFormat::collada),
      (std::vector<std::string>{"a&b.png", "c.png"}));
}

TEST_F(Sandboxes, TellWhenANameWouldLeadToAnotherFile) {
  write("m.mtl", "newmtl a\nmap_Kd Wood.png\nmap_Ke tex/w.png\nmap_d link.png\n");
  for (const char* name : {"w.png", "one.png", "two.png"}) write(name, png({{1, 2, 3, 4}}));
  fs::create_symlink("one.png", folder / "link.png");
  const fs::path model = write("m.obj", "mtllib m.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl a\nf 1 2 3");
  const std::function<void()> changes[] = {
      [&] { write("wood.png", ""); }, [&] { write("tex/w.png", ""); },
      [&] { fs::remove(folder / "link.png"), fs::create_symlink("two.png", folder / "link.png"); }};
  for (const auto& change : changes) {
    const std::vector<FileLookup> before = Scene::load(model).info().lookups;
    EXPECT_EQ(look_up_again(before), before);
    change();
    EXPECT_NE(look_up_again(before), before);
    EXPECT_EQ(look_up_again(before), Scene::load(model).info().lookups);
  }
}

}  // namespace
}  // namespace sheer::test
