#include "tests/support/fixtures.hpp"

namespace brink::test {

TEST(Doctor, SaysWhatWillBeUsedAndWhatMendsEachLack) {
  const Workspace here;
  EXPECT_THAT(here.brink({"doctor"}).output,
              AllOf(HasSubstr("compiler  yes"), HasSubstr("figures   yes"), HasSubstr("cpu back end")));
  here.write("file", "");
  const ProcessResult bare = here.brink(
      {"doctor"}, {"PATH=/nowhere", "CUDA_VISIBLE_DEVICES=", "BRINK_CACHE_DIR=" + (here / "file").string()});
  EXPECT_EQ(bare.status, 0);
  EXPECT_THAT(bare.output, AllOf(HasSubstr("apt-get install g++"), HasSubstr("apt-get install gnuplot-nox"),
                                 HasSubstr("export BRINK_CACHE_DIR"), HasSubstr("reference back end")));
}

TEST(Messages, SpeakTheCallersLanguage) {
  const std::string message =
      "try --set time.step=0.005, or --set paths=10. --backend cpu needs no GPU; choose the point with --set";
  EXPECT_EQ(reworded(message, ""), message);
  EXPECT_EQ(
      reworded(message, "python"),
      R"(try time={"step": 0.005}, or paths=10. backend="cpu" needs no GPU; choose the point with an argument)");
  EXPECT_EQ(
      reworded(message, "r"),
      R"(try time = list(step = 0.005), or paths = 10. backend = "cpu" needs no GPU; choose the point with an argument)");
}

}  // namespace brink::test
