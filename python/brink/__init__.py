"""Extinction boundaries of stochastic predator-prey systems.

Each function takes a study as a dict, its plain text, a path or a shipped model's name, and keywords that change it:

    brink.sweep("holling2", sigma1=0.6, sigma2=numpy.linspace(0, 1.2, 25), time={"end": 200})

A keyword is a study key or a parameter. A parameter given a list or an array becomes an axis.
"""

import json
from typing import Any

from . import _core, _helpers
from ._commands import boundary, doctor, explain, latex, optimize, outcomes, simulate, sweep
from ._core import InputError, RunError
from ._results import BrinkWarning, Explanation, Results

__all__ = [
    "BrinkWarning",
    "Explanation",
    "InputError",
    "Results",
    "RunError",
    "boundary",
    "doctor",
    "explain",
    "latex",
    "models",
    "optimize",
    "outcomes",
    "simulate",
    "sweep",
]
__version__ = _core.facts()[0]
_helpers.announce()


def models() -> dict[str, dict[str, Any]]:
    """The shipped models by name, as dicts to edit and pass as `model`."""
    return {name: json.loads(text) for name, text in _core.facts()[2]}
