#include "formats/os/files.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <csignal>

#include "base/text.h"
#include "fixture.h"
#include "formats/models/sandbox.h"
#include "formats/os/descriptor.h"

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
  const models::Sandbox sandbox = models::Sandbox().for_model(folder / "m/model.glb");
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
  EXPECT_TRUE(sandbox.missing().empty());
  EXPECT_EQ(found("Maps/new.png"), "");
  EXPECT_EQ(sandbox.missing(), (std::vector{folder / "m/Maps/new.png", folder / "m/new.png"}));
  for (const char* reference : {"", "Maps", "leaf.png%00.txt"}) EXPECT_EQ(found(reference), "") << reference;
}

TEST_F(Sandboxes, KeepAModelInItsFolderUnlessThereIsARoot) {
  const fs::path outside = write("m2/a.png", ""), inside = write("m/b.png", ""), here = folder / "m";
  fs::create_symlink(outside, here / "link.png");
  fs::create_directory_symlink(folder, here / "up");
  const models::Sandbox plain = models::Sandbox().for_model(here / "model.glb"),
                        wide = models::Sandbox(folder).for_model(here / "model.glb");
  for (const std::string& reference :
       std::vector<std::string>{"../m2/a.png", "..%2Fm2\\A.PNG", outside, "file://" + outside.string(), "link.png",
                                "LINK.png", "D:/x/link.png", "up/m2/a.png"}) {
    EXPECT_TRUE(contains(error_of([&] { plain.find(reference, here); }), "--root")) << reference;
    EXPECT_TRUE(wide.find(reference, here)) << reference;
  }
  EXPECT_TRUE(plain.find("../m/b.png", here));
  EXPECT_TRUE(models::Sandbox().find("../m2/a.png", here));  // a scene file
  EXPECT_TRUE(contains(error_of([&] { models::Sandbox(here).find("../m2/a.png", here); }), "--root"));
  EXPECT_TRUE(
      contains(error_of([&] { models::Sandbox(folder / "m2").for_model(inside).find("b.png", here); }), "--root"));
  EXPECT_TRUE(contains(error_of([&] { models::Sandbox{inside}; }), "not a folder"));
}

TEST_F(Sandboxes, AllowTheWorkingDirectoryUnlessItIsTheRootOfAll) {
  write("a.png", "");
  const fs::path model = write("m/model.glb", ""), before = fs::current_path();
  const auto error_from = [&](const fs::path& working) {
    fs::current_path(working);
    std::string message =
        error_of([&] { models::Sandbox().for_model(model).require("../a.png", model.parent_path()); });
    fs::current_path(before);
    return message;
  };
  EXPECT_EQ(error_from(folder), "");
  EXPECT_TRUE(contains(error_from("/"), "--root"));
}

}  // namespace
}  // namespace sheer::test
