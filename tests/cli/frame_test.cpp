#include <gtest/gtest.h>

#include <cmath>

#include "apps/jobs/batch/plan.h"
#include "apps/jobs/batch/worker.h"
#include "apps/jobs/names.h"
#include "apps/options/program.h"
#include "base/fail.h"
#include "formats/json/writer.h"
#include "sheer/error.h"

namespace sheer::cli {
namespace {

template <class T>
T value_of(const options::Value& given) {
  T value{};
  options::read_value(given, value);
  return value;
}

TEST(Values, ReadsSizesAndCounts) {
  EXPECT_EQ(value_of<Size>("640X480"), (Size{640, 480}));
  EXPECT_EQ(value_of<Size>("512"), (Size{512, 512}));
  EXPECT_EQ(value_of<std::uint64_t>("20M"), 20'000'000U);
  EXPECT_EQ(value_of<std::uint64_t>("4GiB"), 4'294'967'296U);
  EXPECT_EQ(value_of<Vec3>("-1, +2.5,1e2"), (Vec3{-1, 2.5F, 100}));
  EXPECT_EQ(value_of<StraightRgba>("1,0.5,0"), (StraightRgba{1, 0.5F, 0, 1}));
}

TEST(Values, RefusesWhatIsOnlyPartlyANumber) {
  for (const char* text : {"", "0x5", "5x", "-4", "1x2x3", "1.5x2", "99999999999x1"}) {
    EXPECT_THROW(value_of<Size>(text), options::UsageError) << text;
  }
  for (const char* text : {"nan", "inf", "1e99", "1s"})
    EXPECT_THROW(value_of<float>(text), options::UsageError) << text;
  for (const char* text : {"-1", "G", "99999999999999GiB"})
    EXPECT_THROW(value_of<std::uint64_t>(text), options::UsageError);
}

TEST(Values, TakesNumbersAndListsAsTheyAre) {
  using List = options::Value::List;
  EXPECT_EQ(value_of<double>(0.1 + 0.2), 0.1 + 0.2);
  EXPECT_EQ(value_of<int>(2.0), 2);
  EXPECT_EQ(value_of<std::uint64_t>(1e12), 1'000'000'000'000U);
  EXPECT_EQ(value_of<Size>(List{std::int64_t{640}, 480.0}), (Size{640, 480}));
  EXPECT_EQ(options::read_list<int>(List{List{1.0, 2.0}, List{3.0, 4.0}}), (std::vector{1, 2, 3, 4}));
  for (const options::Value& wrong : List{2.5, 3e9, std::int64_t{1} << 40, NAN, true, List{1.0, 2.0}})
    EXPECT_THROW(value_of<int>(wrong), options::UsageError) << wrong.text();
  EXPECT_THROW(value_of<float>(1e39), options::UsageError);
  EXPECT_THROW(value_of<std::uint64_t>(std::int64_t{-1}), options::UsageError);
  EXPECT_THROW(value_of<std::filesystem::path>(1.0), options::UsageError);
}

TEST(Messages, TheClientSpellsSettingsButNotUsersText) {
  const auto said = [] { return message("{}: `max_pixels`, `light={}`, `views=N`, `sheer info`", "`size`", "traced"); };
  spell_settings_with(options::spell_as_flag);
  EXPECT_EQ(said(), "`size`: --max-pixels, --light traced, --views N, `sheer info`");
  spell_settings_with(options::spell_as_keyword);
  EXPECT_EQ(said(), "`size`: max_pixels=, light=\"traced\", views=N, `sheer info`");
  spell_settings_with(nullptr);
  EXPECT_EQ(said(), "`size`: `max_pixels`, `light=traced`, `views=N`, `sheer info`");
}

TEST(Options, ArgumentsStayAsTyped) {
  options::Command command;
  std::vector<std::string> files;
  float angle = 0;
  command.argument("FILE", files, "");
  command.option("--angle", "DEGREES", angle, "");
  ASSERT_TRUE(options::read_options(command, {"[a,b]", "--angle", "1", "-", "--angle", "-30", "--", "--angle"}));
  EXPECT_EQ(files, (std::vector<std::string>{"[a,b]", "-", "--angle"}));
  EXPECT_EQ(angle, -30);
}

TEST(Options, ALimitHoldsForReadingAndDrawing) {
  options::Command command;
  options::RenderFlags flags;
  options::add_render_flags(command, flags);
  ASSERT_TRUE(options::read_options(command, {"--max-triangles=5k"}));
  EXPECT_EQ(flags.load.limits.triangles, 5000U);
  EXPECT_EQ(flags.render.limits.triangles, 5000U);
}

TEST(Writer, WritesOnlyValidJson) {
  json::Writer json;
  json.begin_object().field("a\"", "\\\n\xC3\xA9\xE9\xED\xA0\x80").field("b", std::array{0.1F, NAN});
  json.field("c", std::optional<int>()).key("d").begin_array().value(true).value(-3).end_array().end_object();
  EXPECT_EQ(json.line(),
            "{\"a\\\"\": \"\\\\\\n\u00E9\uFFFDE9\uFFFDED\uFFFDA0\uFFFD80\", \"b\": [0.1, null], \"c\": null, "
            "\"d\": [true, -3]}\n");
}

TEST(Frames, AreNumberedInTheNameAlone) {
  EXPECT_EQ(jobs::numbered_path("c#/walk.png", 7), "c#/walk_0007.png");
  EXPECT_EQ(jobs::numbered_path("#1 ##.png", 7), "#1 07.png");
  EXPECT_EQ(jobs::numbered_path("#.png", 123), "123.png");
}

TEST(Lists, ComeWithAnyLineEnds) {
  using Paths = std::vector<std::filesystem::path>;
  EXPECT_EQ(jobs::paths_in_list("\xEF\xBB\xBFone a.glb\r\n\r\n \ntwo.glb"), (Paths{"one a.glb", "two.glb"}));
  EXPECT_EQ(jobs::paths_in_list(std::string_view("a\nb\0c\0", 6)), (Paths{"a\nb", "c"}));
}

TEST(Worker, OneThatCannotStartIsAnErrorAndNotAModelsFailure) {
  EXPECT_THROW(jobs::Worker({"/bin/false"}, 0).run({"a.glb", "a.png", {}}), Error);
  EXPECT_THROW(jobs::Worker({"/no/such/program"}, 0).run({"a.glb", "a.png", {}}), Error);
}

}  // namespace
}  // namespace sheer::cli
