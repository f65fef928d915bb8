// What the viewer does with no window. tests/viewer_window drives the real one.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <fstream>
#include <future>
#include <semaphore>

#include "apps/viewer/session.h"
#include "sheer/error.h"

namespace sheer::viewer {
namespace {

using namespace std::chrono_literals;
using testing::FloatNear;
using testing::HasSubstr;
using testing::Pointwise;

// Three away, and as high as that at the target.
const CameraPose kFront{{1, 0, 3}, {1, 0, 0}, false, 53.130102F};

TEST(Orbit, HalfTheHeightIsAQuarterTurn) {
  Orbit orbit(kFront, UpAxis::y);
  orbit.turn(0.5, 0);
  EXPECT_THAT(orbit.pose().position, Pointwise(FloatNear(1e-5F), Vec3{-2, 0, 0}));
  orbit.turn(0, 10);
  EXPECT_LT(orbit.pose().position[0], 1) << "it went over the pole";
  EXPECT_NEAR(orbit.pose().position[1], 3, 1e-3);
}

TEST(Orbit, TurnsAboutTheUpAxis) {
  Orbit orbit({{0, -3, 4}, {0, 0, 0}, false, 30}, UpAxis::z);
  orbit.turn(-0.5, 0);
  EXPECT_THAT(orbit.pose().position, Pointwise(FloatNear(1e-5F), Vec3{3, 0, 4}));
}

TEST(Orbit, APanKeepsThePointUnderThePointer) {
  Orbit orbit(kFront, UpAxis::y);
  orbit.zoom(3);
  orbit.pan(0.5, 0.25);
  EXPECT_THAT(orbit.pose().target, Pointwise(FloatNear(1e-5F), Vec3{0.5, 0.25, 0}));
  EXPECT_THAT(orbit.pose().position, Pointwise(FloatNear(1e-5F), Vec3{0.5, 0.25, 1}));
}

TEST(ViewFlags, SpellsACommandThatAShellReadsBack) {
  ViewFlags flags;
  flags.set("--position", Vec3{-1.5F, 0.1F, 1e-7F});
  flags.set("--orthographic");
  flags.set("--background", "#808080");
  flags.set("--variant", "it's $HOME");
  EXPECT_EQ(flags.render_command("/a b/c.glb"),
            "sheer render '/a b/c.glb' --background '#808080' --orthographic --position=-1.5,0.1,1e-07 "
            "--variant 'it'\\''s $HOME'");
  EXPECT_EQ(flags.read().render.camera.position, (Vec3{-1.5F, 0.1F, 1e-7F}));
}

TEST(Drafts, ShrinkWhenSlowAndGrowWhenQuick) {
  EXPECT_DOUBLE_EQ(next_draft_scale(1, 4 * 33), 0.5);
  EXPECT_DOUBLE_EQ(next_draft_scale(0.5, 36), 0.5);
  EXPECT_DOUBLE_EQ(next_draft_scale(0.5, 1), 1);
  EXPECT_DOUBLE_EQ(next_draft_scale(0.5, 1e6), 0.125);
}

TEST(Worker, RunsOnlyTheNewestOfTheJobsThatWait) {
  std::counting_semaphore<> finished(0);
  std::promise<void> started, may_end;
  std::vector<std::string> log;
  const auto note = [&](const std::string& text) { log.push_back(text); };
  Worker worker([&] { finished.release(); });
  worker.post(
      [&] {
        started.set_value();
        may_end.get_future().wait();
        return [&] { note("first"); };
      },
      note);
  started.get_future().wait();
  worker.post([&] { return [&] { note("second"); }; }, note);
  worker.post([]() -> Worker::Delivery { throw Error("third"); }, note);
  may_end.set_value();
  finished.acquire();
  finished.acquire();
  EXPECT_TRUE(worker.busy());
  worker.deliver();
  EXPECT_THAT(log, testing::ElementsAre("first", "third"));
  EXPECT_FALSE(worker.busy());
}

/// The clock is the test's own, so nothing here depends on the machine's speed.
class ViewerSession : public testing::Test {
 protected:
  ViewerSession() {
    write(R"({"sheer": 1, "background": "#ff0000"})");
    ViewFlags flags;
    flags.set("--size", "64x32");
    session.emplace(file, flags, [] {});
  }
  ~ViewerSession() override { std::filesystem::remove(file); }

  void write(const std::string& text) const { std::ofstream(file) << text; }

  void update_until(const std::function<bool()>& done, std::chrono::milliseconds step = 250ms) {
    for (int i = 0; i < 30000 && !done(); ++i) {
      session->update(now += step);
      std::this_thread::sleep_for(1ms);
    }
    ASSERT_TRUE(done());
  }
  void settle() {
    update_until([&] { return session->settled(); });
  }
  int shown(int channel) const { return session->picture()->shown[channel]; }

  const std::filesystem::path file = testing::TempDir() + "viewer-" + std::to_string(getpid()) + ".json";
  std::optional<Session> session;
  Session::Clock::time_point now = Session::Clock::now();
};

TEST_F(ViewerSession, ShowsADraftUntilTheViewRests) {
  update_until([&] { return session->picture() != nullptr; }, 0ms);
  EXPECT_EQ(session->picture()->size, (Size{16, 8}));
  EXPECT_FALSE(session->settled());
  settle();
  EXPECT_EQ(session->picture()->size, (Size{64, 32}));
}

TEST_F(ViewerSession, KeepsThePictureWhileTheFileIsBroken) {
  settle();
  write(R"({"sheer": 1, "backgruond": "#00ff00"})");
  update_until([&] { return !session->error().empty(); });
  EXPECT_THAT(session->error(), HasSubstr("backgruond"));
  EXPECT_EQ(shown(0), 255);

  write(R"({"sheer": 1, "background": "#0000ff" })");
  update_until([&] { return shown(2) == 255; });
  EXPECT_EQ(session->error(), "");
}

TEST_F(ViewerSession, CopiesTheCommandOfThePictureThatStays) {
  session->flags.set("--technique", "sorted");
  settle();
  session->flags.set("--backend", "gl");
  session->flags.set("--aa", "edge");
  settle();
  EXPECT_NE(session->error(), "");
  EXPECT_THAT(session->render_command(), testing::EndsWith(".json --size 64x32 --technique sorted"));

  session->flags.set("--technique", "exact");
  settle();
  EXPECT_EQ(session->error(), "");
  EXPECT_THAT(session->render_command(), testing::EndsWith(".json --size 64x32 --technique exact"));
}

}  // namespace
}  // namespace sheer::viewer
