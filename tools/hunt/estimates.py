"""Turns the reference's paths into estimates, each with its sampling error and a bound on its bias."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from .model import Model

Column = Sequence[float]  # One number for each path.
ByPatch = dict[str, list[Column]]

DEFAULT_THRESHOLD = 1e-6
DEFAULT_PATHS = 1024
QUANTILES = {"q025": 0.025, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q975": 0.975}

# At weak order p the bias is the change from twice the step, over 2^p - 1. Touches and roots have order 1/2.
SMOOTH_BIAS = 1.5
ROUGH_BIAS = 2.5


@dataclass(frozen=True)
class Estimate:
    value: float
    error: float
    bias: float

    @property
    def doubt(self) -> float:
        return 3 * self.error + self.bias

    @property
    def sign(self) -> int:
        """Zero unless the sign is certain."""
        return (self.value > self.doubt) - (self.value < -self.doubt)

    def __str__(self) -> str:
        return f"{self.value:.5g} ± {self.error:.2g} (bias up to {self.bias:.2g})"


@dataclass(frozen=True)
class Sample:
    integrals: tuple[ByPatch, ByPatch]  # Over each half of the time after the burn-in.
    finals: ByPatch
    lowest: dict[str, Column]
    log_growth: list[Column]  # Of rare invaders, over each half.


def summed(columns: Sequence[Column], factor: float = 1) -> Column:
    return [factor * sum(row) for row in zip(*columns, strict=True)]


def mean(column: Column) -> float:
    return sum(column) / len(column)


def mean_of(fine: Column, coarse: Column, bias_factor: float, least_bias: float) -> Estimate:
    value = mean(fine)
    error = math.dist(fine, [value] * len(fine)) / math.sqrt(len(fine) * (len(fine) - 1))
    return Estimate(value, error, bias_factor * abs(value - mean(coarse)) + least_bias)


def quantile(ordered: Column, level: float) -> float:
    return ordered[min(max(round(level * (len(ordered) - 1)), 0), len(ordered) - 1)]


def quantile_error(ordered: Column, level: float, paths: int) -> float:
    """A third of how far the quantile moves with three standard errors of its rank, which holds across gaps too."""
    shift = 3 * math.sqrt(level * (1 - level) / paths)
    return max(abs(quantile(ordered, level + side) - quantile(ordered, level)) for side in (-shift, shift)) / 3


def estimates_of(model: Model, duration: float, fine: Sample, coarse: Sample) -> dict[str, Estimate]:
    both = (fine, coarse)
    factor = ROUGH_BIAS if model.has_roots else SMOOTH_BIAS
    least = model.individual + 1e-9 * model.size_unit
    found = {}

    def add_average(name: str, halves: list[list[Column]], least_bias: float) -> None:
        """Adds the time average, and under `_long_run` the same with the change between its halves as a bias."""
        found[name] = mean_of(summed(halves[0], 1 / duration), summed(halves[1], 1 / duration), factor, least_bias)
        drift = abs(mean(halves[0][0]) - mean(halves[0][1])) / duration
        found[f"{name}_long_run"] = Estimate(found[name].value, found[name].error, found[name].bias + drift)

    for species in model.starts:
        parts = {f"{species}_{k + 1}": slice(k, k + 1) for k in range(model.patches) if model.patches > 1}
        for name, part in {species: slice(None), **parts}.items():
            add_average(
                f"{name}_mean", [[summed(half[species][part]) for half in run.integrals] for run in both], least
            )
            finals = [summed(run.finals[species][part]) for run in both]
            found[f"{name}_final"] = mean_of(finals[0], finals[1], factor, least)

        threshold = model.thresholds.get(species, DEFAULT_THRESHOLD)
        touched = [[float(lowest <= threshold) for lowest in run.lowest[species]] for run in both]
        # A sample that shows no touch still allows a chance of three in its size.
        found[f"{species}_extinct"] = mean_of(touched[0], touched[1], ROUGH_BIAS, 3 / len(touched[0]))

        ordered, rougher = (sorted(summed(run.finals[species])) for run in both)
        for label, level in QUANTILES.items():
            value = quantile(ordered, level)
            # Bands state no error, so that of brink's own sample is counted in here.
            error = sum(quantile_error(ordered, level, paths) for paths in (len(ordered), DEFAULT_PATHS))
            found[f"{species}_{label}"] = Estimate(value, error, factor * abs(value - quantile(rougher, level)) + least)

    # Without noise nothing else would allow for rounding in single precision.
    add_average("invasion_rate", [run.log_growth for run in both], 1e-4 / model.time_unit)
    found["invasion_rate"] = found.pop("invasion_rate_long_run")
    return found
