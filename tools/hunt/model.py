"""The description of a model, from which both its study and its reference are written.

Formulas use only what brink's plain notation and C have in common, and `x(t - tau)` for a past value.
"""

from dataclasses import dataclass, field
from typing import Literal


def rounded(value: float) -> float:
    """Four digits, as a user would type them."""
    return float(f"{value:.4g}")


@dataclass(frozen=True)
class Flow:
    """Moves `rate` in unit time from one species to another. None is the outside."""

    source: str | None
    target: str | None
    rate: str


@dataclass(frozen=True)
class Noise:
    species: str
    coefficient: str
    motion: str


@dataclass(frozen=True)
class Mark:
    """The law of a jump's random size `u`: uniform between two numbers, or exponential with one mean."""

    law: Literal["uniform", "exponential"]
    numbers: tuple[float, ...]


@dataclass(frozen=True)
class Jump:
    rate: str
    changes: dict[str, str]
    mark: Mark | None
    compensated_means: dict[str, str]  # The mean change of each species, or nothing if the jump is not compensated.


@dataclass(frozen=True)
class Impulse:
    first: float
    period: float
    changes: dict[str, str]


@dataclass(frozen=True)
class Driver:
    """A rate that follows an Ornstein-Uhlenbeck process, or whose logarithm does."""

    name: str
    start: float
    mean: str
    reversion: str
    noise: str
    logarithmic: bool


@dataclass(frozen=True)
class Window:
    """A stretch of time whose edges and inside the reference must resolve."""

    start: float
    length: float
    period: float | None = None


@dataclass
class Model:
    time_unit: float  # Rates are of order one over this.
    size_unit: float  # Abundances are of this order.
    year: float  # The one period of all seasons and impulses, so that averages can cover whole periods.
    starts: dict[str, float] = field(default_factory=dict)
    parameters: dict[str, float] = field(default_factory=dict)
    flows: list[Flow] = field(default_factory=list)
    noises: list[Noise] = field(default_factory=list)
    functions_of_time: dict[str, str] = field(default_factory=dict)
    windows: list[Window] = field(default_factory=list)
    growth_factors: list[str] = field(default_factory=list)  # Their product is the helper `growth`.
    driver: Driver | None = None
    jump: Jump | None = None
    impulse: Impulse | None = None
    leaving_rates: tuple[float, float] | None = None  # Of two regimes.
    second_regime: dict[str, float] = field(default_factory=dict)  # The parameters that differ there.
    patches: int = 1  # In a row, with every species moving to each neighbour at the rate `move`.
    by_patch: dict[str, list[float]] = field(default_factory=dict)
    thresholds: dict[str, float] = field(default_factory=dict)
    invaders: tuple[str, ...] = ()
    reservoir: str | None = None  # In a closed population, the species that receives what the others lose.
    has_roots: bool = False
    individual: float = 0  # Where noise on flows can push a species below zero, the size below which that matters.

    def in_units(self, value: float, time: float = 0, size: float = 0) -> float:
        """Converts from units in which rates and abundances are near 1, given the powers of each dimension."""
        return rounded(value * self.time_unit**time * self.size_unit**size)

    def add_parameter(self, name: str, value: float, time: float = 0, size: float = 0) -> str:
        self.parameters[name] = self.in_units(value, time, size)
        return name

    def add_species(self, **starts: float) -> None:
        self.starts |= {name: self.in_units(start, size=1) for name, start in starts.items()}

    def drift(self, species: str) -> str:
        gains = [f"+ {flow.rate}" for flow in self.flows if flow.target == species]
        losses = [f"- {flow.rate}" for flow in self.flows if flow.source == species]
        return " ".join(gains + losses).removeprefix("+ ")
