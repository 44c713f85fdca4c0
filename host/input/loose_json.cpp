#include "host/input/loose_json.hpp"

#include <algorithm>
#include <cctype>
#include <optional>
#include <vector>

#include "host/formula/typography.hpp"
#include "host/input/place.hpp"
#include "host/notation/lexer.hpp"
#include "host/support/text.hpp"
#include "host/support/utf8.hpp"

namespace brink {
namespace {

constexpr std::string_view decimal_digits = "0123456789";

bool is_curly_quote(char32_t code) {
  return std::u32string_view(U"“”„‟«»").find(code) != std::u32string_view::npos;
}

bool is_in_bare_word(char32_t code) {
  if (code >= 0x80) return is_typographic_minus(code);
  return std::isalnum(static_cast<int>(code)) != 0 || code == '.' || code == '+' || code == '-';
}

std::string_view leading_digits(std::string_view text) {
  return text.substr(0, text.find_first_not_of(decimal_digits));
}

bool is_whole_number(std::string_view word) {
  if (word.starts_with('-')) word.remove_prefix(1);
  return !word.empty() && leading_digits(word) == word;
}

// A number or literal in the one spelling that JSON has for it.
std::string strict_word(std::string word) {
  if (word.find_first_of(decimal_digits) == std::string::npos) return lower_case(word);
  if (word[0] == '+' && word[1] != '-') word.erase(0, 1);
  const std::size_t point = word.find('.');
  if (point == std::string::npos) return word;
  if (leading_digits(std::string_view(word).substr(point + 1)).empty()) word.insert(point + 1, "0");
  if (point == 0 || word[point - 1] == '-') word.insert(point, "0");
  return word;
}

// Of a model's string: it may be a model in plain text, and no file's name.
bool holds_equations(std::string_view rest) {
  const std::string_view string = rest.substr(0, rest.find('"'));
  return string.find('=') != std::string_view::npos && !lower_case(string).ends_with(".json");
}

class LooseJsonReader {
 public:
  LooseJsonReader(std::string_view text, const std::string& file)
      : text_(text), file_(file), strict_(text.size()) {}

  Rewritten read() && {
    while (at_ < text_.size()) {
      const auto [code, bytes] = first_character(rest());
      if (code == ' ' || code == '\n' || code == '\t' || is_typographic_space(code) || is_invisible(code)) {
        replace(bytes, " ");
      } else if (code == '#' || rest().starts_with("```") || rest().starts_with("//") ||
                 rest().starts_with("/*")) {
        skip_comment();
      } else {
        read_token(code, bytes);
      }
    }
    return std::move(strict_);
  }

 private:
  // [0,5] is two numbers, but [0,5, 1,5] is spaced as two fractions would be.
  struct ListSpacing {
    std::optional<std::size_t> tight_comma = {};  // the first with a digit on each side
    bool follows_tight_comma = false;
    bool has_wide_separator = false;
    bool rules_out_fractions = false;
  };

  std::string_view rest() const { return text_.substr(at_); }

  void replace(std::size_t bytes, std::string_view with) {
    strict_.append(with, at_);
    at_ += bytes;
  }

  void skip_comment() {
    const bool is_block = rest().starts_with("/*");
    const std::size_t end = is_block ? rest().find("*/", 2) : std::min(rest().find('\n'), rest().size());
    if (end == std::string_view::npos) fail_in_text(file_, text_, at_, "this comment is never closed; add */");
    replace(is_block ? end + 2 : end, " ");
  }

  void read_token(char32_t code, std::size_t bytes) {
    if ((code == ']' || code == '}') && trailing_comma_) strict_.blank_out(*trailing_comma_);
    trailing_comma_.reset();
    if (code == '"' || is_curly_quote(code)) {
      read_string(code != '"', bytes);
    } else if (is_in_bare_word(code)) {
      read_word();
    } else {
      note_punctuation(code);
      replace(bytes, rest().substr(0, bytes));
    }
    previous_ = code;
  }

