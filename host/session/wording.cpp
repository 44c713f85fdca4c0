#include "host/session/wording.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

namespace brink {

std::string title_of(const StudyData& study) {
  if (!study.title.empty()) return study.title;
  return study.model.title.empty() ? std::filesystem::path(study.place.file).stem().string()
                                   : study.model.title;
}

std::string as_understood(const Model& model) {
  constexpr int most_shown = 12;
  std::string text;
  int count = 0;
  for (const Statement& statement : model.statements) {
    if (statement.formula.state == Formula::State::rewritten && ++count <= most_shown)
      text += "\n  " + statement.formula.text;
  }
  if (count > most_shown) text += "\n  and more, which run.json has";
  return text.empty() ? ""
                      : fmt::format("the equations, as understood in {}'s calculus:{}",
                                    model.stratonovich ? "Stratonovich" : "Ito", text);
}

std::string failure_advice(const StudyData& study, double step) {
  std::string advice = fmt::format("try a smaller step, such as --set time.step={:.3g}", step / 10);
  if (!study.scheme().takes_logarithms) advice += ", or the scheme log-milstein, which cannot go negative";
  if (study.precision == Precision::single) advice += "; for populations past 1e38, try precision=double";
  if (std::any_of(study.model.impulses.begin(), study.model.impulses.end(),
                  [](const Impulse& one) { return one.when.has_value(); }))
    return "an impulse with 'when' is repeated for as long as its condition holds, so check that it makes that "
           "false. If it does, " +
           advice;
  if (!study.scheme().cuts_steps)
    return advice + ". If that does not help, the equations themselves may blow up";
  return "steps were already shortened wherever paths moved fast, so most likely the equations themselves blow "
         "up, or "
         "lead to where a formula has no value. If they are only very stiff, " +
         advice;
}

}  // namespace brink
