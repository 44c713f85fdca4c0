"""Maps of y_mean over two noise intensities, as brink's program gives them."""

import csv
import json
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.float64]

END = 100.0
Z95 = 1.96
AXES = {
    "holling2": ("sigma1", "sigma2"),
    "leslie-gower": ("sigma1", "sigma2"),
    "ratio-holling4": ("alpha", "beta"),
    "coupled-noise": ("sigma1", "sigma2"),
    "patches": ("sigma1", "sigma2"),
}


@dataclass(frozen=True)
class Map:
    values: Numbers
    errors: Numbers  # standard errors
    seconds: float  # without compiling
    warnings: tuple[str, ...] = ()

    def worst_error(self, truth: "Map") -> float:
        """The half-width of the worst point's 95% interval, plus any bias that its noise does not explain."""
        unexplained = np.abs(self.values - truth.values) - Z95 * np.hypot(self.errors, truth.errors)
        return float(np.max(Z95 * self.errors + np.maximum(unexplained, 0)))


def intensities(count: int) -> Numbers:
    return np.linspace(0.05, 0.5, count, dtype=np.float64)


def brink_map(program: str, model: str, count: int, **keys: Any) -> Map:
    study = {"model": model, "sweep": {axis: intensities(count).tolist() for axis in AXES[model]}, **keys}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "study.json").write_text(json.dumps(study))
        command = [program, "sweep", f"{name}/study.json", "--out", name, "--backend=cpu"]
        subprocess.run(command, check=True, capture_output=True)
        run = json.loads((folder / "run.json").read_text())["run"]
        rows = list(csv.DictReader((folder / "sweep.csv").read_text().splitlines()))
    values, errors = (np.array([float(row[column]) for row in rows]) for column in ("y_mean", "y_mean_se"))
    return Map(values, errors, run["seconds"] - run["compile_seconds"], tuple(run["warnings"]))
