"""The commands of the program, as functions."""

import os
import warnings
from typing import Any, Protocol

from . import _core
from ._progress import Reporter
from ._results import BrinkWarning, Explanation, Results
from ._study import StudyLike, read_study

ARGUMENTS = """\
`study` is a dict, plain text, a path or a shipped model's name, and `keywords` set its keys or parameters.
A parameter that is given a list or an array becomes an axis.

With `out`, the results are also written to that folder, and an interrupted run can be resumed. `figures` names
the kinds of picture to draw there, such as "pdf,svg".
`progress` is shown by default in a terminal or a notebook.
"""


class Command(Protocol):
    """All commands that run paths take the same arguments."""

    def __call__(
        self,
        study: StudyLike = None,
        /,
        *,
        out: str | os.PathLike[str] | None = None,
        backend: str = "auto",
        threads: int = 0,
        overwrite: bool = False,
        progress: bool | None = None,
        **keywords: Any,
    ) -> Results: ...


def _are_kinds(value: Any) -> bool:
    kinds = value.split(",") if isinstance(value, str) else value
    return isinstance(kinds, list | tuple) and all(kind in ("png", "pdf", "svg", "json") for kind in kinds)


def _ask(command: str, study: StudyLike, keywords: dict[str, Any]) -> "_core._Result":
    return _core.run(command, read_study(study, keywords), "auto", 0, b"", False, [], lambda *_: None)


def _command(name: str, purpose: str) -> Command:
    def run(
        study: StudyLike = None,
        /,
        *,
        out: str | os.PathLike[str] | None = None,
        backend: str = "auto",
        threads: int = 0,
        overwrite: bool = False,
        progress: bool | None = None,
        **keywords: Any,
    ) -> Results:
        reporter = Reporter(progress)

        def listen(kind: str, message: bytes, share: float, seconds: float) -> None:
            text = message.decode(errors="replace")
            if kind == "progress":
                reporter.show(text, share, seconds)
            elif kind == "note":
                reporter.note(text)
            else:
                reporter.erase()
                warnings.warn(text, BrinkWarning, stacklevel=3)

        # A model may have a parameter of this name, whose value is no kind of figure.
        kinds = keywords.pop("figures") if _are_kinds(keywords.get("figures")) else "png"
        figures = [kind.encode() for kind in (kinds.split(",") if isinstance(kinds, str) else kinds)]
        checked = read_study(study, keywords)
        try:
            result = _core.run(name, checked, backend, threads, os.fsencode(out or ""), overwrite, figures, listen)
        finally:
            reporter.erase()
        return Results.of(result)

    run.__name__ = run.__qualname__ = name
    run.__doc__ = f"{purpose}\n\n{ARGUMENTS}"
    return run


outcomes = _command("outcomes", "Who survives at each point; the rates and borders are in the result's `tables`.")
sweep = _command("sweep", "What happens at each point of a parameter grid.")
boundary = _command("boundary", "Where persistence turns into extinction.")
optimize = _command("optimize", "Which value of a parameter maximises a long-run average.")
simulate = _command("simulate", "Sample paths; the bands and densities are in the result's `tables`.")


def explain(study: StudyLike = None, /, **keywords: Any) -> Explanation:
    """The equations as understood, their equilibria, and which published conditions hold. Print it for the text."""
    return Explanation.of(_ask("explain", study, keywords), "conditions")


def latex(study: StudyLike = None, /, **keywords: Any) -> str:
    """The equations and a table of the parameters, for a document that uses amsmath."""
    return _ask("latex", study, keywords)[3]


def doctor() -> Explanation:
    """What this machine has, what will be used, and what mends each lack. Print it for the text."""
    return Explanation.of(_ask("doctor", "", {}))
