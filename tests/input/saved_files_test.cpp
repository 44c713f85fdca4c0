#include <nlohmann/json.hpp>

#include "tests/support/fixtures.hpp"

namespace brink::test {
namespace {

const std::string clean_study = R"({"model": "holling2", "title": "Lynx – café", "paths": 10000,
 "parameters": {"a": -0.5}, "scheme": "log-milstein", "levy_areas": true, "sweep": {"sigma1": [0.5, 1]}})";

std::string replaced_throughout(std::string text, const std::string& from, const std::string& to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
    text.replace(at, from.size(), to);
  }
  return text;
}

std::string clean_but(const std::string& from, const std::string& to) {
  return replaced_throughout(clean_study, from, to);
}

// The clean study with `width` bytes for each character.
std::string wide_study(int width, bool big_endian, bool marked) {
  std::string bytes;
  const auto append = [&](char32_t code) {
    for (int i = 0; i < width; ++i) bytes += static_cast<char>(code >> 8 * (big_endian ? width - 1 - i : i));
  };
  if (marked) append(0xFEFF);
  for (const char c : replaced_throughout(clean_but("–", "\1"), "é", "\2"))
    append(c == 1 ? U'–' : (c == 2 ? U'é' : c));
  return bytes;
}

const std::map<std::string, std::string> saved_forms = {
    {"Utf8Mark", "\xEF\xBB\xBF" + clean_study},
    {"TwoMarks", "\xEF\xBB\xBF\xEF\xBB\xBF" + clean_study},
    {"Utf16Little", wide_study(2, false, true)},
    {"Utf16Big", wide_study(2, true, true)},
    {"Utf16LittleUnmarked", wide_study(2, false, false)},
    {"Utf16BigUnmarked", wide_study(2, true, false)},
    {"Utf32Little", wide_study(4, false, true)},
    {"Utf32BigUnmarked", wide_study(4, true, false)},
    {"Windows1252", replaced_throughout(clean_but("–", "\x96"), "é", "\xE9")},
    {"Crlf", clean_but("\n", "\r\n")},
    {"CarriageReturnEndsAComment", clean_but("\n", " // note\r")},
    {"Comments", "// it's \"a\", 0,5\n# more\n" + clean_but(",", ", /* ] */") + " // end"},
    {"MarkdownFence", "```json\n" + clean_study + "\n```\n"},
    {"TrailingCommas", clean_but("1]}}", "1, ],/* last */\n},}")},
    {"CurlyQuotes", clean_but(R"("model": "holling2")", "“model”: „holling2“")},
    {"HalfCurledQuotes", clean_but(R"("model")", "“model\"")},
    {"NonBreakingSpaces", clean_but(": ", ":\u00A0\u202F\u200B")},
    {"UnicodeMinus", clean_but("-0.5", "−5e−1")},
    {"DashForMinus", clean_but("-0.5", "–0.5")},
    {"DashInAChoice", clean_but("log-milstein", "log–milstein")},
    {"NumberInQuotes", clean_but("-0.5", "\" −0.5\u00A0\"")},
    {"CountInQuotes", clean_but("10000", R"("10000")")},
    {"CountWithAnExponent", clean_but("10000", "1e4")},
    {"CountAsAPower", clean_but("10000", "\"10⁴\"")},
    {"LooseNumbers", clean_but("[0.5, 1]", "[.5, +1.]")},
    {"TightList", clean_but("[0.5, 1]", "[0.5,1]")},
    {"KeyCase", clean_but("\"paths\"", "\" PATHS\u00A0\"")},
    {"ChoiceCase", clean_but("log-milstein", "Log-Milstein")},
    {"ModelCase", clean_but("holling2", "Holling2")},
    {"LiteralCase", clean_but("true", "True")},
    {"GreekKey", clean_but("sigma1", "σ₁")},
};

std::string refusal_of_file(const std::string& bytes) {
  return refusal_of([&] { Study::parse(bytes); });
}

}  // namespace

TEST(SavedFiles, EachFormIsTheSameStudyAsTheCleanOne) {
  const Study clean = Study::parse(clean_study);
  EXPECT_EQ(clean.data().title, "Lynx – café");
  EXPECT_EQ(clean.data().paths, 10000);
  EXPECT_EQ(nlohmann::json::parse(clean.to_json())["model"]["parameters"]["a"], -0.5);
  for (const auto& form : saved_forms) {
    SCOPED_TRACE(form.first);
    EXPECT_NE(form.second, clean_study);
    EXPECT_EQ(refusal_of([&] { EXPECT_EQ(Study::parse(form.second).to_json(), clean.to_json()); }), "no error");
  }
}

TEST(SavedFiles, WhatIsInsideAStringStaysText) {
  const std::string title = "“σ₁” −\u00A00,5 // a /* b */ # [1,]\t";
  EXPECT_EQ(Study::parse(clean_but("Lynx – café", title)).data().title, title);
  EXPECT_EQ(Study::parse(clean_but("Lynx – café", R"(a\"\n\\)")).data().title, "a\"\n\\");
}

TEST(SavedFiles, TightListsOfWholeNumbersAreLists) {
  EXPECT_THAT(Study::parse(clean_but("[0.5, 1]", "[0,5]")).data().axes[0].values, ::testing::ElementsAre(0, 5));
  EXPECT_THAT(Study::parse(clean_but("[0.5, 1]", "[1,2,3, 4]")).data().axes[0].values,
              ::testing::ElementsAre(1, 2, 3, 4));
}