  void note_punctuation(char32_t code) {
    if (code == ',' && previous_ != '[' && previous_ != '{') trailing_comma_ = strict_.text().size();
    if (code == ';' || rest().starts_with(", ")) spacing_.has_wide_separator = true;
    if ((code == ']' || code == ';') && spacing_.tight_comma && spacing_.has_wide_separator &&
        !spacing_.rules_out_fractions) {
      refuse_decimal_comma(*spacing_.tight_comma, " If these are two numbers, put a space after the comma.");
    }
    if (code == '[' || code == '{') brackets_.push_back(code);
    if ((code == ']' || code == '}') && !brackets_.empty()) brackets_.pop_back();
    if (code != ',' && code != ';') spacing_ = {};
  }

  // Editors curl some quotes and not others, so either kind closes a string that a curly one opened.
  void read_string(bool is_curly, std::size_t quote_bytes) {
    const bool is_path = previous_ == ':' && follows_model_key_ && !holds_equations(rest().substr(quote_bytes));
    const std::size_t opening = at_;
    replace(quote_bytes, "\"");
    const std::size_t start = at_;
    while (at_ < text_.size() && text_[at_] != '\n') {
      const auto [code, bytes] = first_character(rest());
      if (code == '"' || (is_curly && is_curly_quote(code))) {
        follows_model_key_ = lower_case(trimmed(text_.substr(start, at_ - start))) == "model";
        replace(bytes, "\"");
        return;
      }
      if (code == '\\') {
        read_backslash(is_path);
      } else {
        replace(bytes, code == '\t' ? "\\t" : rest().substr(0, bytes));
      }
    }
    fail_in_text(file_, text_, opening,
                 "this text is not closed on its line; end it with a straight quote (\")");
  }

  // In models\new.json, \n is no line break.
  void read_backslash(bool is_path) {
    const std::string_view after = rest().substr(1, 5);
    const bool is_code = after.size() == 5 && after[0] == 'u' &&
                         after.find_first_not_of("0123456789abcdefABCDEF", 1) == std::string_view::npos;
    if (after.find_first_of("\\\"/") == 0) {
      replace(2, rest().substr(0, 2));
    } else {
      replace(1, is_path && !is_code ? "\\\\" : "\\");
    }
  }

  void read_word() {
    const std::size_t start = at_;
    while (at_ < text_.size() && is_in_bare_word(first_character(rest()).code))
      at_ += first_character(rest()).bytes;
    const std::string word = plain_word(text_.substr(start, at_ - start));
    check_comma_after(word);
    strict_.append(strict_word(word), start);
  }

  void check_comma_after(const std::string& word) {
    const std::string_view digits = rest().starts_with(',') ? leading_digits(rest().substr(1)) : "";
    const bool is_tight = is_whole_number(word) && !digits.empty();
    const bool is_in_list = !brackets_.empty() && brackets_.back() == '[';
    if (is_tight && (!is_in_list || (digits.size() > 1 && digits[0] == '0'))) refuse_decimal_comma(at_, "");
    if (is_tight && !spacing_.tight_comma) spacing_.tight_comma = at_;
    if (word.find('.') != std::string::npos || (is_tight && spacing_.follows_tight_comma)) {
      spacing_.rules_out_fractions = true;
    }
    spacing_.follows_tight_comma = is_tight;
  }

  [[noreturn]] void refuse_decimal_comma(std::size_t comma, const std::string& more) const {
    const std::size_t first = text_.find_last_not_of(decimal_digits, comma - 1) + 1;
    fail_in_text(file_, text_, comma,
                 "this looks like a decimal comma; " +
                     comma_advice(text_.substr(first, comma - first), leading_digits(text_.substr(comma + 1))) +
                     more);
  }

  std::string_view text_;
  const std::string& file_;
  Rewritten strict_;
  std::size_t at_ = 0;
  char32_t previous_ = 0;  // the first character of the last token
  std::vector<char32_t> brackets_;
  std::optional<std::size_t> trailing_comma_;  // in the strict text, if it was the last token
  bool follows_model_key_ = false;
  ListSpacing spacing_;
};

}  // namespace

Rewritten strict_json(std::string_view text, const std::string& file) {
  return LooseJsonReader(text, file).read();
}

}  // namespace brink
