"""Draws a model, and the question to ask of it, from a seed."""

import math
from dataclasses import dataclass
from random import Random

from .families import FAMILIES, HIGHEST_LOSS
from .features import Features, log_uniform
from .model import Model, rounded

# The searches are the dearest questions, so they are asked least often.
QUESTIONS = {"sweep": 38, "invasion": 14, "accuracy": 14, "simulate": 14, "outcomes": 9, "boundary": 8, "optimize": 3}
LONG_RUN_QUESTIONS = {"invasion", "outcomes", "boundary", "optimize"}


@dataclass(frozen=True)
class Case:
    seed: int
    question: str
    features: list[str]
    model: Model
    burn_in: float
    end: float
    axis: list[float]  # Values of `m` to sweep, among them the model's own; or none.

    @property
    def command(self) -> str:
        return "sweep" if self.question in ("invasion", "accuracy") else self.question

    @property
    def search_range(self) -> tuple[float, float]:
        highest = 1.5 if self.question == "optimize" else HIGHEST_LOSS
        return self.model.in_units(0.05, time=-1), self.model.in_units(highest, time=-1)


def whole_years(model: Model, duration: float) -> float:
    """At least the duration, which is in the model's time unit."""
    return float(f"{model.year * math.ceil(duration * model.time_unit / model.year):.12g}")


def add_features(features: Features, question: str) -> list[str]:
    # Roots come before the one-off losses, which carry no noise, and before the driver, which must know of them.
    chances = [
        (features.roots, 0.3),
        (features.random.choice([features.own_noise, features.shared_noise]), 0.85),
        (features.seasons, 0.35),
        (features.window, 0 if features.long_run else 0.22),
        (features.bump, 0 if features.long_run else 0.22),
        (features.regimes, 0.25),
        (features.jumps, 0.3),
        (features.impulses, 0.22),
        (features.patches, 0 if question == "optimize" else 0.18),
        (features.driver, 0.22),
    ]
    return [name for add, chance in chances if features.random.random() < chance and (name := add())]


def draw_case(seed: int) -> Case:
    random = Random(seed)
    question = random.choices(list(QUESTIONS), list(QUESTIONS.values()))[0]
    family = "logistic" if question == "optimize" else random.choice(list(FAMILIES))
    time_unit = log_uniform(random, 1e-2, 1e3)
    model = Model(time_unit, log_uniform(random, 1e-1, 1e7), year=rounded(time_unit * log_uniform(random, 0.5, 4)))
    model.add_parameter("K", 1, size=1)
    model.growth_factors.append("b")

    names = [family]
    if random.random() < 0.22:
        model.add_parameter("tau", random.uniform(0.2, 0.8), time=1)
        names.append("delay")
    FAMILIES[family](model, random, "(t - tau)" if "delay" in names else "")

    if question == "invasion":
        burn_in = whole_years(model, 20)
        end = 2 * burn_in
    else:
        end = whole_years(model, random.uniform(6, 24))
        burn_in = rounded(end / 4) if random.random() < 0.3 else 0
    names += add_features(Features(model, random, end, question in LONG_RUN_QUESTIONS), question)

    # A threshold near the start is touched by some paths and not by others, which the default seldom is.
    if model.has_roots or random.random() < 0.6:
        for name, start in model.starts.items():
            model.thresholds[name] = rounded(start * model.patches * random.uniform(0.15, 0.7))
    has_axis = question in ("sweep", "invasion") and random.random() < 0.3
    axis = [rounded(model.parameters["m"] * factor) for factor in (0.9, 0.95, 1, 1.05)] if has_axis else []
    return Case(seed, question, names, model, burn_in, end, axis)
