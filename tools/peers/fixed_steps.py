"""Times `accuracy` on each 16 x 16 map, beside a build that takes one step and one number of paths for all points.

That build gets the cheapest such pair that gives the same error, from its bias and spread on a 4 x 4 part of the
map. Its whole run would take up to hours, so it is timed on fewer paths, and the time is scaled up.
"""

import sys

import numpy as np
from maps import AXES, END, Z95, brink_map

# One predator is ten times the size of the others, and one system has next to no noise at its equilibrium.
ERRORS = {"ratio-holling4": 0.005, "coupled-noise": 0.00005}
TRIAL_STEP = 0.05
TRIAL_PATHS = 16384
TIMED_PATH_STEPS = 1e9


def main(program: str, other: str) -> None:
    print("| Model | Error | `accuracy` | Step | Paths | Time with those | Ratio |\n|---|---|---|---|---|---|---|")
    for model in AXES:
        error = ERRORS.get(model, 0.001)
        ours = brink_map(program, model, 16, accuracy={"y_mean": error})
        if any("fell short" in warning for warning in ours.warnings):
            sys.exit(f"{model}: {ours.warnings}")
        truth = brink_map(program, model, 4, accuracy={"y_mean": error / 2})
        trial = brink_map(other, model, 4, paths=TRIAL_PATHS, time={"step": TRIAL_STEP}, seed=2)
        # The default scheme again, with control variates. Only the bias that is certain counts against it.
        sharp = brink_map(program, model, 4, paths=TRIAL_PATHS, time={"step": TRIAL_STEP}, seed=2)
        bias = np.maximum(np.abs(sharp.values - truth.values) - Z95 * np.hypot(sharp.errors, truth.errors), 0)
        steps = np.geomspace(1e-4, 0.25, 400)
        room = np.maximum(error - np.outer(steps / TRIAL_STEP, bias), 1e-12)
        paths = TRIAL_PATHS * np.max((Z95 * trial.errors / room) ** 2, axis=1)
        best = np.argmin(paths / steps)
        timed = 64 * max(2, round(TIMED_PATH_STEPS * steps[best] / END / 256 / 64))
        part = brink_map(other, model, 16, paths=timed, time={"step": steps[best]})
        seconds = part.seconds * paths[best] / timed
        print(
            f"| `{model}` | {error} | {ours.seconds:.1f} s | {steps[best]:.2g} | {paths[best]:,.0f} | {seconds:,.0f} s "
            f"| {seconds / ours.seconds:.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    main(*sys.argv[1:3])
