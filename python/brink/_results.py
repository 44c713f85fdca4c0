"""Results as pandas tables."""

import json
from copy import deepcopy
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd

from . import _core

if TYPE_CHECKING:
    from matplotlib.figure import Figure

R = TypeVar("R", bound="Results")


class BrinkWarning(UserWarning):
    """What the command line would print as a warning."""


def _values(values: list[str] | bytes, is_integer: bool) -> Any:
    if isinstance(values, list):
        return values
    numbers = np.frombuffer(values, dtype=np.float64)
    return numbers.astype(np.int64) if is_integer and np.isfinite(numbers).all() else numbers.copy()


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
    _figures: dict[str, str]  # as JSON, by name

    @classmethod
    def of(cls: type[R], result: "_core._Result", main: str | None = None) -> R:
        columns, figures, warnings, summary, record, methods = result
        tables = {
            stem: pd.DataFrame({name: _values(values, is_integer) for name, is_integer, values in own})
            for stem, own in columns
        }
        results = cls(tables[main or columns[0][0]])
        extras = (tables, warnings, summary, json.loads(record or "{}"), methods, dict(figures))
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

        known = list(self._figures)
        if known and (name is None or name in known):
            return draw(self._figures[name or known[0]], ax)
        raise ValueError(f"no figure {name!r}; there are: {known}" if known else "a single point has no figure")

    def __deepcopy__(self: R, memo: dict[int, Any] | None = None) -> R:
        copied = type(self)(self.copy())
        for name in self._metadata:
            object.__setattr__(copied, name, deepcopy(getattr(self, name), memo))
        return copied


class Explanation(Results):
    """A table that prints as the text of its command: for `explain`, that of the published conditions."""

    def __repr__(self) -> str:
        return self.summary

    def _repr_html_(self) -> None:
        return None