TEST(SavedFiles, FaultsKeepTheLineAndColumnAsTyped) {
  EXPECT_THAT(refusal_of_file("\xEF\xBB\xBF{/* one\r\n two */\r\n“é”:\u00A0−.5 ?}"),
              HasSubstr("line 3, column 10: "));
  EXPECT_THAT(refusal_of_file("{\"\xE9\": ?}"), HasSubstr("line 1, column 7: "));
  EXPECT_THAT(refusal_of_file(std::string("{\0\n\0 \0?\0", 8)), HasSubstr("line 2, column 2: "));
  EXPECT_THAT(refusal_of_file("{\n \"model\": \"holling2”\n}"),
              HasSubstr("line 2, column 11: this text is not closed"));
  EXPECT_THAT(refusal_of_file("{} /* open"), HasSubstr("line 1, column 4: this comment is never closed"));
  EXPECT_THAT(refusal_of_file("[1,,]"), HasSubstr("line 1, column 5: "));
  EXPECT_THAT(refusal_of_file(""), HasSubstr("line 1, column 1: unexpected end of input"));
}

TEST(SavedFiles, DamagedTextIsRefused) {
  EXPECT_THAT(refusal_of_file("{\"é\xE9\": 1}"), HasSubstr("column 4: cannot read this character as UTF-8"));
  EXPECT_THAT(refusal_of_file("\xEF\xBB\xBF{\"\xE9\": 1}"),
              HasSubstr("column 3: cannot read this character as UTF-8"));
  EXPECT_THAT(refusal_of_file("{\"title\": \"\xD0\xFB\xF1\xFC\"}"),  // a lynx, in Windows-1251
              HasSubstr("column 12: cannot read this character as WINDOWS-1252; save the file as UTF-8"));
  EXPECT_THAT(refusal_of_file(wide_study(2, false, true) + " "), HasSubstr("as UTF-16LE"));
  EXPECT_THAT(refusal_of_file(clean_study + '\0' + "more"), HasSubstr("not a text file"));
}

TEST(SavedFiles, PathsMayHaveSpacesAccentsAndBackslashes) {
  const Workspace here;
  here.write("mes études/modèles/new lynx.json", R"({"equations": "dx = 0*dt", "initial": {"x": 3}})");
  for (const std::string path :
       {"modèles/new lynx.json", R"(modèles\new lynx.json)", R"(.\\modèles\\new lynx.json)",
        R"(mod\u00e8les\new lynx.json)", "mod\xE8les\\new lynx.json"}) {
    here.write("mes études/été 1.json", R"({"model": ")" + path + R"(", "paths": 2, "time": {"end": 0.1}})");
    const Result result = sweep(Study::load(here / "mes études/été 1.json"), {.backend = "reference"});
    EXPECT_NEAR(result.table("sweep").number("x_mean"), 3, 1e-6) << path;
  }
  const ProcessResult run =
      here.brink({"sweep", "mes études/été 1.json", "--backend", "reference", "--out", "à voir"});
  EXPECT_EQ(run.status, 0) << run.output;
  EXPECT_THAT(here.read("à voir/sweep.csv"), HasSubstr("x_mean"));
}

TEST(SavedFiles, WhatIsAmbiguousExitsWithItsCause) {
  struct Ambiguity {
    std::string keys;
    std::string setting;
    std::string cause;
  };
  const std::vector<Ambiguity> ambiguities = {
      {R"("parameters": {"a": 0,5})", "", "line 2, column 22: this looks like a decimal comma; write 0.5"},
      {R"("parameters": {"a": "0,5"})", "", "decimal comma"},
      {R"("sweep": {"a": [0,5, 1,5]})", "", "decimal comma; write 0.5"},
      {R"("sweep": {"a": [0,5; 1,5]})", "", "decimal comma; write 0.5"},
      {R"("sweep": {"a": [1,000]})", "", "1000 with no thousands separator"},
      {R"("paths": 1,000)", "", "1000 with no thousands separator"},
      {R"("paths": "1,000")", "", "1000 with no thousands separator"},
      {R"j("parameters": {"a": "min(1,000, b)"})j", "", "1000 with no thousands separator"},
      {R"("parameters": {"a": "0·5"})", "", "write 0.5 or 0*5"},
      {R"("paths": 2)", "a=0,5", "decimal comma"},
      {R"("paths": 2)", "time.step=0,01", "write 0.01"},
      {R"("paths": 2)", "paths=1,000", "thousands separator"},
      {R"("paths": 2, "paths": 3)", "", "paths: duplicate key"},
      {R"("paths": 2, "Paths": 3)", "", "Paths: duplicate key"},
      {R"("parameters": {"sigma1": 1, "σ₁": 2})", "", "duplicate key: 'sigma1'"},
      {R"("invaders": ["y", "𝑦"])", "", "listed twice"},
      {R"("parameters": {"a": "B"})", "", "unknown name 'B'"},
  };
  const Workspace here;
  for (const auto& [keys, setting, cause] : ambiguities) {
    here.write("lynx.json", "{\"model\": \"holling2\",\n" + keys + "}");
    const ProcessResult result =
        here.brink({"sweep", "lynx.json", "--set", setting.empty() ? "seed=1" : setting});
    EXPECT_EQ(result.status, 2) << keys << setting;
    EXPECT_THAT(result.output, HasSubstr(cause));
  }
}

}  // namespace brink::test
