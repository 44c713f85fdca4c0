#pragma once

#include <functional>
#include <string>

#include "host/notation/lines.hpp"
#include "host/notation/parser.hpp"

namespace brink {

// Where a value was typed: a file (or "--set"), and a path in it such as time.step or equations[1].
struct Place {
  std::string file;
  std::string path;
  std::size_t line = 0;  // in a plain-text study, from 1
  std::size_t column = 0;

  // The place of a byte in a text that starts here.
  Place within(std::string_view text, std::size_t position) const;

  // The text with this place before it.
  std::string say(const std::string& text) const;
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
  // printed in that notation, while the positions in its syntax stay those of what was typed.
  enum class State { plain, unread, rewritten };
  State state = State::plain;
  std::string typed = {};  // if it was rewritten
  std::vector<FormulaError> doubts = {};

  const std::string& as_typed() const { return state == State::rewritten ? typed : text; }
  // Parses the text, if it is in the plain notation.
  void read(const std::function<Syntax(std::string_view, Observations&)>& parse);
  // Takes a reading of what was typed. `left` goes before it in the text.
  void rewrite(const std::string& left, Syntax reading);
  // One for each doubt, with the reading that was taken.
  std::vector<std::string> warnings() const;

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

// What reading a file has to tell its user.
struct ReadingLog {
  std::vector<std::string> notes = {};
  std::vector<std::string> warnings = {};

  // Of a text that starts at this place.
  void add(const std::vector<Remark>& remarks, const Place& place, std::string_view text);
  void add(const ReadingLog& other);
};

}  // namespace brink
