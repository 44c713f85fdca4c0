"""Compiles and runs the reference, and keeps its estimates for the next hunt."""

import hashlib
import json
import math
import os
import platform
import subprocess
from array import array
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from pathlib import Path

from .c_source import Source
from .cases import whole_years
from .estimates import Estimate, Sample, estimates_of
from .model import Model
from .time_grid import segments_of

HERE = Path(__file__).parent
WORK = 4e8  # Steps times paths times the terms of a step, which comes to about half a second.
FLAGS = ["-O3", "-march=native", "-ffast-math", "-fopenmp-simd"]
if platform.machine() == "x86_64":
    FLAGS.append("-mprefer-vector-width=512")


def sample_of(model: Model, numbers: Sequence[float], run: int) -> Sample:
    """Unpacks the Summary of euler.c, for run 0 (fine) or 1 (coarse)."""
    patches = range(model.patches)
    width = 3 * len(model.starts) * model.patches + len(model.starts) + 2
    columns = (numbers[run * width + k :: 2 * width] for k in range(width))
    first, second, final = ({name: [next(columns) for _ in patches] for name in model.starts} for _ in range(3))
    return Sample((first, second), final, {name: next(columns) for name in model.starts}, list(columns))


@dataclass(frozen=True)
class Reference:
    model: Model
    folder: Path

    def over(self, burn_in: float, end: float, rare: tuple[str, ...] = (), effort: float = 1) -> dict[str, Estimate]:
        """Estimates by the name of brink's column, with the species `rare` held rare."""
        model, source = self.model, Source(self.model)
        segments = segments_of(model, burn_in, end)
        terms = (len(source.variables) + len(source.motions)) * model.patches
        affordable = effort * WORK / (terms * sum(2 * segment.step_pairs for segment in segments))
        paths = 32 * round(min(max(affordable, 1024 * effort), 16384) / 32)
        files = {"constants.h": source.constants(segments, paths, rare), "equations.h": source.equations()}
        inputs = [*files.values(), *((HERE / name).read_text() for name in ("euler.c", "estimates.py"))]
        key = hashlib.sha256(repr([inputs, model.thresholds]).encode()).hexdigest()[:12]
        kept = self.folder / f"reference-{key}" / "estimates.json"
        if not kept.exists():
            numbers = compile_and_run(files, kept.parent)
            found = estimates_of(model, end - burn_in, sample_of(model, numbers, 0), sample_of(model, numbers, 1))
            # Renamed into place, so that an interrupted hunt leaves no half of a file.
            draft = kept.with_suffix(".part")
            draft.write_text(json.dumps({name: astuple(estimate) for name, estimate in found.items()}, indent=1))
            draft.replace(kept)
        return {name: Estimate(*numbers) for name, numbers in json.loads(kept.read_text()).items()}

    def long_run(self, loss: float, rare: tuple[str, ...], effort: float) -> dict[str, Estimate]:
        """The same, long after the start and with `m` set to `loss`."""
        model = replace(self.model, parameters=self.model.parameters | {"m": loss})
        burn_in = whole_years(model, 30)
        return Reference(model, self.folder).over(burn_in, 3 * burn_in, rare, effort)

    def invasion_rate(self, loss: float, effort: float = 1) -> Estimate:
        return self.long_run(loss, self.model.invaders, effort)["invasion_rate"]


def compile_and_run(files: dict[str, str], folder: Path) -> Sequence[float]:
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text)
    program = folder / "euler"
    compiler = os.environ.get("CC", "cc")
    subprocess.run([compiler, *FLAGS, f"-I{folder}", HERE / "euler.c", "-o", program, "-lm"], check=True)
    numbers = array("f", subprocess.run([program], stdout=subprocess.PIPE, check=True).stdout)
    program.unlink()
    if not math.isfinite(sum(numbers)):
        raise ArithmeticError(f"a path of the reference in {folder} is not finite")
    return numbers
