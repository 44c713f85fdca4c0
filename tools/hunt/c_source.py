"""Writes a model as the two files that euler.c includes."""

import math
import re
from collections.abc import Iterable

from .model import Model
from .time_grid import Segment

RARE = 1e-12  # The share of their start at which invaders are held.


def in_c(formula: str) -> str:
    """A formula in single precision."""
    formula = re.sub(r"(\w+)\(t - tau\)", r"\1_past", formula)
    formula = re.sub(r"(?<![\w.])\d+\.?\d*(e-?\d+)?", lambda number: f"{float(number[0])}f", formula)
    return re.sub(r"\b(sqrt|exp|log)\(", r"\1f(", formula).replace("max(", "fmaxf(")


def braced(values: Iterable[object]) -> str:
    return "{" + ", ".join(map(str, values)) + "}"


class Source:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.patches = range(model.patches)
        self.variables = [*model.starts, *([model.driver.name] if model.driver else [])]
        self.motions = sorted({noise.motion for noise in model.noises}) + (["driver"] if model.driver else [])
        self.jump_processes = model.patches if model.jump else 0

    def slot(self, name: str, patch: int) -> str:
        return f"[{self.variables.index(name) * self.model.patches + patch}][lane]"

    def increment(self, motion: str, patch: int) -> str:
        return f"increments[{self.motions.index(motion) * self.model.patches + patch}][lane]"

    def constants(self, segments: list[Segment], paths: int, rare: tuple[str, ...]) -> str:
        model = self.model
        starts = {name: start * (RARE if name in rare else 1) for name, start in model.starts.items()}
        if model.reservoir:
            starts[model.reservoir] += sum(model.starts[name] for name in rare)
        if driver := model.driver:
            starts[driver.name] = math.log(driver.start) if driver.logarithmic else driver.start
        first, second = model.leaving_rates or (0, 1)
        counts = {
            "SPECIES": len(model.starts),
            "PATCHES": model.patches,
            "VARIABLES": len(self.variables) * model.patches + 1,
            "MOTIONS": len(self.motions) * model.patches,
            "PROCESSES": self.jump_processes + bool(model.leaving_rates),
            "FUNCTIONS_OF_TIME": len(model.functions_of_time),
            "SEGMENTS": len(segments),
            "PATHS": paths,
        }
        rows = (braced([s.start, s.end, s.step_pairs, s.stage, int(s.starts_with_impulse)]) for s in segments)
        lines = [
            f"enum {braced(f'{name} = {count}' for name, count in counts.items())}",
            f"static const float starts[] = {braced(start for start in starts.values() for _ in self.patches)}",
            f"static const int is_rare[] = {braced(int(name in rare) for name in starts for _ in self.patches)}",
            f"static const float rare_total = {model.patches * sum(starts[name] for name in rare)}",
            f"static const float share_of_second_regime = {first / (first + second)}",
            f"static const double delay = {model.parameters.get('tau', 0)}",
            f"static const Segment segments[] = {braced(rows)}",
        ]
        return "".join(f"{line};\n" for line in lines)

    def names_in(self, patch: int) -> list[str]:
        """Declares the parameters and species. One that overshoots zero counts as zero, and owes the rest."""
        model = self.model
        values = {name: f"{value}f" for name, value in model.parameters.items()}
        values |= {name: f"{each[patch]}f" for name, each in model.by_patch.items()}
        for name, second in model.second_regime.items():
            values[name] = f"batch->x[REGIME][lane] > 0 ? {second}f : {values[name]}"
        values |= {name: f"fmaxf(batch->x{self.slot(name, patch)}, 0)" for name in model.starts}
        return [f"const float {name} = {value};" for name, value in values.items()]

    def changes_in(self, patch: int) -> list[str]:
        """Sets `change` for each variable of a patch, and counts down its wait for a jump."""
        model = self.model
        lines = self.names_in(patch)
        lines += [f"const float {name}_past = fmaxf(past{self.slot(name, patch)}, 0);" for name in model.starts]
        lines += [f"const float {name} = step->of_time[{k}];" for k, name in enumerate(model.functions_of_time)]
        changes = {}
        if driver := model.driver:
            state = f"batch->x{self.slot(driver.name, patch)}"
            value, mean = (f"expf({state})", f"logf({driver.mean})") if driver.logarithmic else (state, driver.mean)
            lines.append(f"const float {driver.name} = {value};")
            noise = f"{driver.noise}*{self.increment('driver', patch)}"
            changes[driver.name] = f"{driver.reversion}*({mean} - {state})*dt + {noise}"
        lines.append(f"const float growth = {in_c('*'.join(model.growth_factors))};")
        for name in model.starts:
            drift = in_c(model.drift(name))
            if model.jump and name in model.jump.compensated_means:
                drift += in_c(f" - {model.jump.rate}*{model.jump.compensated_means[name]}")
            for other in self.patches:
                if abs(other - patch) == 1:
                    drift += f" + move*(fmaxf(batch->x{self.slot(name, other)}, 0) - {name})"
            own = [each for each in model.noises if each.species == name]
            noises = [f"{in_c(each.coefficient)}*{self.increment(each.motion, patch)}" for each in own]
            changes[name] = " + ".join([f"({drift})*dt", *noises])
        lines += [f"change_{name}{patch} = {change};" for name, change in changes.items()]
        if model.jump:
            lines.append(f"batch->wait[{patch}][lane] -= {in_c(model.jump.rate)}*dt;")
        return lines

    def advance(self) -> list[str]:
        every = [(name, patch) for name in self.variables for patch in self.patches]
        lines = ["const float dt = step->length;", "FOR_LANES {", *(f"float change_{x}{patch};" for x, patch in every)]
        for patch in self.patches:
            lines += ["{", *self.changes_in(patch), "}"]
        lines += [f"batch->x{self.slot(name, patch)} += change_{name}{patch};" for name, patch in every]
        if rates := self.model.leaving_rates:
            rate = f"(batch->x[REGIME][lane] > 0 ? {rates[1]}f : {rates[0]}f)"
            lines.append(f"batch->wait[PROCESSES - 1][lane] -= {rate}*dt;")
        return [*lines, "}"]

    def sudden(self, changes: dict[str, str], patch: int) -> list[str]:
        moves = [f"batch->x{self.slot(name, patch)} += {in_c(change)};" for name, change in changes.items()]
        return ["{", *self.names_in(patch), *moves, "}"]

    def event(self) -> list[str]:
        lines = [f"if (process == {self.jump_processes}) batch->x[REGIME][lane] = 1 - batch->x[REGIME][lane];"]
        if jump := self.model.jump:
            if jump.mark:
                laws = {"uniform": "{0} + ({1} - ({0}))*draw", "exponential": "-{0}*logf(draw)"}
                lines.append(f"const float u = {laws[jump.mark.law].format(*jump.mark.numbers)};")
            for patch in self.patches:
                lines += [f"if (process == {patch})", *self.sudden(jump.changes, patch)]
        return lines

    def read_time(self) -> list[str]:
        lines = [f"const double {name} = {value};" for name, value in {"pi": math.pi, **self.model.parameters}.items()]
        formulas = (formula.replace("mod(", "fmod(") for formula in self.model.functions_of_time.values())
        return lines + [f"of_time[{k}] = {formula};" for k, formula in enumerate(formulas)]

    def equations(self) -> str:
        impulse = self.model.impulse
        functions = {
            "read_time(double t, float* of_time)": self.read_time(),
            "advance(Batch* restrict batch, const Step* restrict step, Lanes* past, Lanes* increments)": self.advance(),
            "apply_event(Batch* batch, int lane, int process, float draw)": self.event(),
            "apply_impulse(Batch* batch, int lane)": [
                line for patch in self.patches if impulse for line in self.sudden(impulse.changes, patch)
            ],
        }
        return "\n".join(f"static void {head} {{\n  " + "\n  ".join(body) + "\n}\n" for head, body in functions.items())
