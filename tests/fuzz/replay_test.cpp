#include "tests/fuzz/targets.hpp"
#include "tests/support/fixtures.hpp"

namespace brink::test {
namespace {

// Each kept input is named valid-* or refused-*, for the answer that it must get.
void replay_corpus(const std::string& name, bool (*target)(std::string_view)) {
  int inputs = 0;
  for (const auto& file : std::filesystem::directory_iterator(BRINK_SOURCE_DIR "/tests/fuzz/corpus/" + name)) {
    SCOPED_TRACE(file.path().string());
    EXPECT_EQ(target(read_file(file.path()).value()), file.path().filename().string().starts_with("valid-"));
    ++inputs;
  }
  EXPECT_GT(inputs, 0);
}

}  // namespace

TEST(FuzzCorpus, Formulas) { replay_corpus("formula", fuzz::formula); }
TEST(FuzzCorpus, Studies) { replay_corpus("study", fuzz::study); }
TEST(FuzzCorpus, SavedStates) { replay_corpus("saved_state", fuzz::saved_state); }

}  // namespace brink::test
