"""Holds brink against an independent Euler loop on random models. See docs/validation.md."""

import argparse
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from .report import breaches, lines_of, table
from .trial import run_trial

BUILD = Path(__file__).resolve().parents[2] / "build"


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected 1 or more, and got {text}")
    return int(text)


def read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser("tools/coverage hunt", description=__doc__)
    add = parser.add_argument
    add("models", metavar="MODELS", nargs="?", type=positive, default=300, help="how many (default: 300)")
    add("first_seed", metavar="FIRST_SEED", nargs="?", type=positive, default=1, help="of the first (default: 1)")
    add("--brink", type=Path, default=BUILD / "bin/brink", help="the program (default: build/bin/brink)")
    add("--keep", type=Path, default=BUILD / "hunt", help="for studies, references and results (default: build/hunt)")
    add("--jobs", type=positive, default=os.cpu_count(), help="models at a time (default: one for each core)")
    add("--seconds", type=positive, default=30, help="the CPU time that a run of brink may take (default: 30)")
    add("--plant", action="store_true", help="raise one rate by 10%% in the studies alone, which the hunt must find")
    options = parser.parse_intermixed_args()
    if not (options.brink.is_file() and os.access(options.brink, os.X_OK)):
        parser.error(f"{options.brink} is no program; build it with tools/setup, or name one with --brink")
    return options


def main() -> int:
    options = read_options()
    brink, keep = options.brink.resolve(), options.keep.resolve()
    run = partial(run_trial, brink=brink, keep=keep, seconds=options.seconds, plant=options.plant)
    trials = []
    with ProcessPoolExecutor(options.jobs) as pool:
        for trial in pool.map(run, range(options.first_seed, options.first_seed + options.models)):
            trials.append(trial)
            for line in lines_of(trial):
                print(line, flush=True)
    print(f"\n{table(trials)}", flush=True)
    broken = breaches(trials)
    for breach in broken:
        print(f"hunt: {breach}", file=sys.stderr)
    return 1 if broken else 0


if __name__ == "__main__":
    sys.exit(main())
