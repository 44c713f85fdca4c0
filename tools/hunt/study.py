"""Writes a case as a plain-text study, which leaves the step, the scheme and the paths to brink."""

from collections.abc import Iterable

from .cases import Case
from .model import Model


def listed(values: Iterable[float]) -> str:
    return ", ".join(map(str, values))


def equations(model: Model) -> list[str]:
    lines = [f"{name} = {formula}" for name, formula in model.functions_of_time.items()]
    lines.append("growth = " + "*".join(model.growth_factors))
    for name in model.starts:
        terms = [f"({model.drift(name)})*dt"]
        terms += [f"{noise.coefficient}*{noise.motion}" for noise in model.noises if noise.species == name]
        if model.jump and name in model.jump.changes:
            terms.append(f"{model.jump.changes[name]}*dJ")
        lines.append(f"d{name} = " + " + ".join(terms).replace("+ -", "- "))
    if driver := model.driver:
        name, mean = driver.name, driver.mean
        left, gap = (
            (f"d ln {name}", f"ln({mean}) - ln({name})") if driver.logarithmic else (f"d{name}", f"{mean} - {name}")
        )
        lines += [f"{left} = {driver.reversion}*({gap})*dt + {driver.noise}*dB9", f"{name}(0) = {driver.start}"]
        if not driver.logarithmic:
            lines.append(f"signed: {name}")
    return lines


def values(model: Model) -> list[str]:
    written = {name: str(value) for name, value in model.parameters.items()}
    written |= {name: f"({written[name]}, {second}) by regime" for name, second in model.second_regime.items()}
    written |= {name: f"({listed(each)}) by patch" for name, each in model.by_patch.items()}
    written |= {f"{name}(0)": str(start) for name, start in model.starts.items()}
    return [f"{name} = {value}" for name, value in written.items()]


def structure(model: Model) -> list[str]:
    lines = []
    if model.leaving_rates:
        first, second = model.leaving_rates
        lines.append(f"switching: generator ({-first}, {first}; {second}, {-second})")
    if model.patches > 1:
        lines += [f"patches: count {model.patches}", *(f"patches.migration.{name}: line move" for name in model.starts)]
    if jump := model.jump:
        lines.append(f"jumps.dJ: rate {jump.rate}, compensated {'true' if jump.compensated_means else 'false'}")
        if jump.mark:
            numbers = listed(jump.mark.numbers)
            lines.append(f"jumps.dJ.marks.u: {jump.mark.law} {f'({numbers})' if ',' in numbers else numbers}")
    if impulse := model.impulse:
        changes = ", ".join(f"{name} = {name} + {change}" for name, change in impulse.changes.items())
        lines.append(f"impulse: every {impulse.period}, first {impulse.first}, {changes}")
    return lines


def settings(case: Case) -> list[str]:
    model = case.model
    low, high = case.search_range
    invaders = "invaders: " + ", ".join(model.invaders)
    if case.question == "outcomes":
        return []
    if case.question == "boundary":
        return [invaders, f"boundary: m from {low} to {high}"]
    if case.question == "optimize":
        return ["catch = m*x", f"optimize: m from {low} to {high}, maximize catch"]
    lines = [f"time.end: {case.end}"]
    if case.burn_in:
        lines.append(f"time.burn_in: {case.burn_in}")
    if model.thresholds:
        lines.append("extinction_threshold: " + ", ".join(f"{name} = {at}" for name, at in model.thresholds.items()))
    if case.axis:
        lines.append(f"sweep: m = {listed(case.axis)}")
    if case.question == "invasion":
        lines.append(invaders)
    if case.question == "accuracy":
        wanted = model.in_units(0.004 * model.patches, size=1)
        lines += [f"accuracy.{model.invaders[-1]}_{kind}: {wanted}" for kind in ("mean", "final")]
    return lines


def study_text(case: Case) -> str:
    heading = f"# brink {case.command}; seed {case.seed}: {', '.join(case.features)}"
    return "\n".join(
        [heading, *equations(case.model), *values(case.model), *structure(case.model), *settings(case), ""]
    )
