"""The commands of the program, as functions."""

import os
import warnings
from typing import Any, Protocol

from . import _core
from ._progress import Reporter
from ._results import BrinkWarning, Explanation, Results
from ._study import StudyLike, read_study

ARGUMENTS = """\
`study` is a dict, a path or a shipped model's name, and `keywords` set its keys or parameters. A parameter that is
given a list or an array becomes an axis.

With `out`, the results are also written to that folder, and an interrupted run can be resumed.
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

        def warn(text: str) -> None:
            reporter.erase()
            warnings.warn(text, BrinkWarning, stacklevel=3)

        checked = read_study(study, keywords)
        try:
            result = _core.run(name, checked, backend, threads, out, overwrite, reporter.show, warn, reporter.note)
        finally:
            reporter.erase()
        return Results.of(result, result.tables[0].name)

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
    return Explanation.of(_core.explain(read_study(study, keywords)), "conditions")


def latex(study: StudyLike = None, /, **keywords: Any) -> str:
    """The equations and a table of the parameters, for a document that uses amsmath."""
    return _core.latex(read_study(study, keywords))
