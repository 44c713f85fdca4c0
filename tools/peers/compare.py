"""Times each peer and brink on the same cores, and checks that their answers agree.

A peer gets one process for each core, each with its own paths, which is the best that any of them can do with
several cores. Compile time is left out on both sides.
"""

import csv
import importlib
import json
import multiprocessing
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from threading import Barrier

import numpy as np
from problem import SHAPES, STEPS, Run, Shape

REPEATS = 3
PEERS = (
    ("NumPy", "with_numpy", "log_milstein", "no time of first passage"),
    ("Numba", "with_numba", "log_milstein", ""),
    ("Numba, plain", "with_numba", "plain_milstein", "nothing: brink too takes plain Milstein, and two means"),
    ("JAX scan", "with_jax", "scan", "no time of first passage"),
    ("diffrax", "with_jax", "with_diffrax", "no first passage"),
)


@dataclass(frozen=True)
class Timing:
    rate: float  # path-steps a second
    mean: float  # of x, at the last point
    error: float

    def agrees_with(self, other: "Timing") -> bool:
        return abs(self.mean - other.mean) <= 5 * float(np.hypot(self.error, other.error))


def time_run(run: Run, shape: Shape, first_seed: int) -> Timing:
    rates, means = [], []
    for repeat in range(REPEATS):
        start = time.perf_counter()
        means.append(run(first_seed + repeat)[-1])
        rates.append(shape.path_steps() / (time.perf_counter() - start))
    sample = np.concatenate(means)
    return Timing(statistics.median(rates), float(sample.mean()), float(sample.std() / np.sqrt(len(sample))))


def time_on_core(module: str, function: str, shape: Shape, core: int, together: Barrier) -> Timing:
    os.sched_setaffinity(0, {core})
    run = getattr(importlib.import_module(module), function)(shape)
    run(0)
    together.wait()
    return time_run(run, shape, 1 + REPEATS * core)


def time_peer(module: str, function: str, shape: Shape, cores: list[int]) -> Timing:
    context = multiprocessing.get_context("spawn")
    with context.Manager() as manager, context.Pool(len(cores)) as pool:
        together = manager.Barrier(len(cores))
        parts = pool.starmap(time_on_core, [(module, function, shape, core, together) for core in cores], 1)
    return Timing(sum(part.rate for part in parts), parts[0].mean, parts[0].error)


def time_brink(program: str, shape: Shape, threads: int, backend: str = "cpu", is_plain: bool = False) -> Timing:
    axes = {"sigma1": shape.values, "sigma2": shape.values}
    study = {"model": "holling2", "time": {"end": STEPS / 100}, "paths": 8 * shape.paths * threads, "sweep": axes}
    if is_plain:
        study |= {"scheme": "milstein", "measure": ["x_mean", "y_mean"]}
    rates = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "study.json").write_text(json.dumps(study))
        flags = ["--out", name, f"--backend={backend}", f"--threads={threads}"]
        command = [program, "sweep", f"{name}/study.json", *flags]
        for _ in range(REPEATS):
            subprocess.run(command, check=True, capture_output=True)
            run = json.loads((folder / "run.json").read_text())["run"]
            rates.append(run["path_steps"] / (run["seconds"] - run["compile_seconds"]))
        last = list(csv.DictReader((folder / "sweep.csv").read_text().splitlines()))[-1]
    return Timing(statistics.median(rates), float(last["x_mean"]), float(last["x_mean_se"]))


def main(program: str) -> int:
    every_core = sorted(os.sched_getaffinity(0))
    all_agree = True
    print(f"{'Shape':8} {'Cores':>5}  {'Peer':13} {'M/s':>7} {'brink':>7} {'Ratio':>6}  Answer  Does less")
    for shape in SHAPES:
        for cores in (every_core[:count] for count in sorted({1, len(every_core)})):
            for name, module, function, does_less in PEERS:
                peer = time_peer(module, function, shape, cores)
                ours = time_brink(program, shape, len(cores), is_plain=function == "plain_milstein")
                agrees = peer.agrees_with(ours)
                all_agree &= agrees
                print(
                    f"{shape.name:8} {len(cores):5}  {name:13} {peer.rate / 1e6:7.1f} {ours.rate / 1e6:7.1f} "
                    f"{ours.rate / peer.rate:5.1f}x  {'agrees' if agrees else 'WRONG '}  {does_less}",
                    flush=True,
                )
    return 0 if all_agree else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
