#include "host/search/verdict.hpp"

namespace brink {

const std::string& Verdict::status_name() const {
  static const std::vector<std::string> names = {"found", "unresolved", "persists", "dies", "edge"};
  return names[static_cast<int>(status)];
}

std::vector<Verdict> judge(const Findings& findings, double tolerance) {
  const Line& line = findings.line();
  for (const LineCheck& check : {findings.step, findings.settling}) {
    if (check.outcome == Check::Outcome::passed) continue;
    const Effort effort =
        findings.crossings.empty() ? line.first_effort(check.value) : findings.crossings[0].effort;
    return {
        {.crossing = {.low = line.range.from, .high = line.range.to, .effort = effort, .limit = check.cause},
         .time = line.schedule.time_for(effort),
         .trouble_at = check.value,
         .lacks_check = check.outcome == Check::Outcome::not_run}};
  }
  if (findings.crossings.empty())
    return {{findings.sign > 0 ? Verdict::Status::persists : Verdict::Status::dies}};

  std::vector<Verdict> verdicts;
  for (const Crossing& crossing : findings.crossings) {
    const bool is_found = !std::isnan(crossing.slope) && crossing.high - crossing.low <= 2 * tolerance;
    Verdict& verdict = verdicts.emplace_back();
    verdict = {is_found ? Verdict::Status::found : Verdict::Status::unresolved, crossing,
               line.schedule.time_for(crossing.effort), crossing.value};
    for (const Scan::Station& station : findings.scan->stations()) {
      const bool is_within = station.value >= crossing.low && station.value <= crossing.high;
      const bool is_the_cause = station.reading.sign() == 0 && station.reading.limit() == crossing.limit;
      if (std::isnan(verdict.trouble_at) && is_within && is_the_cause) verdict.trouble_at = station.value;
    }
    if (std::isnan(verdict.trouble_at)) verdict.trouble_at = crossing.low;
  }
  return verdicts;
}

}  // namespace brink
