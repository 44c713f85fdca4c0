#include "brink/table.hpp"

#include <gtest/gtest.h>

#include <bit>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <random>
#include <sstream>
#include <stdexcept>

#include "brink/errors.hpp"
#include "host/support/files.hpp"

namespace brink {
namespace {

Table one_column(Column::Type type, const std::vector<double>& numbers) {
  return {"t", {{"a", type, numbers}}};
}

std::string csv_of_text(const std::string& text) {
  const std::string csv = to_csv({"t", {{"a", Column::Type::text, {}, {text}}}});
  return csv.substr(2, csv.size() - 3);
}

TEST(Csv, WritesAHeaderAndALinePerRow) {
  const Table table{"t",
                    {{"sigma", Column::Type::real, {0.1, -2.5e-300}},
                     {"paths", Column::Type::integer, {1024, 3}},
                     {"status", Column::Type::text, {}, {"found", "dies"}}}};
  EXPECT_EQ(to_csv(table), "sigma,paths,status\n0.1,1024,found\n-2.5e-300,3,dies\n");
}

TEST(Csv, WritesTablesWithoutRowsOrColumns) {
  EXPECT_EQ(to_csv({"t", {{"a"}, {"b"}}}), "a,b\n");
  EXPECT_EQ(to_csv({"t"}), "");
}

TEST(Csv, IntegersHaveNoExponent) {
  EXPECT_EQ(to_csv(one_column(Column::Type::integer, {1e6, -0.0, -7, 1e15})),
            "a\n1000000\n0\n-7\n1000000000000000\n");
  EXPECT_EQ(to_csv(one_column(Column::Type::integer, {std::numeric_limits<double>::lowest()})).size(), 313U);
}

TEST(Csv, RealsReadBackExactly) {
  std::mt19937_64 bits(1);
  std::vector<double> values = {std::numeric_limits<double>::denorm_min(), 0.1 + 0.2};
  while (values.size() < 2000) {
    if (const auto value = std::bit_cast<double>(bits()); std::isfinite(value)) values.push_back(value);
  }
  std::istringstream lines(to_csv(one_column(Column::Type::real, values)).substr(2));
  std::vector<double> read;
  for (std::string line; std::getline(lines, line);) read.push_back(std::strtod(line.c_str(), nullptr));
  EXPECT_EQ(read, values);
}

TEST(Csv, ValuesThatAreNotFiniteAreEmptyCells) {
  const Table table{"t",
                    {{"a", Column::Type::real, {NAN, INFINITY}}, {"b", Column::Type::integer, {-INFINITY, 1}}}};
  EXPECT_EQ(to_csv(table), "a,b\n,\n,1\n");
}

TEST(Csv, ALoneEmptyCellIsNotABlankLine) {
  EXPECT_EQ(to_csv(one_column(Column::Type::real, {NAN})), "a\n\"\"\n");
}

TEST(Csv, QuotesSeparatorsAndQuotes) {
  EXPECT_EQ(csv_of_text("σ x-1"), "σ x-1");
  EXPECT_EQ(csv_of_text("a,b"), "\"a,b\"");
  EXPECT_EQ(csv_of_text("a;b"), "\"a;b\"");
  EXPECT_EQ(csv_of_text("a\r\nb"), "\"a\r\nb\"");
  EXPECT_EQ(csv_of_text("a \"b\""), "\"a \"\"b\"\"\"");
}

TEST(Csv, TextNeverBecomesAFormula) {
  for (const std::string text : {"=1+1", "+1", "-x", "@SUM(A1)", "  =1", "＝1"}) {
    EXPECT_EQ(csv_of_text(text), "'" + text);
  }
  EXPECT_EQ(csv_of_text("\t=1"), "\"'\t=1\"");
  EXPECT_EQ(to_csv({"t", {{"=SUM(1,2)"}}}), "\"'=SUM(1,2)\"\n");
}

TEST(Csv, AFileOfManyChunksMatchesTheString) {
  std::vector<double> values(30000);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = std::sqrt(i);
  const Table table = one_column(Column::Type::real, values);
  const TemporaryFolder folder;
  write_csv(table, folder.path() / "t.csv");
  EXPECT_TRUE(read_file(folder.path() / "t.csv") == to_csv(table));
}

TEST(Csv, FailuresLeaveNoFile) {
  const TemporaryFolder folder;
  const Table ragged{"t", {{"a", Column::Type::real, {1, 2}}, {"b", Column::Type::real, {1}}}};
  EXPECT_THROW(write_csv(ragged, folder.path() / "t.csv"), std::invalid_argument);
  EXPECT_THROW(write_csv({"t"}, folder.path() / "missing" / "t.csv"), RunError);
  EXPECT_TRUE(std::filesystem::is_empty(folder.path()));
}

}  // namespace
}  // namespace brink
