"""The reference's steps, which land on every edge in time and are shorter within brief events."""

import math
from dataclasses import dataclass
from itertools import pairwise

from .model import Model

STEP = 0.004  # In the model's time unit.
STEPS_IN_A_WINDOW = 64


@dataclass(frozen=True)
class Segment:
    start: float
    end: float
    step_pairs: int  # The coarse run takes one step for each pair.
    stage: int  # 0 in the burn-in, then 1 and 2 in the halves of the rest.
    starts_with_impulse: bool


def repeated(first: float, period: float | None, end: float) -> list[float]:
    return [first + k * period for k in range(math.ceil((end - first) / period))] if period else [first]


def segments_of(model: Model, burn_in: float, end: float) -> list[Segment]:
    same_time = 1e-9 * end
    middle = (burn_in + end) / 2
    windows = [(at, at + each.length) for each in model.windows for at in repeated(each.start, each.period, end)]
    impulses = repeated(model.impulse.first, model.impulse.period, end) if model.impulse else []
    # Rare invaders are rescaled between segments, so none may be long.
    regular = repeated(0, 2 * model.time_unit, end)
    times = {burn_in, middle, end, *regular, *impulses, *(edge for window in windows for edge in window)}
    segments = []
    for start, stop in pairwise(sorted(time for time in times if 0 <= time <= end)):
        if stop - start < same_time:
            continue
        centre = (start + stop) / 2
        within = [(closes - opens) / STEPS_IN_A_WINDOW for opens, closes in windows if opens < centre < closes]
        pairs = math.ceil((stop - start) / (2 * min([STEP * model.time_unit, *within])))
        struck = any(abs(time - start) < same_time for time in impulses)
        segments.append(Segment(start, stop, pairs, (centre > burn_in) + (centre > middle), struck))
    return segments
