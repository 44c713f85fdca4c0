"""The textbook models, before any feature is added.

Each has an abundance `K`, a rate `b` that drives it, read through the helper `growth`, and a rate `m` at which its
invaders are lost. They cannot persist at `m` = HIGHEST_LOSS. `lag` follows a species whose past may be read instead.
"""

from collections.abc import Callable
from random import Random

from .model import Flow, Model

HIGHEST_LOSS = 4.0


def add_rates(model: Model, random: Random, **ranges: tuple[float, float]) -> None:
    for name, (low, high) in ranges.items():
        model.add_parameter(name, random.uniform(low, high), time=-1)


def logistic(model: Model, random: Random, lag: str) -> None:
    add_rates(model, random, b=(0.9, 1.5), m=(0.1, 0.5), c=(0.7, 1.2))
    model.add_species(x=random.uniform(0.05, 1.2))
    model.flows += [Flow(None, "x", "growth*x"), Flow("x", None, "m*x"), Flow("x", None, f"c*x*x{lag}/K")]
    model.invaders = ("x",)


def predator_and_prey(model: Model, random: Random, lag: str) -> None:
    add_rates(model, random, r=(1, 1.5), b=(1.2, 2.4), m=(0.2, 0.7))
    model.add_parameter("H", random.uniform(0.8, 3), size=1)
    model.add_parameter("k", random.uniform(0.5, 0.9))
    model.add_species(x=random.uniform(0.4, 1.1), y=random.uniform(0.05, 0.5))
    model.flows += [
        Flow(None, "x", "r*x"),
        Flow("x", None, "r*x*x/K"),
        Flow("x", None, "growth*x*y/(H + x)"),
        Flow(None, "y", f"k*growth*x{lag}*y{lag}/(H + x{lag})"),
        Flow("y", None, "m*y"),
    ]
    model.invaders = ("y",)


def competitors(model: Model, random: Random, lag: str) -> None:
    add_rates(model, random, r=(1, 1.4), b=(1, 1.6), m=(0.1, 0.5), c=(0.8, 1.2), cxy=(0.2, 0.6), cyx=(0.2, 0.9))
    model.add_species(x=random.uniform(0.2, 1.1), y=random.uniform(0.05, 0.8))
    model.flows += [
        Flow(None, "x", "r*x"),
        Flow("x", None, f"x*(r*x{lag} + cxy*y)/K"),
        Flow(None, "y", "growth*y"),
        Flow("y", None, "y*(cyx*x + c*y)/K"),
        Flow("y", None, "m*y"),
    ]
    model.invaders = ("y",)


def sis(model: Model, random: Random, lag: str) -> None:
    add_rates(model, random, b=(1, 2.2), m=(0.4, 1))
    infected = random.uniform(0.02, 0.2)
    model.add_species(S=1 - infected, I=infected)
    model.flows += [Flow("S", "I", f"growth*S*I{lag}/K"), Flow("I", "S", "m*I")]
    model.invaders = ("I",)
    model.reservoir = "S"


def add_births_and_deaths(model: Model, random: Random) -> None:
    add_rates(model, random, mu=(0.2, 0.4))
    model.flows += [Flow(None, "S", "mu*K"), *(Flow(name, None, f"mu*{name}") for name in model.starts)]


def sir(model: Model, random: Random, lag: str) -> None:
    add_rates(model, random, b=(1.4, 2.8), m=(0.3, 0.9))
    model.add_species(S=random.uniform(0.6, 0.9), I=random.uniform(0.02, 0.1), R=random.uniform(0.05, 0.2))
    model.flows += [Flow("S", "I", f"growth*S*I{lag}/K"), Flow("I", "R", "m*I")]
    add_births_and_deaths(model, random)
    model.invaders = ("I",)


def seir(model: Model, random: Random, lag: str) -> None:
    add_rates(model, random, b=(1.6, 3), m=(0.3, 0.8), kappa=(0.7, 2))
    model.add_species(S=random.uniform(0.6, 0.9), E=random.uniform(0.02, 0.05), I=random.uniform(0.02, 0.05), R=0.1)
    model.flows += [Flow("S", "E", f"growth*S*I{lag}/K"), Flow("E", "I", "kappa*E"), Flow("I", "R", "m*I")]
    add_births_and_deaths(model, random)
    model.invaders = ("E", "I")


def chemostat(model: Model, random: Random, lag: str) -> None:
    add_rates(model, random, b=(1.2, 2.5), m=(0.05, 0.4), D=(0.3, 0.6))
    model.add_parameter("H", random.uniform(0.3, 1), size=1)
    model.add_species(S=random.uniform(0.4, 1), x=random.uniform(0.05, 0.4))
    model.flows += [
        Flow(None, "S", "D*K"),
        Flow("S", None, "D*S"),
        Flow("S", None, "growth*S*x/(H + S)"),
        Flow(None, "x", f"growth*S{lag}*x{lag}/(H + S{lag})"),
        Flow("x", None, "(D + m)*x"),
    ]
    model.invaders = ("x",)


FAMILIES: dict[str, Callable[[Model, Random, str], None]] = {
    family.__name__: family for family in (logistic, predator_and_prey, competitors, sis, sir, seir, chemostat)
}
