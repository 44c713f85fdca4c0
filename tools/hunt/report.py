"""Prints the findings and the closing table, and applies the rule."""

from .cases import QUESTIONS
from .trial import Trial

MOST_WARNED = 0.1


def lines_of(trial: Trial) -> list[str]:
    case = trial.case
    heading = f"seed {case.seed} | {', '.join(case.features)} | {case.question}"
    lines = [f"{heading} | {finding.kind} | {finding.detail}" for finding in trial.findings]
    return lines + ([f"{heading} | warned | {trial.warning}"] if trial.warning else [])


def warned(trials: list[Trial]) -> int:
    return sum(trial.warning is not None for trial in trials)


def table_row(name: str, trials: list[Trial]) -> str:
    kinds = [finding.kind for trial in trials for finding in trial.findings]
    misses, refusals = kinds.count("silent miss"), kinds.count("refusal")
    compared = sum(trial.compared for trial in trials)
    cells = [name, len(trials), compared, misses, warned(trials), refusals, len(kinds) - misses - refusals]
    return f"| {' | '.join(map(str, cells))} |"


def table(trials: list[Trial]) -> str:
    groups = {question: [trial for trial in trials if trial.case.question == question] for question in QUESTIONS}
    return "\n".join(
        [
            "| Question | Models | Numbers compared | Silent misses | Models with a warning | Refusals "
            "| Other failures |",
            "|---|---|---|---|---|---|---|",
            *(table_row(name, group) for name, group in {**groups, "All": trials}.items() if group),
        ]
    )


def breaches(trials: list[Trial]) -> list[str]:
    found = []
    if seeds := [str(trial.case.seed) for trial in trials if trial.findings]:
        found.append(f"{len(seeds)} of {len(trials)} models have findings: seeds {', '.join(seeds)}")
    if warned(trials) > MOST_WARNED * len(trials):
        found.append(f"{warned(trials)} of {len(trials)} models carry a warning, and at most {MOST_WARNED:.0%} may")
    return found
