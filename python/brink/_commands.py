"""The commands of the program, as functions."""

import os
import warnings
from typing import Any

from . import _core
from ._progress import ProgressLine
from ._results import BrinkWarning, Explanation, Results
from ._study import StudyLike, read_study


class _Command:
    """All commands that run paths take the same arguments."""

    def __init__(self, name: str, purpose: str) -> None:
        self.__name__ = name
        self.__doc__ = f"{purpose}\n\n{_Command.__call__.__doc__}"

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
    ) -> Results:
        """`study` is a dict, a path or a shipped model's name, and `keywords` set its keys or parameters.

        With `out`, the results are also written to that folder, and an interrupted run can be resumed.
        `progress` is shown by default in a terminal or a notebook.
        """
        line = ProgressLine(progress)
        try:
            result = _core.run(self.__name__, read_study(study, keywords), backend, threads, out, overwrite, line)
        finally:
            line.erase()
        for warning in result.warnings:
            warnings.warn(warning, BrinkWarning, stacklevel=2)
        return Results.of(result, result.tables[0].name)


sweep = _Command("sweep", "What happens at each point of a parameter grid.")
boundary = _Command("boundary", "Where persistence turns into extinction.")
optimize = _Command("optimize", "Which value of a parameter maximises a long-run average.")
simulate = _Command("simulate", "Sample paths; the bands and densities are in the result's `tables`.")


def explain(study: StudyLike = None, /, **keywords: Any) -> Explanation:
    """The equations as understood, their equilibria, and which published conditions hold. Print it for the text."""
    return Explanation.of(_core.explain(read_study(study, keywords)), "conditions")
