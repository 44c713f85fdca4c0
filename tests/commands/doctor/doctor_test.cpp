#include "host/commands/doctor/gpu_advice.hpp"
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

TEST(Doctor, NamesTheToolkitThatTheDriverAndTheGpuCanTake) {
  const auto with_pip = [](int driver, int architecture, const std::set<int>& toolkits) {
    return gpu_remedy({driver, architecture, {12, 13}, toolkits, true});
  };
  EXPECT_THAT(with_pip(13, 80, {}), HasSubstr("brink[cuda]"));
  EXPECT_THAT(with_pip(12, 80, {}), HasSubstr("brink[cuda12]"));
  EXPECT_THAT(with_pip(12, 80, {13}), HasSubstr("brink[cuda12]"));
  EXPECT_THAT(with_pip(13, 70, {13}), HasSubstr("brink[cuda12]"));
  EXPECT_EQ(with_pip(13, 80, {12}), "nvidia-smi");
  EXPECT_THAT(with_pip(11, 80, {12}), HasSubstr("525"));
  EXPECT_THAT(with_pip(12, 37, {12}), HasSubstr("6.0"));
  EXPECT_THAT(gpu_remedy({12, 80, {13}, {13}}), HasSubstr("Toolkit 12.9 installed: tools/setup"));
  EXPECT_THAT(gpu_remedy({13, 80, {13}, {}}), HasSubstr("cuda-toolkit-13-0"));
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
