#include "host/support/threads.hpp"
#include "tests/support/fixtures.hpp"

namespace brink::test {

class EmulatedCudaFirstContact : public EmulatedCuda {
 protected:
  ProcessResult sweep(const std::string& fault, const std::string& backend, const std::string& paths,
                      const std::string& devices = "1") const {
    return here_.brink({"sweep", "holling2", "--backend", backend, "--set", "paths=" + paths, "--set",
                        paths == large_ ? "time.end=100" : "time.end=1", "--out", fault + backend},
                       {"BRINK_TEST_FAULT=" + fault, "PTXRUN_DEVICES=" + devices,
                        "LD_PRELOAD=" BRINK_FAULTY_RUNTIME ":" + environment("LD_PRELOAD")});
  }

  const std::string large_ = std::to_string(13000 * available_cores());
  Workspace here_;
};

TEST_F(EmulatedCudaFirstContact, AGpuThatCannotBeUsedLeadsToTheCpuWithTheReason) {
  for (const auto& [fault, reason] : {std::pair{"old GPU", "compute capability 5.0"},
                                      {"old driver", "supports CUDA 12.2"},
                                      {"new PTX", "newer driver"},
                                      {"no image", "newer driver"},
                                      {"busy", "cudaErrorDevicesUnavailable"},
                                      {"full", "Free some of its memory"}}) {
    const ProcessResult automatic = sweep(fault, "auto", large_);
    EXPECT_EQ(automatic.status, 0) << automatic.output;
    EXPECT_THAT(automatic.output,
                AllOf(HasSubstr("using the CPU: "), HasSubstr(reason), HasSubstr("on the cpu back end")));
    const ProcessResult asked = sweep(fault, "cuda", "64");
    EXPECT_EQ(asked.status, 1);
    EXPECT_THAT(asked.output, HasSubstr(reason));
  }
}

TEST_F(EmulatedCudaFirstContact, WhatCanBeWorkedAroundChangesNoByte) {
  ASSERT_EQ(sweep("none", "cuda", "64").status, 0);
  for (const std::string fault : {"no pools", "no CUBIN", "busy"}) {
    const ProcessResult result = sweep(fault, "cuda", "64", fault == "busy" ? "2" : "1");
    ASSERT_EQ(result.status, 0) << result.output;
    EXPECT_EQ(here_.read(fault + "cuda/sweep.csv"), here_.read("nonecuda/sweep.csv"));
  }
}

TEST_F(EmulatedCudaFirstContact, ASmallJobStaysOnTheCpu) {
  EXPECT_THAT(sweep("none", "auto", "64").output,
              AllOf(HasSubstr("too small to repay starting a GPU"), HasSubstr("on the cpu back end")));
}

}  // namespace brink::test
