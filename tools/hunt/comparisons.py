"""Holds each command's tables against the reference."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from .cases import Case
from .estimates import QUANTILES, Estimate
from .program import Results, Row
from .reference import Reference

STATED_ERRORS = 3
SLACK = 0.02


@dataclass(frozen=True)
class Comparison:
    column: str
    stated: str
    expected: str
    agrees: bool
    subjects: tuple[str, ...]  # A warning that has one of these words, or the column's name, names this number.
    unresolved: bool = False

    def is_flagged_by(self, warnings: list[str]) -> bool:
        words = re.compile(rf"\b({'|'.join(map(re.escape, (self.column, *self.subjects)))})\b")
        return self.unresolved or any(words.search(warning) for warning in warnings)


def number_against(
    row: Row, column: str, error: float, expected: Estimate, subjects: tuple[str, ...], unresolved: bool = False
) -> Comparison:
    if not row[column]:
        return Comparison(column, "empty", str(expected), False, subjects, unresolved)
    value = float(row[column])
    agrees = abs(value - expected.value) <= STATED_ERRORS * error + SLACK * abs(expected.value) + expected.doubt
    return Comparison(column, f"{value:.5g} ± {error:.2g}", str(expected), agrees, subjects, unresolved)


def half_width(row: Row, column: str) -> float:
    low, high = row[f"{column}_lo"], row[f"{column}_hi"]
    return (float(high) - float(low)) / 2 if low and high else 0


def stated_error(row: Row, column: str) -> float:
    if column.endswith("_extinct"):
        return half_width(row, column) / 1.96
    return float(row.get(f"{column}_error") or row[f"{column}_se"] or 0)


def subjects_of_rate(case: Case) -> tuple[str, ...]:
    return ("invasion rate", "invasion rates", *case.model.invaders)


def sweep(case: Case, results: Results, reference: Reference) -> Iterator[Comparison]:
    model = case.model
    row = results.table("sweep.csv")[case.axis.index(model.parameters["m"]) if case.axis else 0]
    effort = 0.6 if case.question == "invasion" else 1
    expected = reference.over(case.burn_in, case.end, effort=effort)
    for species in model.starts:
        parts = [f"{species}_{k + 1}" for k in range(model.patches) if model.patches > 1]
        columns = [f"{name}_{kind}" for name in (species, *parts) for kind in ("mean", "final")]
        for column in (*columns, f"{species}_extinct"):
            yield number_against(row, column, stated_error(row, column), expected[column], (species,))
    if case.question == "invasion":
        rate = reference.invasion_rate(model.parameters["m"], effort)
        yield number_against(row, "invasion_rate", stated_error(row, "invasion_rate"), rate, subjects_of_rate(case))


def simulate(case: Case, results: Results, reference: Reference) -> Iterator[Comparison]:
    """Only the last row has a time that does not depend on brink's step."""
    bands, extinction = results.table("bands.csv")[-1], results.table("extinction.csv")[-1]
    expected = reference.over(case.burn_in, case.end)
    for species in case.model.starts:
        for column in (f"{species}_{label}" for label in QUANTILES):
            yield number_against(bands, column, 0, expected[column], (species, "bands"))
        column = f"{species}_extinct"
        yield number_against(extinction, column, stated_error(extinction, column), expected[column], (species,))


def outcomes(case: Case, results: Results, reference: Reference) -> Iterator[Comparison]:
    model, subjects = case.model, subjects_of_rate(case)
    rate = reference.invasion_rate(model.parameters["m"])
    (row,) = results.table("outcomes.csv")
    unresolved = row["status"] != "found"
    if rate.sign:
        # Invaders that grow when rare are in every outcome. Otherwise there is one without them.
        always = all(set(model.invaders) <= set(each.split("+")) for each in row["outcome"].split(" or "))
        expected = f"{'+'.join(model.invaders)} invading at {rate}"
        yield Comparison("outcome", row["outcome"], expected, always == (rate.sign > 0), subjects, unresolved)
    residents = set(model.starts) - {*model.invaders, "R"}
    for invasion in results.table("invasions.csv"):
        community, arriving = (set(invasion[column].split("+")) for column in ("community", "invaders"))
        if residents <= community and set(model.invaders) <= arriving:
            error = half_width(invasion, "invasion_rate")
            yield number_against(invasion, "invasion_rate", error, rate, subjects, unresolved)


def boundary(case: Case, results: Results, reference: Reference) -> Iterator[Comparison]:
    """The rate falls as `m` grows, so it must not be negative below the boundary, nor positive above."""
    low, high = case.search_range
    for row in results.table("boundary.csv"):
        status = row["status"]
        if status == "unresolved":
            yield Comparison("m", status, "not run", True, (), unresolved=True)
            continue
        if status == "found":
            value, error = float(row["m"]), half_width(row, "m")
            allowed = STATED_ERRORS * error + SLACK * value
            stated, signs = f"{value:.5g} ± {error:.2g}", {value - allowed: 1, value + allowed: -1}
        else:
            stated, signs = status, {high: 1} if status == "persists" else {low: -1}
        rates = {loss: reference.invasion_rate(loss, effort=0.5) for loss in signs}
        agrees = all(rates[loss].sign != -sign for loss, sign in signs.items())
        expected = " and ".join(f"a rate of {rate} at {loss:.5g}" for loss, rate in rates.items())
        yield Comparison("m", stated, expected, agrees, subjects_of_rate(case))


def optimize(case: Case, results: Results, reference: Reference) -> Iterator[Comparison]:
    """The catch must be what the reference finds there, and no lower than it finds a quarter to either side."""
    (row,) = results.table("optimum.csv")
    if row["status"] == "unresolved":
        yield Comparison("m", row["status"], "not run", True, (), unresolved=True)
        return

    def catch_at(loss: float) -> Estimate:
        stock = reference.long_run(loss, (), effort=0.3)["x_mean_long_run"]
        return Estimate(loss * stock.value, loss * stock.error, loss * stock.bias)

    best = float(row["m"])
    there, beside = catch_at(best), max(catch_at(0.75 * best), catch_at(1.25 * best), key=lambda catch: catch.value)
    yield number_against(row, "catch_mean", stated_error(row, "catch_mean"), there, ("catch", "x"))
    agrees = beside.value - beside.doubt <= there.value + there.doubt
    yield Comparison("m", f"{best:.5g}", f"a catch of {there} there and {beside} beside it", agrees, ("catch", "x"))


COMPARISONS: dict[str, Callable[[Case, Results, Reference], Iterator[Comparison]]] = {
    command.__name__: command for command in (sweep, simulate, outcomes, boundary, optimize)
}
