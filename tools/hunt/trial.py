"""Takes one seed from its model to its findings."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from .cases import Case, draw_case
from .comparisons import COMPARISONS
from .model import rounded
from .program import RunFailed, run_brink
from .reference import Reference
from .study import study_text


@dataclass(frozen=True)
class Finding:
    kind: str
    detail: str


@dataclass
class Trial:
    case: Case
    compared: int = 0
    findings: list[Finding] = field(default_factory=list)
    warning: str | None = None  # What brink said, if it cast doubt on a number that was compared.


def with_planted_error(case: Case) -> Case:
    parameters = case.model.parameters | {"b": rounded(1.1 * case.model.parameters["b"])}
    return replace(case, model=replace(case.model, parameters=parameters))


def run_trial(seed: int, brink: Path, keep: Path, seconds: int, plant: bool) -> Trial:
    case = draw_case(seed)
    trial = Trial(case)
    folder = keep / str(seed)
    study = (folder / "planted" if plant else folder) / "study.brink"
    study.parent.mkdir(parents=True, exist_ok=True)
    study.write_text(study_text(with_planted_error(case) if plant else case), encoding="utf-8")
    try:
        results = run_brink(brink, case.command, study, seconds)
    except RunFailed as failure:
        trial.findings.append(Finding(failure.kind, str(failure)))
        return trial
    if line := results.first_nan():
        trial.findings.append(Finding("nan", line))

    warnings = results.warnings
    try:
        comparisons = list(COMPARISONS[case.command](case, results, Reference(case.model, folder)))
    except ArithmeticError as failure:
        trial.findings.append(Finding("fault of the reference", str(failure)))
        return trial
    trial.compared = len(comparisons)
    if flagged := [each for each in comparisons if each.is_flagged_by(warnings)]:
        naming = [warning for warning in warnings if any(each.is_flagged_by([warning]) for each in flagged)]
        off = ", ".join(each.column for each in flagged if not each.agrees)
        trial.warning = f"{' '.join(naming) or 'unresolved'} (off: {off or 'nothing'})"
    for each in comparisons:
        if not each.agrees and each not in flagged:
            detail = f"{each.column}: brink {each.stated}, reference {each.expected}"
            trial.findings.append(Finding("silent miss", detail))
    return trial
