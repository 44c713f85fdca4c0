#pragma once

#include <functional>
#include <string>

#include "host/formula/syntax.hpp"

namespace brink {

// Where a value was typed: a file (or "--set"), and a path in it such as time.step or equations[1].
struct Place {
  std::string file;
  std::string path;
  std::size_t line = 0;  // in a plain-text study, from 1
  std::size_t column = 0;

  // The place of a byte in a text that starts here.
  Place within(std::string_view text, std::size_t position) const;

  // Throws InputError.
  [[noreturn]] void fail(const std::string& problem) const;
};

// Throws InputError, with the line and column of a byte position in a file's UTF-8 text.
[[noreturn]] void fail_in_text(const std::string& file, std::string_view text, std::size_t position,
                               const std::string& problem);

// A typed formula, kept with its text so that any later stage can point at a fault in it.
struct Formula {
  Place place;
  std::string text;
  Syntax syntax = {};
  // A formula that is not in the plain notation is unread until the model's names are known. Its text is then
  // rewritten in that notation.
  enum class State { plain, unread, rewritten };
  State state = State::plain;

  // Parses the text, if it is in the plain notation.
  void read(const std::function<Syntax(std::string_view)>& parse);

  [[noreturn]] void fail(const FormulaError& error) const;

  // Runs `action`, and reports a FormulaError from it against this formula.
  template <class Action>
  auto checked(Action action) const {
    try {
      return action();
    } catch (const FormulaError& error) {
      fail(error);
    }
  }
};

}  // namespace brink
