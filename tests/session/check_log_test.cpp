#include "host/session/checks.hpp"
#include "tests/support/fixtures.hpp"

namespace brink::test {

TEST(CheckLog, CountsTogetherOnlyWhatDiffersInItsNumbers) {
  CheckLog log;
  for (const char* reason :
       {"'x1' grows at a = 0.5", "'x2' grows at a = 0.5", "'x1' grows at a = -1e-3", "'x1' sinks at a = 2"})
    log.add(Check::failed(Check::Kind::settling, reason));
  log.add(Check::not_run(Check::Kind::settling, "'x1' grows at a = 3"));
  EXPECT_THAT(log.reasons(Check::Outcome::failed),
              ::testing::ElementsAre("'x1' grows at a = 0.5 (and likewise at 1 more)", "'x2' grows at a = 0.5",
                                     "'x1' sinks at a = 2"));
  EXPECT_THAT(log.reasons(Check::Outcome::not_run), ::testing::ElementsAre("'x1' grows at a = 3"));
}

}  // namespace brink::test
