"""Results as pandas tables."""

import json
from copy import deepcopy
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd

from . import _core

if TYPE_CHECKING:
    from matplotlib.figure import Figure

R = TypeVar("R", bound="Results")


class BrinkWarning(UserWarning):
    """What the command line would print as a warning."""


def _values(column: _core.Column) -> Any:
    if column.is_text:
        return column.texts
    numbers = np.frombuffer(column.doubles, dtype=np.float64)
    return numbers.astype(np.int64) if column.is_integer and np.isfinite(numbers).all() else numbers.copy()


def _detached(value: Any) -> Any:
    """A copy of a figure, or a part of one, that holds nothing of the C++ library and so can be pickled."""
    if isinstance(value, list):
        return value if not value or isinstance(value[0], float) else [_detached(item) for item in value]
    if type(value).__module__ != _core.__name__:
        return value
    return SimpleNamespace(**{name: _detached(getattr(value, name)) for name in dir(value) if name[0] != "_"})


class _Plots:
    """pandas' `plot`, which when called without its arguments draws brink's own figure."""

    def __init__(self, results: "Results") -> None:
        self._results = results

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        if len(args) == 1 and isinstance(args[0], str) and args[0] not in self._results.columns:
            return self(name=args[0], **kwargs)
        if args or kwargs.keys() - {"name", "figsize", "ax"}:
            return pd.DataFrame(self._results).plot(*args, **kwargs)
        figure = self._results.figure(kwargs.get("name"), kwargs.get("ax"))
        if "figsize" in kwargs:
            figure.set_size_inches(kwargs["figsize"])
        return figure

    def __getattr__(self, kind: str) -> Any:
        return getattr(pd.DataFrame(self._results).plot, kind)


class Results(pd.DataFrame):
    """A command's main table, with the columns of its CSV file. Anything derived from it is a plain DataFrame."""

    _metadata = ["tables", "warnings", "summary", "record", "methods", "_figures"]

    tables: dict[str, pd.DataFrame]  # every table of the command, by the stem of its file
    warnings: list[str]
    summary: str
    record: dict[str, Any]  # run.json, which runs again as a study
    methods: str  # a paragraph for a paper
    _figures: list[_core.Figure]

    @classmethod
    def of(cls: type[R], result: _core.Result, main: str) -> R:
        tables = {table.name: pd.DataFrame({c.name: _values(c) for c in table.columns}) for table in result.tables}
        results = cls(tables[main])
        record = json.loads(result.record or "{}")
        extras = (tables, result.warnings, result.summary, record, result.methods, _detached(result.figures))
        for name, value in zip(cls._metadata, extras, strict=True):
            object.__setattr__(results, name, value)  # pandas would take it for a column of that name
        return results

    @property
    def plot(self) -> _Plots:  # type: ignore[override]
        return _Plots(self)

    def figure(self, name: str | None = None, ax: Any = None) -> "Figure":
        """Draws one of the command's figures with matplotlib: by default the first, and in a new figure.

        `ax` is the axes to draw on, or several. They take the figure's panels in order.
        """
        from ._plotting import draw  # matplotlib is slow to import

        for figure in self._figures:
            if name in (None, figure.name):
                return draw(figure, ax)
        known = [figure.name for figure in self._figures]
        raise ValueError(f"no figure {name!r}; there are: {known}" if known else "a single point has no figure")

    def __deepcopy__(self: R, memo: dict[int, Any] | None = None) -> R:
        copied = type(self)(self.copy())
        for name in self._metadata:
            object.__setattr__(copied, name, deepcopy(getattr(self, name), memo))
        return copied


class Explanation(Results):
    """The table of published conditions. It prints as the text of `brink explain`."""

    def __repr__(self) -> str:
        return self.summary

    def _repr_html_(self) -> None:
        return None
