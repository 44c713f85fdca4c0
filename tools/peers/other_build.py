"""Times what a user waits for, in turn with another build of brink, and prints the ratios.

Each time is the median of a few runs. One from an empty cache includes compiling and drawing the figure.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

REPEATS = 5
MAP = """dx = x(1 - 0.5 x - y/(1 + 0.5 x)) dt + s1 x dB1
dy = y(-0.4 + 0.8 x/(1 + 0.5 x)) dt + s2 y dB2
x(0) = 1, y(0) = 1
sweep: s1 from 0 to 1.6, count 33
sweep: s2 from 0 to 1.6, count 33
"""
CHAIN = """dx = x(1 - 0.5 x - y) dt + s1 x dB1
dy = y(x - 0.3 - 0.1 y - z) dt + s2 y dB2
dz = z(y - 0.2 - 0.1 z) dt + 0.2 z dB3
x(0) = 1, y(0) = 1, z(0) = 1
sweep: s1 from 0.05 to 1.6, count 33
sweep: s2 from 0.05 to 1.6, count 33
"""


def competitors(count: int) -> str:
    species = range(1, count + 1)
    others = {i: " - ".join(f"0.0{5 + (i + 2 * j) % 5} x{j}" for j in species if j != i) for i in species}
    return "".join(f"dx{i} = x{i} (1 - x{i} - {others[i]}) dt + 0.2 x{i} dB{i}\nx{i}(0) = 0.5\n" for i in species)


def run(program: str, command: str, study: str, *flags: str) -> dict[str, Any]:
    """The record of a run from an empty cache, with its whole time."""
    with tempfile.TemporaryDirectory() as name:
        file = Path(name) / ("study.json" if study.startswith("{") else "study.brink")
        file.write_text(study)
        start = time.perf_counter()
        subprocess.run(
            [program, command, str(file), "--out", f"{name}/out", "--backend=cpu", *flags],
            check=True,
            capture_output=True,
            env=os.environ | {"BRINK_CACHE_DIR": f"{name}/cache"},
        )
        whole = time.perf_counter() - start
        return {"whole": whole, **json.loads(Path(name, "out/run.json").read_text())["run"]}


def outcomes(program: str, study: str) -> Callable[[], float]:
    return lambda: float(run(program, "outcomes", study)["whole"])


def sweep(program: str, model: str) -> Callable[[], float]:
    axis = {"from": 0.05, "to": 0.5, "count": 16}
    study = {"model": model, "time": {"end": 40, "step": 0.01}, "sweep": {"sigma1": axis, "sigma2": axis}}

    def seconds() -> float:
        record = run(program, "sweep", json.dumps(study), "--threads=1")
        return float(record["seconds"] - record["compile_seconds"])

    return seconds


def compiling(program: str, patches: int) -> Callable[[], float]:
    ring = [f'--set=patches={{"count": {patches}, "dispersal": {{"x": {{"ring": 1}}}}}}'] if patches > 1 else []
    study = json.dumps({"model": "holling2", "paths": 1, "time": {"end": 1, "step": 0.01}})
    return lambda: float(run(program, "sweep", study, *ring)["compile_seconds"])


def compare(label: str, first: Callable[[], float], second: Callable[[], float]) -> None:
    pairs = [(first(), second()) for _ in range(REPEATS)]
    times = [statistics.median(side) for side in zip(*pairs, strict=True)]
    ratio = statistics.median(b / a for a, b in pairs)
    print(f"{label:58} {times[0]:6.2f} s {times[1]:6.2f} s {ratio:6.2f}", flush=True)


def main(program: str, other: str) -> None:
    for label, study in (
        ("The README's map", MAP),
        ("A food chain's map", CHAIN),
        ("Four competitors", competitors(4)),
    ):
        compare(f"{label}: this build, the other", outcomes(program, study), outcomes(other, study))
    for model in ("holling2", "leslie-gower", "coupled-noise"):
        compare(f"A sweep of {model}: this build, the other", sweep(program, model), sweep(other, model))
    compare("Competitors: four, eight", outcomes(program, competitors(4)), outcomes(program, competitors(8)))
    compare("Compiling: one patch, a ring of 50", compiling(program, 1), compiling(program, 50))


if __name__ == "__main__":
    main(*sys.argv[1:3])
