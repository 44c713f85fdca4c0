#include "host/support/records.hpp"

#include "host/codegen/model_source.hpp"
#include "tests/support/fixtures.hpp"

namespace brink::test {

TEST(Records, CarryEveryMemberAndNoPadding) {
  struct Inner {
    bool flag;
    double number;
  };
  struct Outer {
    std::string name;
    std::vector<Inner> parts;
    std::array<int, 2> pair;
  };
  const std::string bytes = encoded(Outer{"ab", {{true, 0.5}, {false, -2}}, {3, 4}});
  EXPECT_EQ(bytes.size(), (8 + 2) + (8 + 2 * 9) + 8);
  const auto back = Decoder(bytes).next<Outer>();
  EXPECT_EQ(back.name, "ab");
  EXPECT_EQ(back.parts.at(1).number, -2);
  EXPECT_EQ(back.pair[1], 4);
  EXPECT_THROW(Decoder(std::string_view(bytes).substr(0, bytes.size() - 1)).next<Outer>(), RunError);
}

TEST(Records, ARecipeComesBackAsTheSameKernel) {
  const Rig rig("reference", R"({"model": "patches"})");
  EXPECT_EQ(model_source(Decoder(encoded(rig.recipe())).next<Recipe>()), model_source(rig.recipe()));
}

}  // namespace brink::test
